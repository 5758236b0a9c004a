"""A result folder: manifest.json, Parquet tables and report.html. It is complete or absent."""

from __future__ import annotations

import io
import json
import os
import re
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, cast

from orderlab.errors import InputError
from orderlab.results.manifest import FORMAT, Manifest

if TYPE_CHECKING:
    import polars as pl

MANIFEST, REPORT, STORE = "manifest.json", "report.html", "store.sqlite"
_TABLE_NAME = re.compile(r"[\w-]+")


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


def write_manifest(folder: Path, manifest: Manifest) -> None:
    write_file(folder / MANIFEST, json.dumps(manifest, indent=1, allow_nan=False) + "\n")


def write_contents(
    folder: Path, manifest: Manifest, tables: Mapping[str, pl.DataFrame], report: str
) -> None:
    """The manifest goes last, since it is what says that the folder is complete."""
    for name, table in tables.items():
        if not _TABLE_NAME.fullmatch(name):
            raise InputError(f"a table cannot be called {name!r}; use letters, digits, - and _")
        parquet = io.BytesIO()
        table.write_parquet(parquet)
        write_file(folder / f"{name}.parquet", parquet.getvalue())
    write_file(folder / REPORT, report)
    write_manifest(folder, {**manifest, "tables": list(tables), "complete": True})


def require_free(folder: str | os.PathLike[str], overwrite: bool) -> Path:
    """Refuse a folder that holds anything, unless it is a result that may be overwritten."""
    path = Path(folder).expanduser()
    with writing(path):
        if not path.exists() or (path.is_dir() and not any(path.iterdir())):
            return path
    try:
        read_manifest(path)
    except InputError:
        raise InputError(f"{path} exists and is not a result; choose another --out") from None
    if not overwrite:
        raise InputError(f"{path} already holds a result; choose another --out, or --overwrite")
    return path


def own_files(folder: Path) -> list[Path]:
    """What a result put in its folder. Anything else there is the user's."""
    tables = [f"{name}.parquet" for name in read_manifest(folder).get("tables", ())]
    return [folder / name for name in (*tables, REPORT, STORE, f"{STORE}-journal", MANIFEST)]


@contextmanager
def replacing(folder: str | os.PathLike[str], overwrite: bool) -> Iterator[Path]:
    """Yield a draft folder, which takes the place of `folder` only if the block ends well."""
    path = require_free(folder, overwrite).resolve()
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}")
    with writing(path):
        try:
            draft.mkdir(parents=True)
            yield draft
            if not require_free(path, overwrite).exists():
                draft.rename(path)
                return
            # The folder stays, as it may be someone's working directory or hold their files.
            for old in reversed(own_files(path)) if (path / MANIFEST).exists() else ():
                old.unlink(missing_ok=True)
            for new in sorted(draft.iterdir(), key=lambda file: file.name == MANIFEST):
                new.replace(path / new.name)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def read_manifest(folder: Path) -> Manifest:
    file = folder / MANIFEST
    try:
        manifest = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(
            f"{folder} is not a result folder ({MANIFEST}: {error.strerror}); check the path"
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is damaged ({error}); make the result again") from error
    if not (
        isinstance(manifest, dict)
        and isinstance(manifest.get("format"), int)
        and "orderlab" in manifest
    ):
        raise InputError(f"{file} is not an orderlab manifest; check the path")
    if manifest["format"] > FORMAT:
        raise InputError(
            f"{folder} is in format {manifest['format']}, from orderlab {manifest['orderlab']}; "
            f"this version reads up to format {FORMAT}, so upgrade orderlab"
        )
    tables = manifest.get("tables", [])
    named = isinstance(tables, list) and all(_TABLE_NAME.fullmatch(str(name)) for name in tables)
    if not named or not isinstance(manifest.get("kind"), str):
        raise InputError(f"{file} is damaged; make the result again")
    return cast(Manifest, manifest)


def read_tables(folder: Path, manifest: Manifest) -> dict[str, pl.DataFrame]:
    import polars as pl

    tables = {}
    for name in manifest.get("tables", ()):
        file = folder / f"{name}.parquet"
        try:
            tables[name] = pl.read_parquet(file, glob=False)
        except (OSError, pl.exceptions.PolarsError) as error:
            raise InputError(f"{file} is missing or damaged; make the result again") from error
    return tables
