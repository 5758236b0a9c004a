"""A LOBSTER message file, with its book file if there is one, as order events."""

import datetime as dt
import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import polars as pl

from orderlab.data.orders import codes
from orderlab.data.orders.events import (
    Reading,
    changes,
    divided,
    ending,
    events,
    flag,
    in_order,
    unbroken,
)
from orderlab.data.orders.itch.events import HIDDEN_SIDE_ENDS
from orderlab.data.orders.lobster.files import MESSAGE_TYPES, book_batches, message_batches
from orderlab.data.orders.tables import open_rows
from orderlab.data.source import Source, naming, open_source
from orderlab.data.stamps import date_in
from orderlab.data.table import Table
from orderlab.errors import InputError

_TYPE, _SIZE = pl.col("type"), pl.col("size")
_KINDS = dict(
    enumerate([codes.ADD, codes.REDUCE, codes.DELETE, codes.REDUCE, codes.TRADE, codes.TRADE], 1)
)
_STATES = {-1: codes.HALTED, 0: codes.QUOTING, 1: codes.TRADING}
_MEANINGS = {str(code): meaning for code, meaning in MESSAGE_TYPES.items()}


def read(source: Source, table: Table, reading: Reading, path: Path) -> Iterator[pl.DataFrame]:
    reading.vendor, reading.stale, reading.starts_empty = "LOBSTER", "orders", True
    options, name = reading.options, Path(source.names[-1]).name
    date = options.date or next(filter(None, map(date_in, source.names[::-1])), None)
    start, scale = reading.day_start(date), options.scale or 10_000
    reading.notes.append(f"Prices were divided by {scale:,.12g}; --scale (scale=) overrides that.")
    if named := re.match(r"(.+?)_\d{4}-\d\d-\d\d_", name):
        symbol = pl.lit(named[1])
        book = pl.select(symbol=symbol, alias=symbol, venue=pl.lit(""), row=1)
        if reading.of_one_book(book).is_empty():
            return
    hidden_sells = (it.filter(type=5, direction=-1).height for it in message_batches(table))
    sided = hidden_have_sides(date) or any(hidden_sells)
    missing = _never_submitted(message_batches(table))
    reading.unknown_orders = (reading.unknown_orders or 0) + int(missing["messages"].sum())
    batches = message_batches(table)
    if partner := _book_file(source, reading, path):
        batches = _paired(batches, *partner, reading)
    for batch in unbroken(batches, changes("time")):
        reading.tally(batch["type"], batch["size"], _MEANINGS)
        frame = batch.with_columns(pl.col("time") + start, side="direction")
        late, missing = _due(missing, frame)
        found = ending(in_order(late, *_events(frame, sided, is_export(date))), "row")
        yield found.with_columns(divided(pl.col("^(ask_|bid_)?price.*$"), scale))


def hidden_have_sides(date: dt.date | None) -> bool:
    """Since 2014 Nasdaq calls every hidden order a buy, so only a file with a sell has sides."""
    return date is None or date < HIDDEN_SIDE_ENDS


def is_export(date: dt.date | None) -> bool:
    return date is not None and date.year == 1970


def _events(frame: pl.DataFrame, sided: bool, exported: bool) -> list[pl.DataFrame]:
    # A cross's executions come at its instant, and are in its total. An export lists none.
    crosses = frame.filter(type=6)["time"].implode()
    in_cross = pl.col("time").is_in(crosses) & _TYPE.is_in([4, 5]) & (not exported)
    frame = frame.with_columns(flags=flag(codes.AUCTION, in_cross | (_TYPE == 6)), cross=in_cross)
    executed, side = frame.filter(type=4), pl.col("side")
    book = [name for name in frame.columns if name.startswith(("ask_", "bid_"))]
    kind = _TYPE.replace_strict(_KINDS, default=codes.STATUS)
    state = pl.col("price").replace_strict(_STATES, default=codes.HALTED)
    is_order = _TYPE <= 4
    own = events(
        frame,
        *book,
        kind=pl.when(pl.col("cross") & (_TYPE == 5)).then(codes.FILL).otherwise(kind),
        side=pl.when(is_order).then(side).when((_TYPE == 5) & sided).then(-side).otherwise(0),
        price=pl.when(_TYPE != 7).then("price"),
        order_id=pl.when(is_order).then("order_id"),
        ref=pl.when(_TYPE == 7).then(state),
        flags=pl.col("flags")
        | flag(codes.EXECUTED, _TYPE == 4)
        | flag(codes.HIDDEN, _TYPE == 5)
        | codes.BOOK_ROW * bool(book),
    )
    trades = events(executed.filter(~pl.col("cross")), kind=codes.TRADE, side=-side, order_id=None)
    return [trades, events(executed, kind=codes.FILL), own]


def _never_submitted(batches: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Orders that are only cancelled or executed. Each has the sum of its messages as its size."""
    live = pl.DataFrame(schema={"order_id": pl.Int64, "size": pl.Int64})
    found = []
    for frame in batches:
        live = pl.concat([live, frame.filter(type=1).select("order_id", "size")])
        taken = frame.filter(_TYPE.is_between(2, 4))
        found.append(taken.join(live, on="order_id", how="anti"))
        size = pl.when(_TYPE == 3).then(-(2**53)).otherwise(-_SIZE).alias("size")
        both = pl.concat(
            [live, taken.join(live, on="order_id", how="semi").select("order_id", size)]
        )
        live = both.group_by("order_id").agg(_SIZE.sum()).filter(_SIZE > 0)
    orders = pl.concat(found).group_by("order_id", "price", side="direction")
    return orders.agg(_SIZE.sum(), first=pl.min("row"), messages=pl.len()).sort("order_id", "first")


def _due(missing: pl.DataFrame, frame: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Those to add within this batch, and the rest.

    Ids rise with time, so an order goes in before the first submission with a higher id.
    """
    submitted, end = frame.filter(type=1), frame["row"][-1] + 1
    higher = submitted["order_id"].cum_max().search_sorted(missing["order_id"])
    before = pl.concat([submitted["row"], pl.Series([end])]).gather(higher)
    placed = missing.with_columns(row=pl.min_horizontal("first", before))
    due = placed.filter(pl.col("row") < end).join(
        frame.select("row", "time"), on="row", maintain_order="left"
    )
    return events(due, kind=codes.ADD, flags=codes.SNAPSHOT), placed.filter(pl.col("row") >= end)


def _book_file(source: Source, reading: Reading, path: Path) -> tuple[Path, str | None] | None:
    """The book file that was given, or else the one in the same zip."""
    member = re.sub("(?i)message", "orderbook", source.names[1]) if source.names[1:] else None
    if reading.options.book:
        book = Path(reading.options.book).expanduser()
        if book.is_dir():
            book /= re.sub("(?i)message", "orderbook", path.name)
        reading.files.append(book)
        return book, member if reading.options.member else None
    if member and member != source.names[1] and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if member in archive.namelist():
                reading.notes.append(f"The book file is {member!r}, from the same zip.")
                return path, member
    return None


def _book_rows(path: Path, member: str | None, reading: Reading) -> Iterator[pl.DataFrame]:
    with naming(path), open_source(path, member, "orderbook", streamed=True) as source:
        for rows in book_batches(open_rows(source, reading.options)):
            if reading.book_levels not in (0, rows.width // 4):
                raise InputError("it has other levels than the file before; replay them apart")
            reading.book_levels = rows.width // 4
            yield rows


def _paired(
    messages: Iterator[pl.DataFrame], path: Path, member: str | None, reading: Reading
) -> Iterator[pl.DataFrame]:
    held, books = pl.DataFrame(), _book_rows(path, member, reading)
    paired = spare = 0
    for rows in books:
        while rows.height and (held.height or (held := next(messages, held)).height):
            count = min(rows.height, held.height)
            yield held[:count].hstack(rows[:count])
            held, rows, paired = held[count:], rows[count:], paired + count
        spare += rows.height
    if (unpaired := held.height + sum(frame.height for frame in messages)) or spare:
        raise InputError(
            f"it has {paired + unpaired:,} rows but {path} has {paired + spare:,}, "
            "so one is truncated or they are not a pair; give the files of one download"
        )
