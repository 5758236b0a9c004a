"""LOBSTER message and book files, as whole numbers in the files' own units.

Messages have the columns `time` (nanoseconds after midnight), `type`, `order_id`, `size`, `price`
(dollars times 10,000) and `direction`. A book has `ask_price_1`, `ask_size_1`, `bid_price_1`,
`bid_size_1` and so on for each level; the price of an empty level is null and its size 0.
"""

import gzip
import os
from collections.abc import Callable
from pathlib import Path

import polars as pl

from orderlab.data.formats import open_table
from orderlab.data.options import ReadOptions
from orderlab.data.source import naming, open_source
from orderlab.data.stamps import SECOND
from orderlab.data.table import ROW, Table, keys
from orderlab.data.times import count_nanoseconds
from orderlab.errors import InputError

MESSAGE_COLUMNS = ("time", "type", "order_id", "size", "price", "direction")
_NO_PRICE = {"ask": 9_999_999_999, "bid": -9_999_999_999}


def book_columns(levels: int) -> list[str]:
    """The columns of a book that is `levels` deep, in the file's order."""
    return [
        f"{side}_{what}_{level}"
        for level in range(1, levels + 1)
        for side in ("ask", "bid")
        for what in ("price", "size")
    ]


def read_messages(path: str | os.PathLike[str], options: ReadOptions | None = None) -> pl.DataFrame:
    """Read a message file, in the file's order."""
    return _read(path, options or ReadOptions(), _messages)


def read_book(path: str | os.PathLike[str], options: ReadOptions | None = None) -> pl.DataFrame:
    """Read a book file, whose row k is the book after message k."""
    return _read(path, options or ReadOptions(), book_of)


def _read(
    path: str | os.PathLike[str], options: ReadOptions, convert: Callable[[Table], pl.DataFrame]
) -> pl.DataFrame:
    with naming(path), open_source(Path(path).expanduser(), options.member) as source:
        return convert(open_table(source, options))


def _rows(table: Table, types: dict[str, type[pl.DataType]]) -> pl.DataFrame:
    """Every row but blank ones and repeated headers: losing another would misalign the pair."""
    frame = table.load(types)
    blank = pl.all_horizontal(pl.exclude(ROW).is_null())
    header = pl.col("1").cast(pl.String).eq_missing(table.headings[0]) if table.headings else False
    return frame.filter(~(blank | header))


def _whole(table: Table, frame: pl.DataFrame, key: str) -> pl.Series:
    cells = frame[key]
    if not cells.dtype.is_integer():
        cells = cells.cast(pl.String).str.strip_chars().str.replace(r"[.,]0{1,2}$", "")
    numbers = cells.cast(pl.Int64, strict=False)
    table.refuse(
        frame, numbers.is_null(), key, "is not a whole number, as LOBSTER's are; correct it"
    )
    return numbers


def _width(table: Table) -> int:
    return max((at for at, cells in enumerate(table.sample, 1) if cells.count()), default=0)


def _messages(table: Table) -> pl.DataFrame:
    if _width(table) not in (6, 7):
        raise InputError(
            f"it has {_width(table)} columns where LOBSTER messages have 6; give the message file"
        )
    frame = _rows(table, {key: pl.String if key == "1" else pl.Int64 for key in keys(6)})
    time = count_nanoseconds(frame["1"], SECOND)
    bad = (time > 2 * 86_400 * SECOND).fill_null(True)
    table.refuse(frame, bad, "1", "is not seconds after midnight; give a LOBSTER message file")
    columns = [time, *(_whole(table, frame, key) for key in keys(6)[1:])]
    messages = pl.DataFrame(dict(zip(MESSAGE_COLUMNS, columns, strict=True)))
    kind, direction = messages["type"], messages["direction"]
    table.refuse(frame, ~kind.is_between(1, 7), "2", "is not a type from 1 to 7; correct it")
    table.refuse(frame, (direction.abs() != 1) & (kind <= 5), "6", "is not 1 or -1; correct it")
    table.refuse(frame, (messages["size"] < 0) & (kind <= 5), "4", "is a negative size; correct it")
    return messages


def book_of(table: Table, levels: int | None = None) -> pl.DataFrame:
    """The book in an open table, or its best `levels`."""
    width = _width(table)
    if width % 4 or not width:
        raise InputError(
            f"it has {width} columns where a LOBSTER book has 4 to a level; give the orderbook file"
        )
    names = book_columns(levels or width // 4)
    frame = _rows(table, dict.fromkeys(keys(len(names)), pl.Int64))
    book = pl.DataFrame({name: _whole(table, frame, str(at)) for at, name in enumerate(names, 1)})
    return book.with_columns(
        pl.col(f"^{side}_price_.*$").replace(empty, None) for side, empty in _NO_PRICE.items()
    )


def write_messages(messages: pl.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write messages as LOBSTER does, gzipped if the name ends in .gz."""
    time = pl.col("time")
    seconds = pl.format("{}.{}", time // SECOND, (time % SECOND).cast(pl.String).str.zfill(9))
    with naming(path):
        frame = _checked(messages, list(MESSAGE_COLUMNS))
        if (frame["time"] < 0).any():
            raise InputError("a time is negative; give nanoseconds after midnight")
        _write(frame.with_columns(time=seconds), Path(path))


def write_book(book: pl.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a book as LOBSTER does, gzipped if the name ends in .gz."""
    levels = max(1, sum(name.startswith("ask_price_") for name in book.columns))
    filled = (
        book.with_columns(
            *(
                pl.col(f"^{side}_price_.*$").cast(pl.Int64).fill_null(empty)
                for side, empty in _NO_PRICE.items()
            ),
            pl.col("^(ask|bid)_size_.*$").fill_null(0),
        )
        if all(
            kind.is_integer() or kind == pl.Null
            for name, kind in book.schema.items()
            if "_price_" in name
        )
        else book
    )
    with naming(path):
        _write(_checked(filled, book_columns(levels)), Path(path))


def _checked(frame: pl.DataFrame, names: list[str]) -> pl.DataFrame:
    for name in names:
        if (
            name not in frame.columns
            or not frame[name].dtype.is_integer()
            or frame[name].has_nulls()
        ):
            raise InputError(
                f"cannot write it; give a column {name!r} of whole numbers, with no gaps"
            )
    return frame.select(pl.col(names).cast(pl.Int64))


def _write(frame: pl.DataFrame, path: Path) -> None:
    partial = path.with_name(f".{path.name}.partial")  # a failure must not spoil an older file
    try:
        with partial.open("wb") as file:
            if path.suffix == ".gz":
                for rows in frame.iter_slices(500_000):
                    file.write(
                        gzip.compress(rows.write_csv(include_header=False).encode(), 6, mtime=0)
                    )
            else:
                frame.write_csv(file, include_header=False)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
