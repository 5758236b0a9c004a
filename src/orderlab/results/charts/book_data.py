"""What the chart of a book draws, thinned to fit a page. Prices are whole steps from a base."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from orderlab.errors import InputError
from orderlab.results.charts.clock import Clock

RANGE_BINS = 600
RUNGS = 10  # of each side, in the ladder
_MOST_CELLS = 150_000
_MOST_TRADES = 12_000
_MOST_GROUPS = 12
_MOST_HALTS = 200
_TIME, _PRICE, _QTY = pl.col("time"), pl.col("price"), pl.col("qty")
_DEPTH = pl.when(side="buy").then(-_PRICE).otherwise(_PRICE)


@dataclass(frozen=True)
class BookData:
    """`shot` numbers the snapshots, whose `times` end with the record's. Times are milliseconds.

    Attributes:
        cells: shot, step, size. Asks' sizes are negative.
        owned: The same for each `group`, which is a place in `groups`.
        quotes: time, bid, ask.
        trades: time, price, qty, rank. Those of a lower rank are drawn first.
        fills: The same, with `group` and `side`.
        halts: time, until.
        lows: The lowest best price in each of `RANGE_BINS` equal stretches; `highs` likewise.
        margin: How far beyond the best prices the chart reaches.
    """

    clock: Clock
    times: list[float]
    base: float
    tick: float
    cells: pl.DataFrame
    owned: pl.DataFrame
    groups: list[str]
    quotes: pl.DataFrame
    trades: pl.DataFrame
    fills: pl.DataFrame
    halts: pl.DataFrame
    lows: list[float]
    highs: list[float]
    margin: float


def book_data(
    book: pl.DataFrame,
    quotes: pl.DataFrame,
    trades: pl.DataFrame | None,
    tick: float | None,
    offset: int,
    chosen: str | None,
    detail: float,
) -> BookData:
    if book.is_empty():
        raise InputError("no order rested in the book at any sample, so there is nothing to draw")
    start, last = quotes.select(_TIME.min().alias("start"), _TIME.max()).row(0)
    clock = Clock(offset, start, last + max((last - start) // max(quotes.height - 1, 1), 10**6))
    prices = np.unique(book["price"].to_numpy())
    tick = tick or (float(f"{np.diff(prices).min():.9g}") if prices.size > 1 else 1.0)
    lows, highs = _ranges(book, quotes, clock)
    margin = _margin(book, tick)
    in_ladder = _DEPTH.rank("dense").over("time", "side") <= RUNGS
    in_reach = _PRICE.is_between(min(lows) - margin, max(highs) + margin)
    book = _thinned(book.filter(in_ladder | in_reach), detail)
    shots = book["time"].unique().sort()
    book = book.with_columns(
        shot=pl.lit(shots).search_sorted(_TIME),
        step=((_PRICE - prices[0]) / tick).round().cast(pl.Int64),
        size=pl.when(side="buy").then(_QTY).otherwise(-_QTY),
    )
    cells = book.group_by("shot", "step", "side").agg(pl.sum("size")).drop("side")
    trades = pl.DataFrame(schema=book.schema).drop("side") if trades is None else trades
    fills = _fills(trades)
    if "group" not in book.columns:
        book = book.with_columns(group=pl.lit(None, pl.String))
    named = pl.concat([book["group"], fills["group"]]).drop_nulls().unique(maintain_order=True)
    groups = list(dict.fromkeys([*filter(None, [chosen]), *named]))[:_MOST_GROUPS]
    place = pl.col("group").replace_strict(groups, range(len(groups)), default=None)
    most = round(_MOST_TRADES * min(detail, 1.0))
    ends = pl.concat([shots, pl.Series([clock.end], dtype=shots.dtype)])
    sampled = quotes.filter(_TIME.is_in(shots.implode()) | (pl.int_range(pl.len()) % 50 == 0))
    return BookData(
        clock=clock,
        times=ends.to_frame("time").select(clock.milliseconds("time")).to_series().to_list(),
        base=float(prices[0]),
        tick=tick,
        cells=cells.sort(pl.col("size").abs(), "shot", "step"),  # a wall is drawn last
        owned=book.select("shot", "step", "size", group=place).drop_nulls(),
        groups=groups,
        quotes=sampled.select(clock.milliseconds("time"), "bid", "ask"),
        trades=_prints(trades, clock, most, []),
        fills=_prints(
            fills.with_columns(place).drop_nulls("group"), clock, most // 4, ["group", "side"]
        ),
        halts=_halts(quotes, clock),
        lows=lows,
        highs=highs,
        margin=margin,
    )


def _ranges(book: pl.DataFrame, quotes: pl.DataFrame, clock: Clock) -> tuple[list[float], ...]:
    """A stub quote or a stray trade must not flatten the picture, so the mid leads."""
    known = [name for name in ("mid", "low", "high") if name in quotes.columns]
    middle = book.select(_PRICE.median()).item()
    bins = ((_TIME - clock.start) / (clock.end - clock.start) * RANGE_BINS).cast(pl.Int64)
    found = quotes.group_by(bin=bins).agg(
        low=pl.coalesce(pl.min_horizontal(known), "bid", "ask").min(),
        high=pl.coalesce(pl.max_horizontal(known), "ask", "bid").max(),
    )
    every = pl.DataFrame({"bin": range(RANGE_BINS)}).join(found, "bin", "left").sort("bin")
    filled = every.select(pl.col("low", "high").forward_fill().backward_fill().fill_null(middle))
    return filled["low"].to_list(), filled["high"].to_list()


def _margin(book: pl.DataFrame, tick: float) -> float:
    """About as far as the tenth level usually lies, unless that is many spreads away."""
    levels = book.unique(["time", "side", "price"]).with_columns(key=_DEPTH)
    sides = levels.group_by("time", "side").agg(
        best=pl.min("key"), reach=pl.col("key").sort().head(RUNGS).max() - pl.min("key")
    )
    spread = sides.filter(pl.len().over("time") == 2).group_by("time").agg(pl.sum("best"))["best"]
    usual = max(float(np.median(spread)) if len(spread) else 0.0, tick)
    return max(min(float(np.median(sides["reach"])), 8 * usual), 6 * tick) + usual


def _thinned(book: pl.DataFrame, detail: float) -> pl.DataFrame:
    """Snapshots are skipped and not averaged, since the average of a falling book looks crossed."""
    stride = math.ceil(book.height / (_MOST_CELLS * detail))
    return book.filter((_TIME.rank("dense") - 1) % max(stride, 1) == 0)


def _fills(trades: pl.DataFrame) -> pl.DataFrame:
    if "buyer_group" not in trades.columns:
        trades = trades.clear().with_columns(
            buyer_group=pl.lit(None, pl.String), seller_group=pl.lit(None, pl.String)
        )
    return pl.concat(
        trades.select(_TIME, _PRICE, _QTY, group=f"{who}_group", side=pl.lit(side))
        for who, side in (("buyer", 1), ("seller", -1))
    )


def _prints(trades: pl.DataFrame, clock: Clock, most: int, keys: list[str]) -> pl.DataFrame:
    """The largest of each stretch of time come first, so that no busy time is left blank."""
    merged = trades.group_by(*keys, _TIME, _PRICE).agg(_QTY.sum()).sort(_TIME, _PRICE, *keys)
    stretch = (_TIME - clock.start) // max((clock.end - clock.start) // 300, 1)
    rank = _QTY.rank("ordinal", descending=True).over(stretch, *keys)
    ranked = merged.with_columns(rank=rank).sort("rank", maintain_order=True)
    kept = ranked.filter(pl.int_range(pl.len()).over(keys[:1] or pl.lit(0)) < most)
    return kept.with_columns(clock.milliseconds("time").round(1))


def _halts(quotes: pl.DataFrame, clock: Clock) -> pl.DataFrame:
    is_open = pl.col("open") if "open" in quotes.columns else pl.lit(True)
    runs = quotes.with_columns(open=is_open, until=_TIME.shift(-1, fill_value=clock.end))
    spans = (
        runs.with_columns(run=pl.col("open").rle_id())
        .filter(~pl.col("open"))
        .group_by("run")
        .agg(_TIME.min(), pl.max("until"))
        .top_k(_MOST_HALTS, by=pl.col("until") - _TIME)
    )
    return spans.select(clock.milliseconds("time"), clock.milliseconds("until")).sort("time")
