"""The table of order events, and what the vendors' modules share in making it."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from orderlab.data.options import option
from orderlab.data.orders.codes import FLAGS, KINDS, LAST
from orderlab.data.orders.options import OrderOptions
from orderlab.data.source import listed
from orderlab.data.stamps import midnight
from orderlab.errors import InputError, unknown
from orderlab.units import SECOND

NEW_YORK = "America/New_York"
# As vendors yield it. An id's 64 bits are kept as they are, signed or not.
SCHEMA: dict[str, type[pl.DataType]] = {
    "time": pl.Int64,
    "received": pl.Int64,
    "kind": pl.Int8,
    "side": pl.Int8,
    "price": pl.Float64,
    "size": pl.Float64,
    "order_id": pl.Int64,
    "ref": pl.Int64,
    "flags": pl.Int16,
    "row": pl.Int64,
}
_LONGEST_EVENT = 1_000_000  # rows


@dataclass
class Reading:
    """What the vendors' modules are told, and what they find out, over a record's files."""

    options: OrderOptions
    vendor: str = ""
    symbol: str = ""
    zone: str = "UTC"
    row_word: str = "line"
    by_level: bool = False  # it has sizes by price, and no orders
    # What a crossed book means: a pause in trading, or a removal that the file left out.
    stale: str = ""  # "levels" or "orders"
    modify_adds: bool = False  # a change to an unknown order puts it in the book
    starts_empty: bool = False  # each file is a day of its own
    book_levels: int = 0
    unknown_orders: int | None = None  # if the vendor's module counts them itself
    files: list[Path] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    types: dict[tuple[int | str, str], tuple[int, float]] = field(default_factory=dict)
    _book: str | None = None
    _others: set[str] = field(default_factory=set)

    def tally(self, types: pl.Series, sizes: pl.Series, meanings: Mapping[str, str]) -> None:
        """Count the file's own messages by their own types."""
        groups = pl.DataFrame({"type": types, "size": sizes}).group_by("type")
        for code, count, size in groups.agg(pl.len(), pl.sum("size")).rows():
            self.count(code, meanings.get(str(code), "other"), count, size)

    def count(self, code: int | str, meaning: str, messages: int, size: float) -> None:
        before = self.types.get((code, meaning), (0, 0))
        self.types[code, meaning] = before[0] + messages, before[1] + size

    def of_one_book(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The rows of the wanted `symbol`, `venue` or `alias`. A second book is refused."""
        wanted = (self.options.symbol or "").casefold()
        books = frame.group_by("symbol", "venue", "alias").agg(pl.min("row")).sort("row").rows()
        kept = []
        for symbol, venue, alias, row in books:
            book = f"{symbol}@{venue}"
            if wanted and wanted not in (name.casefold() for name in (symbol, alias, book)):
                self._others.add(symbol)
                continue
            if self._book not in (None, book):
                names = {self.symbol, *(each[0] for each in books)}
                choices = [str(self._book), book] if symbol == self.symbol else sorted(names)
                raise InputError(
                    f"{self.row_word} {row} is of a second book: it holds {listed(choices)}; "
                    f"choose one with {option('symbol')}"
                )
            self._book, self.symbol = book, symbol
            kept.append(alias)
        if len(kept) == len(books):
            return frame
        here = pl.format("{}@{}", "symbol", "venue") == (self._book or "")
        return frame.filter(here, pl.col("alias").is_in(kept))

    def refuse_empty(self) -> None:
        if self.options.symbol and self._others:
            names = sorted(self._others)[:50]
            raise InputError(f"{option('symbol')}: {unknown('symbol', self.options.symbol, names)}")
        raise InputError("it holds no order events; export or fetch it again")

    def day_start(self, date: dt.date | None) -> int:
        """What to add to a New York time of day for UTC, given the date in the file's name."""
        date = self.options.date or date
        if date is None:
            self.assumed.append(f"No date is known, so 1970-01-01 stands in; set {option('date')}.")
        if date is None or date.year == 1970:
            return midnight(date or dt.date(1970, 1, 1))
        self.zone = self.options.timezone or NEW_YORK
        self.notes.append(f"Its clock is taken as that of {self.zone} on {date}.")
        return local_midnight(date, self.zone)


def local_midnight(date: dt.date, zone: str) -> int:
    """By the offset at noon, so that trading hours are right on a day when the clocks change."""
    offset = ZoneInfo(zone).utcoffset(dt.datetime.combine(date, dt.time(12))) or dt.timedelta()
    return midnight(date) - int(offset.total_seconds()) * SECOND


def divided(prices: pl.Expr, scale: float) -> pl.Expr:
    """Polars would multiply by the reciprocal, and make 100.02000000000001 of 1000200."""
    return prices.cast(pl.Float64).map_batches(
        lambda cells: pl.Series(cells.to_numpy() / scale, nan_to_null=True), pl.Float64
    )


def flag(bit: int, where: pl.Expr) -> pl.Expr:
    return where.fill_null(False).cast(pl.Int16) * bit


def has(bit: int) -> pl.Expr:
    return pl.col("flags") & bit != 0


def events(frame: pl.DataFrame, *keep: str, **columns: pl.Expr | int | None) -> pl.DataFrame:
    """Events from a frame's rows. A column that is not given is the frame's own, or else empty."""
    blank = {name: 0 if name in ("side", "flags") else None for name in SCHEMA}
    given = {name: value for name, value in blank.items() if name not in frame.columns} | columns
    typed = (pl.col(name).cast(kind) for name, kind in SCHEMA.items())
    return frame.with_columns(**given).select(*typed, *keep)


def in_order(*parts: pl.DataFrame) -> pl.DataFrame:
    """Events of the same rows as one frame. Those of one row keep the order of the parts."""
    filled = [part for part in parts if part.height] or [parts[0]]
    if len(filled) == 1:
        return filled[0]
    return pl.concat(filled, how="diagonal").sort("row", maintain_order=True)


def ending(frame: pl.DataFrame, key: str) -> pl.DataFrame:
    """Flag the last of each run of events with the same `key`."""
    ends = pl.col(key).ne_missing(pl.col(key).shift(-1))
    return frame.with_columns(pl.col("flags") | flag(LAST, ends))


def unbroken(frames: Iterable[pl.DataFrame], ends: pl.Expr) -> Iterator[pl.DataFrame]:
    """Cut batches anew, only after rows where `ends` holds, so that no event is split."""
    held = None
    for frame in frames:
        held = frame if held is None else pl.concat([held, frame], how="vertical_relaxed")
        cuts = held.select(ends.fill_null(False).arg_true()).to_series()
        cut = cuts[-1] + 1 if len(cuts) else held.height * (held.height > _LONGEST_EVENT)
        if cut:
            yield held[:cut]
            held = held[cut:]
    if held is not None and held.height:
        yield held


def changes(key: str) -> pl.Expr:
    return pl.col(key) != pl.col(key).shift(-1)


def spelt_out(frame: pl.DataFrame, symbol: str) -> pl.DataFrame:
    """The table as users get it."""
    return frame.select(
        pl.col("time", "received").cast(pl.Datetime("ns", "UTC")),
        pl.lit(symbol, pl.Enum([symbol])).alias("symbol"),
        pl.lit(pl.Series(KINDS, dtype=pl.Enum(KINDS))).gather(pl.col("kind")).alias("kind"),
        "side",
        "price",
        "size",
        pl.col("order_id", "ref").reinterpret(signed=False),
        *(has(1 << bit).alias(name) for bit, name in enumerate(FLAGS)),
        "row",
    )
