"""Text in any encoding and with any line ending, as UTF-8."""

import codecs
import re
from collections.abc import Iterator

from orderlab.data.names import role_of
from orderlab.data.options import option
from orderlab.data.source import MIB, Source
from orderlab.errors import InputError

MAX_LINE_BYTES = MIB
SAMPLE_BYTES = 256 * 1024

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "mac_roman", "cp850"]
_RARER_PAGES = ["cp950", "cp1254", "euc_jp", "koi8_r", "cp866"]


def detect_encoding(source: Source, stated: str | None) -> str:
    """The file's encoding: as stated, as marked, or else as its first bytes suggest."""
    if stated:
        return stated
    head = source.head(SAMPLE_BYTES)
    encoding = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    controls = re.findall("[\x00-\x08\x0e-\x19]", head.decode(encoding or "latin-1", "replace"))
    if len(controls) > len(head) / 100:
        raise InputError(
            "it is neither text nor a known binary format; "
            "give prices as CSV, JSON, Parquet, xlsx, DBN or .bi5"
        )
    if encoding is None:
        try:
            codecs.getincrementaldecoder("utf-8")().decode(head)
            return "utf-8"
        except UnicodeDecodeError:
            encoding = _guess_code_page(head)
    source.notes.append(f"The text was read as {encoding}; {option('encoding')} overrides that.")
    return encoding


def _guess_code_page(head: bytes) -> str:
    by_headings = max(_CODE_PAGES + _RARER_PAGES, key=lambda page: _known_headings(head, page))
    if _known_headings(head, by_headings) > _known_headings(head, "cp1252"):
        return by_headings
    # Scattered accents and currency signs are too little to guess from, and nearly always Western.
    if not re.search(rb"[\x80-\xff]{3}", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    wordy = b"\n".join(line for line in head.splitlines() if not line.isascii())
    best = from_bytes(wordy, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _known_headings(head: bytes, encoding: str) -> int:
    """How many words beyond ASCII are headings, if the first lines are in this encoding."""
    cells = re.split(r'[,;|\t\r\n"]| (?=[^\x00-\x7f])', head[:2000].decode(encoding, "replace"))
    words = (cell for cell in cells if not cell.isascii() and "\ufffd" not in cell)
    # A wrong page can leave one known letter, such as the o of an accented one.
    return sum(role_of(word) is not None and sum(map(str.isalpha, word)) > 1 for word in set(words))


def utf8_blocks(source: Source, encoding: str, size: int | None = None) -> Iterator[bytes]:
    """The file as UTF-8. A byte that does not decode becomes U+FFFD, which no number can hold."""
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    for block in source.blocks(size):
        if encoding == "utf-8" and block.isascii() and not decoder.getstate()[0]:
            yield block
            continue
        try:
            yield decoder.decode(block).replace("\ufeff", "").encode()
        except UnicodeError:
            raise InputError(f"it is not {encoding} text; correct {option('encoding')}") from None
    yield decoder.decode(b"", final=True).encode()


def line_blocks(source: Source, encoding: str, size: int | None = None) -> Iterator[bytes]:
    """The file as UTF-8 blocks of whole lines."""
    rest = b""
    for piece in utf8_blocks(source, encoding, size):
        block = rest + piece
        if b"\r" in block and re.search(rb"\r[^\n]", block[:SAMPLE_BYTES]):
            held = b"\r" if block.endswith(b"\r") else b""  # perhaps half of a CRLF
            block = re.sub(rb"\r+\n|\r", b"\n", block.removesuffix(held)) + held
        _check_line_lengths(block)
        end = block.rfind(b"\n") + 1
        if b'"' in block and block.count(b'"', 0, end) % 2:  # inside a cell of several lines
            start = block.rfind(b"\n", 0, block.rfind(b'"', 0, end)) + 1
            end = start if len(block) - start < SAMPLE_BYTES else end
        rest = block[end:]
        if end:
            yield block[:end]
    if rest := rest.rstrip(b"\x1a\x00"):
        yield rest


def _check_line_lengths(block: bytes) -> None:
    start = 0
    while len(block) - start > MAX_LINE_BYTES:
        start = block.rfind(b"\n", start, start + MAX_LINE_BYTES + 1) + 1
        if not start:
            raise InputError(
                f"it has a line longer than the limit of {MAX_LINE_BYTES // MIB} MiB; "
                "save it with one row to a line"
            )
