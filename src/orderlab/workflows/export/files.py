"""What every export shares: files that appear whole or not at all, and text that stays text."""

import codecs
import json
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from orderlab.errors import InputError
from orderlab.results.folder import writing
from orderlab.results.result import Result

# What a spreadsheet would run as a formula. An apostrophe before it marks the cell as text.
_FORMULA = r"^(\s*[=+\-@\x{FF1D}\x{FF0B}\x{FF0D}\x{FF20}]|[\t\r\n])"


@dataclass(frozen=True)
class Exported:
    files: list[Path]
    notes: list[str]


@contextmanager
def drafting(folder: Path, names: Iterable[str], overwrite: bool) -> Iterator[Path]:
    """Yield a folder in which to write `names`. They move to `folder` if the block ends well."""
    wanted = list(names)

    def require_absent() -> None:
        for path in (folder / name for name in wanted):
            if path.is_dir() or ((path.exists() or path.is_symlink()) and not overwrite):
                remedy = "" if path.is_dir() else ", or --overwrite"
                raise InputError(f"{path} exists; choose another --out{remedy}")

    draft = folder / f".export.{uuid.uuid4().hex[:8]}"
    with writing(folder):
        require_absent()
        is_new = not folder.exists()
        draft.mkdir(parents=True)
        try:
            yield draft
            require_absent()
            for name in wanted:
                (draft / name).replace(folder / name)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
            if is_new and not any(folder.iterdir()):
                folder.rmdir()


def write_csv(table: pl.DataFrame, path: Path) -> None:
    """Write a table that a spreadsheet will show as it is."""
    columns = [_cells(column).alias(str(place)) for place, column in enumerate(table)]
    headings = _as_text(pl.Series(table.columns, dtype=pl.String))
    texts = [headings, *(column for column in columns if column.dtype == pl.String)]
    with path.open("wb") as file:
        # Without the mark, Excel takes UTF-8 for the local code page.
        if any((text.str.len_bytes() > text.str.len_chars()).any() for text in texts):
            file.write(codecs.BOM_UTF8)
        for rows in (headings.to_frame().transpose(), pl.DataFrame(columns)) if columns else ():
            file.flush()
            rows.write_csv(file, include_header=False)


def _as_text(texts: pl.Series) -> pl.Series:
    return texts.str.replace(_FORMULA, "'${1}")


def _cells(column: pl.Series) -> pl.Series:
    kind = column.dtype
    if kind.is_nested():
        cells = [
            None if cell is None else json.dumps(cell, default=str) for cell in column.to_list()
        ]
        return pl.Series(cells, dtype=pl.String)
    if kind in (pl.String, pl.Categorical, pl.Enum):
        return _as_text(column.cast(pl.String))
    return column.dt.total_nanoseconds() if kind == pl.Duration else column


def export_csv(result: Result, folder: Path, overwrite: bool = False) -> Exported:
    """Write each table of a result, and a run's metrics, as NAME.csv."""
    tables = {f"{name}.csv": _unrolled(table) for name, table in result.tables.items()}
    if result.kind == "run":
        reasons = result.manifest["undefined"]
        rows = [
            (name, value, result.metric(name).unit, result.metric(name).meaning, reasons.get(name))
            for name, value in result.manifest["metrics"].items()
        ]
        schema = dict.fromkeys(("metric", "value", "unit", "meaning", "undefined"), pl.String)
        metrics = pl.DataFrame(rows, {**schema, "value": pl.Float64}, orient="row")
        tables.setdefault("metrics.csv", metrics)
    if not tables:
        raise InputError("this result has no tables to export; its report and manifest hold it all")
    with drafting(folder, tables, overwrite) as draft:
        for name, table in tables.items():
            write_csv(table, draft / name)
    return Exported([folder / name for name in tables], [])


def _unrolled(table: pl.DataFrame) -> pl.DataFrame:
    """A run's paths are one row of lists, which is too long for cells: make each a column."""
    if table.height != 1 or any(kind != pl.List(pl.Float64) for kind in table.dtypes):
        return table
    paths = [column.explode() for column in table]
    longest = max(map(len, paths))
    return pl.DataFrame([path.extend_constant(None, longest - len(path)) for path in paths])
