"""A price file, a frame or a run as one kind of thing to measure."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TypeAlias, TypeVar

import numpy as np
import polars as pl

from orderlab.data.options import ReadOptions, option
from orderlab.data.orders.flow import OrderFlow, flow_of
from orderlab.data.orders.lobster.files import beside
from orderlab.data.orders.options import OrderOptions
from orderlab.data.orders.reader import open_record
from orderlab.data.prices.reader import load_prices
from orderlab.errors import InputError, unknown
from orderlab.fingerprints import file_digest
from orderlab.results.charts.downsample import bucket_edges, downsample
from orderlab.results.folder import MANIFEST, read_tables
from orderlab.results.repeating import stored_manifest
from orderlab.results.result import Result
from orderlab.runs.run import Run
from orderlab.stats.resampling import long_bar
from orderlab.stats.series import Floats, Integers
from orderlab.units import DAY, SECOND, format_duration, parse_clock

SourceLike: TypeAlias = "str | os.PathLike[str] | Run | pl.DataFrame"
Stored = TypeVar("Stored", bound=Result)

_REGULAR_SHARE = 0.3
_NO_ORDERS = pl.DataFrame(schema={"time": pl.Int64, "side": pl.Int8})


@dataclass(frozen=True, eq=False)
class PriceSource:
    """Frames whose `time` is nanoseconds since 1970: in UTC, or as written if `zone` is None.

    `frame` has `price` and perhaps `bid` and `ask`. `depth` is the size at both best quotes
    together, and `orders` has the `side` of each order that took liquidity.
    """

    name: str
    frame: pl.DataFrame
    zone: str | None = None
    depth: pl.DataFrame | None = None
    orders: pl.DataFrame = field(default_factory=_NO_ORDERS.clone)
    notes: tuple[str, ...] = ()
    inputs: dict[str, str] = field(default_factory=dict)
    is_run: bool = False
    flow: OrderFlow | None = None  # of an order file, with its `tick`
    tick: float = 0

    @property
    def times(self) -> Integers:
        return self.frame["time"].to_numpy()

    @property
    def prices(self) -> Floats:
        return self.frame["price"].to_numpy()

    @cached_property
    def long_bar(self) -> int | None:
        """The length of a bar, if the prices are bars of a day or more."""
        return long_bar(self.times)

    @cached_property
    def spacing(self) -> int:
        """The length of a bar or a sample, if that is over a second, and otherwise a second."""
        if self.long_bar:
            return self.long_bar
        steps = np.diff(self.times)
        lengths, counts = np.unique(steps[steps > 0], return_counts=True)
        if counts.size == 0 or counts.max() < _REGULAR_SHARE * counts.sum():
            return SECOND
        return max(int(lengths[counts.argmax()]), SECOND)

    def dated(self, times: pl.Expr) -> pl.Expr:
        """Times of these frames as dates and times, in the source's zone if it has one."""
        stamps = times.cast(pl.Datetime("ns"))
        if self.zone is None:
            return stamps
        return stamps.dt.replace_time_zone("UTC").dt.convert_time_zone(self.zone)

    def within(self, hours: str | None) -> PriceSource:
        """Only the part of each day, on the source's own clock, in hours such as "09:30-16:00"."""
        if hours is None:
            return self
        ends = str(hours).split("-")
        if len(ends) != 2:
            raise InputError(f'{option("hours")} cannot be {hours!r}; write it like "09:30-16:00"')
        first, last = map(parse_clock, ends)
        clock = self.dated(pl.col("time")).dt.time().cast(pl.Int64)
        after, before = clock >= first, clock < last
        inside = after & before if first < last else after | before
        frame = self.frame.filter(inside)
        clock_name = f"({self.zone or 'its own clock'})"
        if frame.is_empty() and self.long_bar:
            raise InputError(
                f"{self.name} has one price a day or fewer; leave out {option('hours')}"
            )
        if frame.is_empty():
            raise InputError(
                f"{self.name} has no prices in the hours {hours} {clock_name}; "
                f"change {option('hours')}"
            )
        return replace(
            self,
            frame=frame,
            depth=None if self.depth is None else self.depth.filter(inside),
            orders=self.orders.filter(inside),
            flow=self.flow and self.flow.filter(inside),
            notes=(
                *self.notes,
                f"Only its {frame.height:,} prices in {hours} {clock_name} are used.",
            ),
        )

    def thinned(self, first: int | None = None, last: int | None = None) -> pl.DataFrame:
        """`time` and `price`, or a stretch of them, cut down for drawing with the extremes kept."""
        first = int(self.times[0]) if first is None else first
        last = int(self.times[-1]) if last is None else last
        part = self.frame.filter(pl.col("time").is_between(first, last))
        series = part.select("time", value="price")
        return downsample(series, bucket_edges(first, last, [series])).rename({"value": "price"})


def observe(
    source: SourceLike, options: ReadOptions, venue: str | None, with_book: bool = False
) -> PriceSource:
    """`options` apply to a file, and `venue` to a run. `with_book` adds an order file's flow."""
    if isinstance(source, Run):
        return _of_run(source, f"{source.manifest['name']}, seed {source.seed}", venue)
    if isinstance(source, pl.DataFrame):
        return _of_frame(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"give a price file, a run or a frame from read_prices, not a {type(source).__name__}"
        )
    path = Path(source).expanduser()
    manifest = stored_manifest(str(path))
    if manifest is None:
        return _of_file(path, options, with_book)
    folder = path.parent if path.name == MANIFEST else path
    if manifest["kind"] != Run.kind:
        raise InputError(
            f"{folder} holds a result of the kind {manifest['kind']!r}; "
            "give a price file, or a folder made by `orderlab run`"
        )
    needed = [name for name in manifest.get("tables", ()) if name in ("quotes", "trades", "book")]
    run = Run(manifest, read_tables(folder, {**manifest, "tables": needed}))
    return _of_run(run, folder.resolve().name, venue)


def refuse_unused(observed: list[PriceSource], options: ReadOptions, venue: str | None) -> None:
    if venue is not None and not any(each.is_run for each in observed):
        raise InputError(f"{option('venue')} chooses among a run's venues; leave it out")
    if not any(each.inputs or each.notes for each in observed if not each.is_run):
        for name in options.model_dump(exclude_none=True):
            raise InputError(f"{option(name)} is for a price file, and none is given; leave it out")


def aggressive_orders(trades: pl.DataFrame) -> pl.DataFrame:
    """`time`, `side` and any `size` of each order. The fills of one share a time and a side."""
    sided = trades.select("time", "side", "^size$").drop_nulls("side")
    orders = sided.group_by(order=pl.struct("time", "side").rle_id(), maintain_order=True)
    return orders.agg(pl.first("time", "side"), pl.sum("^size$")).drop("order")


def _of_file(path: Path, options: ReadOptions, with_book: bool) -> PriceSource:
    loaded = load_prices(path, options)
    frame = loaded.frame.with_columns(time=loaded.utc_times().dt.epoch("ns"))
    depth, orders, notes = None, _NO_ORDERS, loaded.notes
    if {"bid_size", "ask_size"} <= set(frame.columns):
        depth = frame.select("time", depth=pl.col("bid_size") + pl.col("ask_size")).drop_nulls()
    if "side" in frame.columns:
        orders = aggressive_orders(frame.select("time", "side"))
    if loaded.kind == "bars":
        notes = (*notes, "Only the bars' closes are used, so a move within a bar is not seen.")
    frame = frame.select(name for name in ("time", "price", "bid", "ask") if name in frame.columns)
    name = path.resolve().name
    seen = PriceSource(name, frame, loaded.market_zone, depth, orders, notes, fingerprints(path))
    if with_book and loaded.has_orders:
        try:
            return _with_flow(seen, path, OrderOptions.of(options))
        except InputError as error:  # its prices stand without it
            return replace(seen, notes=(*notes, f"Its book is not described: {error}."))
    return seen


def _with_flow(seen: PriceSource, path: Path, options: OrderOptions) -> PriceSource:
    record = open_record(path, options)
    reading, notes = record.reading, []
    book = beside(path, "message", "orderbook")
    if reading.vendor == "LOBSTER" and not reading.book_levels and book:
        record = open_record(path, options.model_copy(update={"book": str(book)}))
        reading, notes = record.reading, [f"The book is from {book.name!r}."]
    flow = flow_of(record)
    if record.last < 2 * DAY and reading.zone == "UTC" and seen.zone:  # it has no date
        wall = pl.col("time").cast(pl.Datetime("ns")).dt.replace_time_zone(seen.zone)
        flow = flow.with_time(wall.dt.epoch("ns"))
    if flow.trades.height and not reading.by_level:  # orders wait, unmatched, before an opening
        first, time = flow.trades["time"][0], pl.col("time")
        flow = replace(flow, quotes=flow.quotes.filter(time.shift(-1).fill_null(first) >= first))
        flow = replace(flow, quotes=flow.quotes.with_columns(time.clip(first - 1)))
        notes.append("Its book is measured from its first trade on.")
    if reading.vendor == "LOBSTER":
        notes.append("It shows only orders within its levels, so long lifetimes are missed.")
        if flow.quotes.is_empty():
            notes.append(f"Its messages alone give a stale book; set {option('book')}.")
    doubts = dict.fromkeys(reading.assumed)
    return replace(
        seen,
        orders=seen.orders if seen.orders.height else aggressive_orders(flow.trades).drop("size"),
        notes=(*seen.notes, *notes, *(it for it in doubts if it not in " ".join(seen.notes))),
        inputs=fingerprints(*reading.files),
        flow=flow,
        tick=record.tick,
    )


def _of_frame(frame: pl.DataFrame) -> PriceSource:
    times, prices = frame.schema.get("time"), frame.schema.get("price")
    if not (isinstance(times, pl.Datetime) and prices is not None and prices.is_numeric()):
        raise InputError("the frame needs the columns time and price, as read_prices gives them")
    frame = frame.select(pl.col("time").dt.epoch("ns"), pl.col("price").cast(pl.Float64))
    usable = frame.drop_nulls().filter(pl.col("price").is_finite())
    if frame.is_empty() or usable.height < frame.height:
        raise InputError("the frame is empty or has missing values; give times and finite prices")
    return PriceSource("prices", frame.sort("time", maintain_order=True), times.time_zone)


def _of_run(run: Run, name: str, venue: str | None) -> PriceSource:
    venues = list(run.manifest["ticks"])
    if venue is None and len(venues) > 1:
        raise InputError(f"{name} has the venues {venues}; choose one with {option('venue')}")
    if venue is not None and venue not in venues:
        raise InputError(f"{option('venue')}: {unknown('venue', venue, venues)}")
    here = pl.col("venue") == (venue or venues[0])
    clock = pl.col("time") + (run.manifest["start"] or 0)
    quotes = run.quotes.filter(here)
    price = "mid" if quotes["mid"].count() else "last"
    frame = quotes.select(clock, "bid", "ask", price=price).drop_nulls("price")
    if frame.is_empty():
        raise InputError(f"{name} never had a price; measure a run with quotes or trades")
    best = run.book.filter(here).unique(["time", "side"], keep="first", maintain_order=True)
    depth = best.group_by(clock, maintain_order=True).agg(depth=pl.sum("qty"))
    orders = _NO_ORDERS
    if "trades" in run.tables:
        bought = pl.col("aggressor") == "buy"
        taken = run.trades.filter(here, pl.col("aggressor").is_not_null())
        first_fill = pl.when(bought).then("buy_order").otherwise("sell_order").is_first_distinct()
        orders = taken.filter(first_fill).select(clock, side=bought.cast(pl.Int8) * 2 - 1)
    sample = format_duration(int(quotes["time"][:2].diff().sum()))
    notes = (
        f"The price is the {'mid' if price == 'mid' else 'last trade'}, sampled every {sample}.",
        "A run has no date, so 1970-01-01 stands in.",
    )
    return PriceSource(name, frame, None, depth, orders, notes, is_run=True)


def fingerprints(*paths: str | os.PathLike[str] | None) -> dict[str, str]:
    """The hash of each of these that is a file."""
    files = [Path(path).expanduser().absolute() for path in paths if path is not None]
    return {str(file): file_digest(str(file)) for file in files if file.is_file()}


def settings(options: ReadOptions, **more: object) -> dict[str, object]:
    """What was set, for a manifest."""
    given = more | options.model_dump(mode="json")
    return {name: value for name, value in given.items() if value is not None}


def save_if_asked(result: Stored, out: str | os.PathLike[str] | None, overwrite: bool) -> Stored:
    if out is not None:
        result.save(out, overwrite=overwrite)
    return result
