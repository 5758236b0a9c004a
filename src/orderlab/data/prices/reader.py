"""Read a file of trades, quotes or bars as a series of prices."""

import datetime as dt
import os
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import polars as pl

from orderlab.data.cells import Cells
from orderlab.data.databento import holds_dbn, is_zstandard
from orderlab.data.formats import open_table
from orderlab.data.names import role_of
from orderlab.data.options import ReadOptions, TimeUnit, option
from orderlab.data.orders.itch.events import is_itch
from orderlab.data.orders.lobster import files as lobster
from orderlab.data.orders.lobster.events import hidden_have_sides
from orderlab.data.orders.options import OrderOptions
from orderlab.data.orders.reader import files_in, is_orders
from orderlab.data.orders.tables import Columns
from orderlab.data.orders.tardis import is_tardis
from orderlab.data.prices import dukascopy
from orderlab.data.prices.columns import Kind, choose_columns
from orderlab.data.prices.layouts import LOBSTER_SCALE, NEW_YORK, Layout, in_order, recognise
from orderlab.data.prices.of_orders import QUOTED, read_of_orders, refuse_unknown_orders
from orderlab.data.prices.series import read_series
from orderlab.data.source import naming, open_source
from orderlab.data.stamps import date_in
from orderlab.data.table import CAUTION, Table, frame_table
from orderlab.errors import InputError, OrderlabWarning

__all__ = ["PriceFile", "ReadOptions", "load_prices", "read_prices"]


@dataclass(frozen=True)
class PriceFile:
    """A price file as it was understood.

    `frame` runs oldest first. It has `time` and `price`, and where the file has them `bid`, `ask`,
    `bid_size`, `ask_size`, `size`, `side` (1 if the buyer took the trade, -1 if the seller did),
    `high` and `low`. `time` is the wall clock in `timezone`, which is None when nothing says it.
    That is the `market_zone`, unless its clock repeats an hour within the file: then it is UTC.
    """

    frame: pl.DataFrame
    timezone: str | None
    kind: Kind
    notes: tuple[str, ...]
    market_zone: str | None = None
    has_orders: bool = False  # `read_orders` reads it too

    def zoned(self) -> pl.DataFrame:
        """The frame with times that carry the market's zone, if that is known."""
        if self.market_zone is None:
            return self.frame
        return self.frame.with_columns(self.utc_times().dt.convert_time_zone(self.market_zone))

    def utc_times(self) -> pl.Series:
        """The times as instants, whose differences are true. An unknown zone counts as UTC."""
        zoned = self.frame["time"].dt.replace_time_zone(self.timezone or "UTC")
        return zoned.dt.convert_time_zone("UTC")


def read_prices(
    path: str | os.PathLike[str],
    *,
    time_column: str | int | None = None,
    price_column: str | int | None = None,
    scale: float | None = None,
    timezone: str | None = None,
    time_unit: TimeUnit | None = None,
    date: dt.date | str | None = None,
    day_first: bool | None = None,
    decimal_mark: Literal[".", ","] | None = None,
    encoding: str | None = None,
    member: str | None = None,
    sheet: str | None = None,
    symbol: str | None = None,
    side_of: Literal["taker", "maker"] | None = None,
    columns: Mapping[str, str | int] | str | None = None,
    actions: Mapping[str, str] | str | None = None,
    sizes: Literal["total", "change"] | None = None,
) -> pl.DataFrame:
    """The columns `time` and `price` of a price file, oldest first.

    Quotes give the mid and bars the close. The arguments, described in `ReadOptions`, override
    what is worked out from the file. Rows left out, and doubts, raise an `OrderlabWarning`;
    `load_prices` gives the other columns and a full account. An order file gives its trades or
    mids; `columns`, `actions` and `sizes` describe one as they do for `read_orders`.
    """
    overrides = {name: value for name, value in locals().items() if name != "path"}
    loaded = load_prices(path, OrderOptions(**overrides))
    for note in loaded.notes:
        if note.startswith(("Left out", CAUTION)) and " of other " not in note:
            warnings.warn(f"{path}: {note}", OrderlabWarning, stacklevel=2)
    return loaded.frame.select("time", "price")


def load_prices(path: str | os.PathLike[str], options: ReadOptions | None = None) -> PriceFile:
    """Read a price file, or a folder of hourly .bi5 files, and say how it was read."""
    options, file = options or ReadOptions(), Path(path).expanduser()
    with naming(path):
        orders_only = _only_orders(file, options)
    if not orders_only:
        try:
            with naming(path):
                return _load_file(file, options)
        except _NeedsBookError as need:
            if need.fault is not None:
                with suppress(InputError):
                    return _of_orders(file, options)
                with naming(path):
                    raise need.fault from None
    return _of_orders(file, options)


class _NeedsBookError(Exception):
    """The file holds orders, and its columns do not give the prices. `fault` may say why not."""

    def __init__(self, fault: InputError | None = None) -> None:
        self.fault = fault


def _only_orders(file: Path, options: ReadOptions) -> bool:
    """Whether it is an order file that cannot be opened as a table of prices."""
    if isinstance(options, OrderOptions) and (options.columns or options.sizes or options.actions):
        return True
    if file.is_dir():
        return not any(file.rglob("*.[bB][iI]5")) and any(map(_is_orders, files_in(file)[:1]))
    with open_source(file, options.member, "message", streamed=True) as source:
        head = source.head()
        if is_zstandard(head) and not holds_dbn(source):
            return is_orders(source, options)
        return file.suffix.lower() != ".bi5" and not dukascopy.is_ticks(head) and is_itch(head)


def _is_orders(file: Path) -> bool:
    with suppress(InputError), naming(file), open_source(file, None, "message", True) as source:
        return is_orders(source, ReadOptions())
    return False


def _of_orders(file: Path, options: ReadOptions) -> PriceFile:
    frame, kind, market, notes = read_of_orders(file, options)
    wall = frame["time"].dt.convert_time_zone(market).dt.replace_time_zone(None)
    zone = market
    if wall.dt.replace_time_zone(market, ambiguous="null").has_nulls():
        wall, zone = frame["time"].dt.replace_time_zone(None), "UTC"
    return PriceFile(frame.with_columns(wall), zone, kind, tuple(notes), market, True)


def _load_file(file: Path, options: ReadOptions) -> PriceFile:
    if file.is_dir():
        return _load(*dukascopy.read_ticks(file, options), options, None)
    with open_source(file, options.member, "message") as source:
        if file.suffix.lower() == ".bi5" or dukascopy.is_ticks(source.head()):
            return _load(*dukascopy.read_ticks(file, options), options, None)
        table = open_table(source, options)
        if (columns := Columns(table, options)).has("is_snapshot") and is_tardis(columns):
            raise _NeedsBookError
        date = next(filter(None, map(date_in, reversed(source.names))), None)
        cells = Cells(table)
        layout = recognise(table, cells, "/".join([file.absolute().as_posix(), *source.names[1:]]))
        if _is_lobster_book(table, cells, layout) and options.time_column is None:
            table, layout = _book_with_times(file, source.names[1:], table, options.date or date)
            return _load(table, layout, options, date)
        if not layout.has_orders:
            if "bid" not in layout.columns:
                refuse_unknown_orders(table)
            return _load(table, layout, options, date, cells)
        if "bid" not in layout.columns and (options.price_column or "").lower() in QUOTED:
            raise _NeedsBookError
        try:
            return _load(table, layout, options, date, cells)
        except InputError as fault:  # it may have no trades, or its symbols in its metadata
            raise _NeedsBookError(fault) from None


def _load(
    table: Table,
    layout: Layout,
    options: ReadOptions,
    date: dt.date | None,
    cells: Cells | None = None,
) -> PriceFile:
    if table.sample.is_empty():
        raise InputError("it is not a price file: it holds no times or numbers")
    choice = choose_columns(table, cells or Cells(table), layout, options)
    roles = choice.roles
    if "price" in roles:
        price = table.label(roles["price"])
    else:
        price = f"the mid of {table.label(roles['bid'])} and {table.label(roles['ask'])}"
    table.notes[:0] = [
        f"The layout is {layout.name}, read as {choice.kind}.",
        f"The time is {' with '.join(map(table.label, choice.times))}, and the price is {price}.",
    ]
    if layout.name == "LOBSTER messages":
        table.notes.append("For quotes, read the book file, with this one beside it.")
    frame, zones = read_series(table, layout, choice, options, date)
    notes = tuple(table.notes)
    return PriceFile(frame, zones.times, choice.kind, notes, zones.market, layout.has_orders)


def _is_lobster_book(table: Table, cells: Cells, layout: Layout) -> bool:
    timed = any(role_of(heading) in ("time", "date") for heading in table.headings or [])
    return not timed and layout.name != "LOBSTER messages" and cells.lobster_book()


def _book_with_times(
    file: Path, members: list[str], table: Table, date: dt.date | None
) -> tuple[Table, Layout]:
    """A book file has no times of its own: they are in the message file beside it."""
    partner, member = lobster.beside(file, "orderbook", "message"), None
    if partner is None and members and "orderbook" in members[0].lower():
        partner, member = file, re.sub("(?i)orderbook", "message", members[0])
    if partner is None:
        raise InputError(
            "it looks like a LOBSTER book, which has no times; put its message file beside it, "
            f"named with 'message' for 'orderbook', or else set {option('time_column')}"
        )
    book = lobster.book_of(table, levels=1)
    messages = lobster.read_messages(partner, ReadOptions(member=member))
    name = member or partner.name
    if book.height != messages.height:
        raise InputError(
            f"it has {book.height:,} rows but {name!r} has {messages.height:,}, "
            "so one is truncated or they are not a pair; fetch both again"
        )
    is_sided = hidden_have_sides(date) or messages.filter(type=5, direction=-1).height
    sided = pl.col("type").is_in([4, 5] if is_sided else [4])
    taken = messages.select(side=pl.when(sided).then(-pl.col("direction")))
    joined = frame_table(book.insert_column(0, messages["time"]).hstack(taken))
    joined.notes = [*table.notes, f"The times are from {name!r}."]
    columns = in_order("time", "ask", "ask_size", "bid", "bid_size", "side")
    return joined, Layout("a LOBSTER book", columns, LOBSTER_SCALE, NEW_YORK, "ns")
