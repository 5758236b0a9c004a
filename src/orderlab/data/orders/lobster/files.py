"""LOBSTER message and book files, as whole numbers in the files' own units.

Messages have the columns `time` (nanoseconds after midnight), `type`, `order_id`, `size`, `price`
(dollars times 10,000) and `direction`. A book has `ask_price_1`, `ask_size_1`, `bid_price_1`,
`bid_size_1` and so on for each level; the price of an empty level is null and its size 0.
"""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import polars as pl

from orderlab.data.names import role_of
from orderlab.data.options import ReadOptions
from orderlab.data.orders.tables import open_rows, rows_of
from orderlab.data.source import naming, open_source
from orderlab.data.table import Table, keys
from orderlab.data.times import EPOCH_SECONDS, count_nanoseconds
from orderlab.errors import InputError
from orderlab.units import SECOND

MESSAGE_COLUMNS = ("time", "type", "order_id", "size", "price", "direction")
MESSAGE_TYPES = {
    1: "new order",
    2: "partial cancel",
    3: "deletion",
    4: "visible execution",
    5: "hidden execution",
    6: "cross trade",
    7: "halt",
}
LARGEST = 2**53  # so that a float holds a price exactly
NO_PRICE = {"ask": 9_999_999_999, "bid": -9_999_999_999}


def book_columns(levels: int) -> list[str]:
    """The columns of a book that is `levels` deep, in the file's order."""
    return [
        f"{side}_{what}_{level}"
        for level in range(1, levels + 1)
        for side in ("ask", "bid")
        for what in ("price", "size")
    ]


def beside(path: Path, word: str, other: str) -> Path | None:
    """The file, packed or not, that has `other` where this one's name has `word`."""
    name = re.sub(f"(?i){word}", other, path.name).removesuffix(".gz")
    partners = (path.with_name(name + ending) for ending in ("", ".gz"))
    return next(filter(Path.is_file, partners), None) if word in path.name.lower() else None


def read_messages(path: str | os.PathLike[str], options: ReadOptions | None = None) -> pl.DataFrame:
    """Read a message file, in the file's order."""
    return _read(path, options or ReadOptions(), _messages, "message")


def read_book(path: str | os.PathLike[str], options: ReadOptions | None = None) -> pl.DataFrame:
    """Read a book file, whose row k is the book after message k."""
    return _read(path, options or ReadOptions(), book_of, "orderbook")


def _read(
    path: str | os.PathLike[str],
    options: ReadOptions,
    convert: Callable[[Table], pl.DataFrame],
    hint: str,
) -> pl.DataFrame:
    with naming(path), open_source(Path(path).expanduser(), options.member, hint) as source:
        return convert(open_rows(source, options))


def _whole(table: Table, frame: pl.DataFrame, key: str, is_id: bool = False) -> pl.Series:
    cells = frame[key]
    if not cells.dtype.is_integer():
        cells = cells.cast(pl.String).str.strip_chars().str.replace(r"[.,]0{1,2}$", "")
        cells = cells.str.replace("\N{MINUS SIGN}", "-", literal=True)
    numbers = cells.cast(pl.Int64, strict=False)
    table.refuse(
        frame, numbers.is_null(), key, "is not a whole number, as LOBSTER's are; correct it"
    )
    if not is_id:
        large = ~numbers.is_between(-LARGEST, LARGEST)
        table.refuse(frame, large, key, "is too large for a price or a size; correct it")
    return numbers


def _data_columns(table: Table, usual_width: bool) -> list[str]:
    """The columns without the row numbers that pandas and R put first."""
    return keys(table.width)[int(not usual_width and table.is_numbered) :]


def _refuse_other_order(table: Table, columns: list[str], roles: list[str]) -> None:
    for key, role in zip(columns, roles, strict=False):
        named = role_of(table.headings[int(key) - 1]) if table.headings else None
        if named != role and named in roles:
            raise InputError(
                f"{table.label(key)} stands where LOBSTER has the {role.replace('_', ' ')}; "
                "put the columns in LOBSTER's order"
            )


def _messages(table: Table) -> pl.DataFrame:
    messages = pl.concat(message_batches(table)).drop("row")
    steps = messages["time"].diff()
    if (steps < 0).sum() > max(1, (steps > 0).sum()):
        raise InputError("the messages run newest first; give them in the order they happened")
    return messages


def message_batches(table: Table) -> Iterator[pl.DataFrame]:
    """The messages in an open table, each with its `row` in the file."""
    found = _data_columns(table, usual_width=table.width == 6)
    if len(found) not in (6, 7):
        raise InputError(
            f"it has {len(found)} columns where LOBSTER messages have 6; give the message file"
        )
    _refuse_other_order(table, found, list(MESSAGE_COLUMNS))
    key = dict(zip(MESSAGE_COLUMNS, found, strict=False))
    types = {at: pl.String if at == key["time"] else pl.Int64 for at in found[:6]}
    for frame in rows_of(table, types):
        yield _checked(table, frame, key)


def _checked(table: Table, frame: pl.DataFrame, key: dict[str, str]) -> pl.DataFrame:
    time = count_nanoseconds(frame[key["time"]], SECOND)
    bad = (time >= EPOCH_SECONDS[0] * SECOND).fill_null(True)
    table.refuse(frame, bad, key["time"], "is not seconds after midnight; give LOBSTER messages")
    columns = [
        time,
        *(_whole(table, frame, at, at == key["order_id"]) for at in [*key.values()][1:]),
    ]
    messages = pl.DataFrame(dict(zip(MESSAGE_COLUMNS, columns, strict=True)))
    kind = messages["type"]
    faults = {
        "type": (~kind.is_between(1, 7), "is not a type from 1 to 7"),
        "direction": ((messages["direction"].abs() != 1) & (kind <= 5), "is not 1 or -1"),
        "size": ((messages["size"] < 0) & (kind <= 5), "is a negative size"),
    }
    for name, (bad, fault) in faults.items():
        table.refuse(frame, bad, key[name], f"{fault}; correct it")
    return messages.with_columns(frame["row"].cast(pl.Int64))


def book_of(table: Table, levels: int | None = None) -> pl.DataFrame:
    """The book in an open table, or its best `levels`."""
    return pl.concat(book_batches(table, levels))


def book_batches(table: Table, levels: int | None = None) -> Iterator[pl.DataFrame]:
    found = _data_columns(table, usual_width=table.width % 4 == 0)
    if len(found) % 4 or not found:
        raise InputError(
            f"it has {len(found)} columns where a LOBSTER book has 4 to a level; "
            "give the orderbook file"
        )
    _refuse_other_order(table, found, ["ask", "ask_size", "bid", "bid_size"])
    key = dict(zip(book_columns(levels or len(found) // 4), found, strict=False))
    for frame in rows_of(table, dict.fromkeys(key.values(), pl.Int64)):
        book = pl.DataFrame({name: _whole(table, frame, at) for name, at in key.items()})
        yield book.with_columns(
            pl.col(f"^{side}_price_.*$").replace(empty, None) for side, empty in NO_PRICE.items()
        )


def in_seconds(time: pl.Expr) -> pl.Expr:
    """Nanoseconds as LOBSTER writes them: seconds with nine decimals."""
    return pl.format("{}.{}", time // SECOND, (time % SECOND).cast(pl.String).str.zfill(9))
