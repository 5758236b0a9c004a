"""A result folder: manifest.json, Parquet tables and report.html. It is complete or absent."""

from __future__ import annotations

import hashlib
import io
import json
import os
import re
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from orderlab.errors import InputError
from orderlab.fingerprints import digest, file_digest
from orderlab.results.manifest import FORMAT, Manifest, damaged_keys, sealed

if TYPE_CHECKING:
    import polars as pl

MANIFEST, REPORT, STORE = "manifest.json", "report.html", "store.sqlite"
FITTED = "fitted.toml"
PENDING = ".unfinished"  # holds the runs of a job that is to replace the folder's result
_DRAFT = ".orderlab-draft-"
_TABLE_NAME = re.compile(r"[\w-]+")
_FILE_NAME = re.compile(r"[\w-]+\.\w+|(plugins|inputs)(/(?!\.\.?(/|$))[^/\\:\0]+)+")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror or error}; free some space or write elsewhere"
        ) from error


def write_file(path: Path, contents: str | bytes) -> None:
    """Replace a file in one step, so that a reader never meets half of it."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}")
    with writing(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            data = contents.encode(errors="replace") if isinstance(contents, str) else contents
            draft.write_bytes(data)
            draft.replace(path)
        finally:
            if draft.exists():
                draft.unlink()


def write_contents(
    folder: Path,
    manifest: Manifest,
    tables: Mapping[str, pl.DataFrame],
    files: Mapping[str, str | bytes | pl.DataFrame],
) -> None:
    """Write the tables and other files, and last a manifest that lists them with their hashes."""
    for name in tables:
        if not _TABLE_NAME.fullmatch(name):
            raise InputError(f"a table cannot be called {name!r}; use letters, digits, - and _")
    hashes = {}
    for name, contents in ({f"{k}.parquet": v for k, v in tables.items()} | dict(files)).items():
        if not _FILE_NAME.fullmatch(name):
            raise InputError(f"a result cannot hold a file called {name!r}; rename it")
        if isinstance(contents, str):
            contents = contents.encode(errors="replace")
        elif not isinstance(contents, bytes):
            contents.write_parquet(parquet := io.BytesIO())
            contents = parquet.getvalue()
        write_file(folder / name, contents)
        hashes[name] = hashlib.sha256(contents).hexdigest()
    stored: Manifest = {"format": FORMAT, "tables": list(tables), "files": hashes}
    listed = sealed({"complete": True, **manifest, **stored})
    write_file(folder / MANIFEST, json.dumps(listed, indent=1, allow_nan=False) + "\n")


def require_free(folder: str | os.PathLike[str], overwrite: bool) -> Path:
    """Refuse a folder that holds anything, unless it is a result that may be overwritten."""
    path = Path(folder).expanduser()
    with writing(path):
        if not path.exists() or (
            path.is_dir() and all(each.name.startswith(_DRAFT) for each in path.iterdir())
        ):
            return path
    try:
        read_manifest(path, check=False)
    except InputError:
        raise InputError(f"{path} exists and is not a result; choose another --out") from None
    if not overwrite:
        raise InputError(f"{path} already holds a result; choose another --out, or --overwrite")
    return path


def own_files(folder: Path) -> list[str]:
    """What a result put in its folder. Anything else there is the user's."""
    if not (folder / MANIFEST).exists():
        return []
    manifest = read_manifest(folder, check=False)
    names = [f"{name}.parquet" for name in manifest.get("tables", ())]
    names += [*manifest.get("files", ()), REPORT, *([FITTED] if "fitted" in manifest else [])]
    if manifest.get("store") or ("identity" in manifest and _is_store(folder / STORE)):
        names += [STORE, f"{STORE}-journal"]
    return [*dict.fromkeys(names), MANIFEST]


def _is_store(file: Path) -> bool:
    """For a store that the manifest does not list: one of 0.1.0, or one added to a saved copy."""
    with suppress(OSError), file.open("rb") as opened:
        start = opened.read(65536)
        return not start or b"batches (fingerprint TEXT" in start
    return False


def require_unclaimed(folder: Path, names: list[str]) -> None:
    own = own_files(folder)
    for name in names:
        path = folder / name
        if path.is_dir() or (os.path.lexists(path) and name not in own):
            raise InputError(
                f"{path} is not part of the result in that folder, and the new result has a "
                "file of that name; move it, or choose another --out"
            )


@contextmanager
def replacing(
    folder: str | os.PathLike[str], overwrite: bool, store: Path | None = None
) -> Iterator[Path]:
    """Yield a draft folder, which takes the place of `folder` only if the block ends well.

    `store` is a store that the new result keeps, or takes over.
    """
    path = require_free(folder, overwrite).resolve()
    draft = (path if path.exists() else path.parent) / f"{_DRAFT}{uuid.uuid4().hex[:8]}"
    with writing(path):
        try:
            (draft / "new").mkdir(parents=True)
            yield draft / "new"
            if require_free(path, overwrite).exists():
                _swap(path, draft, store and store.parent.resolve() / store.name)
            else:
                (draft / "new").rename(path)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _swap(folder: Path, draft: Path, store: Path | None) -> None:
    """The folder stays, as it may be someone's working directory or hold their files."""
    made = sorted((draft / "new").rglob("*"), key=lambda file: file.name == MANIFEST)
    new = {file.relative_to(draft / "new").as_posix(): file for file in made if file.is_file()}
    old = [name for name in own_files(folder) if (folder / name).is_file()]
    if store == folder / STORE:
        old = [name for name in old if not name.startswith(STORE)]
    elif store is not None:
        new = {STORE: store, **new}
    require_unclaimed(folder, list(new))
    moves = [(folder / name, draft / "old" / name) for name in reversed(old)]
    moves += [(file, folder / name) for name, file in new.items()]
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            done.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(done):
            if not source.exists():
                target.replace(source)
        raise
    _remove_empty(folder, old)


def remove(folder: Path) -> None:
    """Delete a result's own files, and its folder if that leaves it empty."""
    with writing(folder):
        names = own_files(folder)
        for name in names:
            (folder / name).unlink(missing_ok=True)
    _remove_empty(folder, names)
    with suppress(OSError):
        folder.rmdir()


def _remove_empty(folder: Path, names: list[str]) -> None:
    for inner in sorted({each for name in names for each in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (folder / inner).rmdir()


class _MissingError(InputError, KeyError):
    __str__ = InputError.__str__


class Stored(dict[str, Any]):
    """A manifest or tables as read. An entry that should be there, and is not, is named."""

    place = ""

    def __missing__(self, key: str) -> None:
        raise _MissingError(f"{self.place} {key!r}; if it is damaged, make the result again")


def read_manifest(folder: Path, check: bool = True) -> Manifest:
    file = folder / MANIFEST
    try:
        manifest = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(
            f"{folder} is not a result folder ({MANIFEST}: {error.strerror}); check the path"
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is damaged ({error}); make the result again") from error
    for key, kind in (("format", int), ("orderlab", str), ("kind", str)):
        if not isinstance(manifest, dict) or not isinstance(manifest.get(key), kind):
            raise InputError(
                f"{file} is not an orderlab manifest, or is damaged: it lacks {key!r}; "
                "check the path"
            )
        if manifest["format"] > FORMAT:
            raise InputError(
                f"{folder} is in format {manifest['format']}, from orderlab "
                f"{manifest.get('orderlab')}; this version reads up to format {FORMAT}, "
                "so upgrade orderlab"
            )
    damaged = damaged_keys(manifest) if check else []
    for key, holder, pattern in (("tables", list, _TABLE_NAME), ("files", dict, _FILE_NAME)):
        names = manifest.get(key, holder())
        if not isinstance(names, holder) or not all(pattern.fullmatch(str(n)) for n in names):
            damaged.append(key)
    if damaged:
        raise InputError(
            f"{file} is damaged or was edited, at {damaged[0]!r}; restore it, or make the "
            "result again"
        )
    stored = Stored(manifest)
    stored.place = f"{file} lacks the key"
    return cast(Manifest, stored)


def read_file(folder: Path, manifest: Manifest, name: str) -> bytes:
    """One of a result's files, checked against its hash if the manifest has one."""
    try:
        data = (folder / name).read_bytes()
    except OSError as error:
        raise InputError(f"{folder / name} is missing or damaged; make the result again") from error
    expected = manifest.get("files", {}).get(name)
    if expected and expected != hashlib.sha256(data).hexdigest():
        raise InputError(
            f"{folder / name} is damaged or was replaced, as its checksum differs; restore it, "
            "or make the result again"
        )
    return data


def read_frame(folder: Path, manifest: Manifest, name: str) -> pl.DataFrame:
    import polars as pl

    try:
        return pl.read_parquet(read_file(folder, manifest, name))
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise InputError(f"{folder / name} is missing or damaged; make the result again") from error


def read_tables(folder: Path, manifest: Manifest) -> dict[str, pl.DataFrame]:
    names = manifest.get("tables", ())
    tables = Stored({name: read_frame(folder, manifest, f"{name}.parquet") for name in names})
    tables.place = f"{folder} lacks the table"
    return tables


def input_digest(path: Path) -> str:
    """The hash of a file or a folder. For a result, only its tables count."""
    folder = path.parent if path.name == MANIFEST else path
    with suppress(InputError):
        tables = read_manifest(folder)["tables"]
        return digest([file_digest(folder / f"{name}.parquet") for name in tables])
    return file_digest(path)
