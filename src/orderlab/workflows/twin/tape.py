"""A tape: the changes of a book, each with the book before it, on a clock of open time.

Its columns are those of `changes`, in ticks and lots. The clock stands still while the market is
halted, crossed or one-sided, and what the price jumped meanwhile is taken out. A row is `live` if
it is someone's act in an open market.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from orderlab.data.orders.record import OrderRecord
from orderlab.engine.logs import EVENTS
from orderlab.errors import InputError
from orderlab.undefined import Columns
from orderlab.units import (
    MINUTE,
    SECOND,
    format_duration,
    is_clock_time,
    parse_clock,
    parse_duration,
)
from orderlab.workflows.twin.changes import BOOK, CHANGE, ChangeLog, books_after

MOST_CHANGES = 10_000_000
_DEEPEST = 10
_WARM_UP = 5 * MINUTE  # or a twelfth of the record, if that is less
_MOST_CROSSED = 0.01
MID = (pl.col("bid") + pl.col("ask")) / 2


@dataclass(frozen=True)
class Stretch:
    """The part of a record that is fitted. `start` and `end` are on the record's own clock."""

    tape: pl.DataFrame
    start: int
    end: int
    levels: int
    hidden_volume: int
    is_whole: bool  # or else what lies beyond its levels is stale


def stretch_of(record: OrderRecord, start: str | None, end: str | None) -> Stretch:
    """By default it runs from a warm-up after the first trade to the record's end."""
    reading = record.reading
    if reading.book_levels == 1:
        raise InputError(
            "its book file has one level a side, and a twin needs several; give five or more"
        )
    traded = (each.filter(~pl.col("auction"), kind="trade")["time"] for each in record.batches())
    opening = next((times.dt.epoch("ns")[0] for times in traded if len(times)), None)
    if opening is None:
        raise InputError("it has no trades; a twin needs them with the orders, so give both")
    first = opening + min(_WARM_UP, (record.last - opening) // 12)
    first = first if start is None else _moment(record, start)
    last = record.last if end is None else min(_moment(record, end), record.last)
    if first >= last:
        raise InputError(
            f"nothing lies from {record.clock(first)} to {record.clock(last)}; choose --start and "
            f"--end between {record.clock(record.first)} and {record.clock(record.last)}"
        )
    book = ChangeLog(reading)
    book.watch(first, last)
    for index in range(len(record)):
        if not book.play(record.cells(index, record.tick)):
            break
        if book.log.size > MOST_CHANGES * len(CHANGE):
            reached = book.log.at(book.log.size - len(CHANGE))
            raise InputError(
                f"it has over {MOST_CHANGES:,} messages in {format_duration(reached - first)} from "
                f"{record.clock(first)}; choose a shorter stretch with --start and --end"
            )
    changes = pl.DataFrame(book.log.to_numpy().reshape(-1, len(CHANGE)), CHANGE, orient="row")
    if reading.stale == "orders" and book.crossed > _MOST_CROSSED * max(changes.height, 1000):
        raise InputError(
            "its messages alone leave the book crossed, as those of few levels do; "
            "give its book file, of five levels or more, with --book"
        )
    levels = min(reading.book_levels or _DEEPEST, _DEEPEST)
    tape, is_whole = _tape(changes, levels), not reading.book_levels
    return Stretch(tape, first, last, levels, book.hidden_volume, is_whole)


def _moment(record: OrderRecord, text: str) -> int:
    """A time of day on the record's first day, or a time after its first whole second."""
    if is_clock_time(text):
        return record.midnight + parse_clock(text)
    return record.first // SECOND * SECOND + parse_duration(text)


def tape_of_run(log: Columns, levels: int) -> pl.DataFrame:
    """From the columns of an `OrderLog`, of a continuous market without icebergs."""
    event, rests = pl.col("event"), pl.col("event") == EVENTS.index("rest")
    rested = pl.col("order").is_in(pl.col("order").filter(rests).implode())
    changes = (
        pl.DataFrame(log)
        .filter(rested, event != EVENTS.index("new"))
        .select(
            "time",
            "side",
            pl.col("price").cast(pl.Int64),
            qty=pl.when(rests).then("qty").otherwise(-pl.col("qty")),
            order="order",
            executed=event == EVENTS.index("fill"),
            quiet=pl.col("time") == 0,
            trading=True,
        )
    )
    return _tape(changes, levels)


def _tape(changes: pl.DataFrame, levels: int) -> pl.DataFrame:
    cells = (np.array(changes[name], np.int64).data for name in ("side", "price", "qty"))
    books = pl.DataFrame(books_after(*cells, levels), BOOK, orient="row")  # type: ignore[call-arg, arg-type]
    frame = changes.cast(dict.fromkeys(("executed", "quiet", "trading"), pl.Boolean)).hstack(books)
    bid, ask = pl.col("bid"), pl.col("ask")
    is_open = pl.col("trading") & (pl.min_horizontal("bid_size", "ask_size") > 0) & (bid < ask)
    frame = frame.with_columns(pl.when(is_open).then(pl.col(BOOK)).forward_fill(), open=is_open)
    was_open = pl.col("open").shift(fill_value=False)
    live = was_open & ~pl.col("quiet")
    jumps = (
        pl.when(~live & live.cum_max())
        .then(MID.diff())
        .fill_null(0)
        .cum_sum()
        .round()
        .cast(pl.Int64)
    )
    return (
        frame.with_columns(
            pl.col("price", "bid", "ask") - jumps,
            time=(pl.col("time").diff().fill_null(0) * was_open).cum_sum(),
            live=live,
        )
        .with_columns(pl.col(BOOK).shift())
        .drop("open", "quiet", "trading")
    )
