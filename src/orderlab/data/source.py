"""A file's bytes with any compression taken off, within the limits on size."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, cast

from orderlab.data.options import option
from orderlab.errors import InputError, unknown

MIB = 2**20
MAX_UNPACKED_BYTES = 4096 * MIB
# Market data packs about 5 to 50 times, so a far higher ratio gives a bomb away early.
MAX_PACKING_RATIO = 200
RATIO_APPLIES_FROM_BYTES = 32 * MIB
MAX_NESTING = 3
BLOCK_BYTES = 8 * MIB


@dataclass
class Source:
    """An open, unpacked file. `names` runs from the file on disk to the innermost zip member."""

    stream: IO[bytes]
    names: list[str]
    packed_bytes: int
    on_disk: IO[bytes]
    notes: list[str] = field(default_factory=list)
    streamed: bool = False  # it is never held whole, so it may be of any size

    def head(self, size: int = 512) -> bytes:
        """The first bytes, which say what kind of file this is."""
        self.stream.seek(0)
        return self.stream.read(size)

    def blocks(self, size: int | None = None) -> Iterator[bytes]:
        """All the bytes from the start, a block at a time."""
        self.stream.seek(0)
        total = 0
        while block := self.stream.read(size or BLOCK_BYTES):
            total += len(block)
            self.check_size(total, self.on_disk.tell())
            yield block

    def whole(self) -> bytes:
        """All the bytes, for formats that cannot be read in order."""
        self.streamed = False
        return b"".join(self.blocks())

    def check_size(self, unpacked: int, packed: int | None = None) -> None:
        """Refuse a file whose `packed` bytes, by default all, come to too many `unpacked`."""
        if unpacked > MAX_UNPACKED_BYTES and not self.streamed:
            raise InputError(
                f"it comes to more than the limit of {MAX_UNPACKED_BYTES // MIB:,} MiB; "
                "split it into shorter periods"
            )
        plausible = MAX_PACKING_RATIO * (packed or self.packed_bytes)
        if unpacked > max(RATIO_APPLIES_FROM_BYTES, plausible):
            raise InputError(
                f"it unpacks to more than the limit of {MAX_PACKING_RATIO} times its size; "
                "if you trust it, unpack it yourself and read the result"
            )


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Put the file's name before any complaint about it, and explain a damaged file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except FileNotFoundError:
        raise InputError(f"{path}: no such file or folder; check the path") from None
    except (EOFError, OSError, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
        if isinstance(error, OSError) and error.errno:
            raise InputError(f"{path}: {error.strerror}; check the path and its access") from None
        raise InputError(f"{path}: it is truncated or damaged ({error}); fetch it again") from None


@contextmanager
def open_source(
    path: Path, member: str | None = None, hint: str = "", streamed: bool = False
) -> Iterator[Source]:
    """Open a file through gzip, bzip2, xz, LZMA and zip, known by content and not by name.

    Of several files in a zip, `member` names one, or else `hint` is a word in its name.
    """
    with ExitStack() as stack:
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise InputError("it is a pipe or device; save its content to a file and read that")
        file = stack.enter_context(path.open("rb"))
        source = Source(file, [path.name], path.stat().st_size, file, streamed=streamed)
        source.check_size(source.packed_bytes)
        for _ in range(MAX_NESTING + 1):
            inner = _unwrap(source, member, hint)
            if inner is None:
                break
            source.stream = stack.enter_context(inner)
        else:
            raise InputError(f"it is packed more than {MAX_NESTING} times over; unpack it first")
        if not source.head():
            raise InputError("it is empty; export or fetch it again")
        if source.head().startswith((b"7z\xbc\xaf", b"Rar!\x1a")):
            raise InputError("it is a 7z or RAR archive; unpack it and read the file inside")
        if source.head()[257:262] == b"ustar":
            raise InputError("it is a tar archive; unpack it and read the file inside")
        yield source


def _unwrap(source: Source, member: str | None, hint: str) -> IO[bytes] | None:
    head = source.head()
    source.stream.seek(0)
    if head.startswith(b"\x1f\x8b"):
        return cast(IO[bytes], gzip.GzipFile(fileobj=source.stream, mode="rb"))
    if head.startswith(b"BZh") and head[4:10] == b"1AY&SY":
        return bz2.BZ2File(source.stream)
    if head.startswith((b"\xfd7zXZ", b"\x5d\x00\x00")):
        return lzma.LZMAFile(source.stream)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_member(source, member, hint)
    return None


def _zip_member(source: Source, member: str | None, hint: str) -> IO[bytes] | None:
    """Open the one file in a zip, or give None for a workbook, which is a zip too."""
    on_disk = source.stream is source.on_disk
    archive = zipfile.ZipFile(source.stream if on_disk else io.BytesIO(source.whole()))
    if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()):
        source.check_size(sum(entry.file_size for entry in archive.infolist()))
        return None
    names = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not PurePosixPath(name).name.startswith(".")
    ]
    if not names:
        raise InputError("the zip is empty; fetch it again")
    if member is not None and len(source.names) == 1:
        chosen = [name for name in names if member in (name, PurePosixPath(name).name)]
        if not chosen:
            raise InputError(f"{option('member')}: {unknown('member', member, names)}")
    else:
        chosen = [name for name in names if not _is_paperwork(name)] or names
        chosen = [name for name in chosen if hint in name.lower()] or chosen
    if len(chosen) > 1:
        raise InputError(f"the zip holds {listed(chosen)}; choose one with {option('member')}")
    source.check_size(archive.getinfo(chosen[0]).file_size)
    source.names.append(chosen[0])
    source.notes.append(f"Read {chosen[0]!r} from the zip.")
    try:
        return archive.open(chosen[0])
    except RuntimeError as error:  # a password, or a packing method that Python lacks
        raise InputError(f"cannot open the zip ({error}); unpack it first") from None


def _is_paperwork(name: str) -> bool:
    return any(word in name.lower() for word in ("readme", "license", "licence", "checksum"))


def listed(items: list[str], most: int = 12) -> str:
    """Users' names in a message: quoted, so that control characters stay text, and not too many."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(repr(item[:60]) for item in items[:most]) + more
