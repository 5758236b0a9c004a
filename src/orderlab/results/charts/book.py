"""Snapshots of a book as the cells of a heat map."""

import math
from collections.abc import Sequence

import numpy as np
import polars as pl

_PRICE_BINS = 100
_MOST_CELLS = 12_000
_CELL_SCHEMA = dict.fromkeys(["time", "until", "low", "high", "size"], pl.Float64)


def book_cells(books: Sequence[pl.DataFrame], end: int) -> list[pl.DataFrame]:
    """Bin books on one price grid, as (time, until, low, high, size) with asks' sizes negative."""
    filled = [book for book in books if book.height]
    if not filled:
        return [pl.DataFrame(schema=_CELL_SCHEMA) for _ in books]
    lows, highs = zip(*map(_price_range, filled), strict=True)
    low, high = min(lows), max(highs)
    prices = np.unique(np.concatenate([book["price"].to_numpy() for book in filled]))
    tick = float(np.diff(prices).min()) if len(prices) > 1 else 1.0
    # A whole number of ticks to a bin, or alternate bins would look fuller than their neighbours.
    step = tick * max(1, math.ceil((high - low) / _PRICE_BINS / tick))
    return [
        _cells(book.filter(pl.col("price").is_between(low, high)), low - tick / 2, step, end)
        for book in books
    ]


def _price_range(book: pl.DataFrame) -> tuple[float, float]:
    """The prices worth drawing: a stub quote far from the market must not flatten the rest."""
    price, side = pl.col("price"), ("time", "side")
    best = (
        pl.when(pl.col("side") == "buy")
        .then(price.max().over(side))
        .otherwise(price.min().over(side))
    )
    reach = 6 * (price - best).abs().median()
    low, high = book.select(
        low=price.filter(price >= best.min() - reach).min(),
        high=price.filter(price <= best.max() + reach).max(),
    ).row(0)
    return low, high


def _cells(book: pl.DataFrame, floor: float, step: float, end: int) -> pl.DataFrame:
    if book.is_empty():
        return pl.DataFrame(schema=_CELL_SCHEMA)
    levels = book.group_by("time", "side", bin=((pl.col("price") - floor) / step).floor()).agg(
        size=pl.col("qty").cast(pl.Float64).sum()
    )
    return (
        levels.join(_snapshots_shown(levels, end), on="time")
        .sort("time", "bin", "size", "side")
        .unique(["time", "bin"], keep="last", maintain_order=True)  # the larger side shows
        .select(
            "time",
            "until",
            low=(floor + step * pl.col("bin")).round_sig_figs(10),
            high=(floor + step * (pl.col("bin") + 1)).round_sig_figs(10),
            size=pl.when(side="buy").then("size").otherwise(-pl.col("size")).round_sig_figs(3),
        )
    )


def _snapshots_shown(levels: pl.DataFrame, end: int) -> pl.DataFrame:
    """Choose (time, until): evenly, and wherever the book moved most or lost or gained a side.

    Snapshots are skipped and not averaged, since the average of a falling book looks crossed.
    """
    time, sides = pl.col("time"), pl.col("sides")
    stride = math.ceil(levels.height / _MOST_CELLS)
    # An empty book leaves no rows, so a snapshot that the next one is late for stops on time.
    wait = time.shift(-1) - time
    usual = wait.median().fill_null(pl.max_horizontal(end - time, 1).min()).cast(pl.Int64)
    is_after_gap = (time != pl.col("until").shift()).fill_null(True)
    change = pl.col("centre").diff().abs() + _PRICE_BINS * (sides != sides.shift())
    is_eventful = change.rank("ordinal", descending=True) <= pl.len() / stride / 3
    is_shown = (pl.int_range(pl.len()) % stride == 0) | is_after_gap | is_eventful.fill_null(False)
    return (
        levels.group_by("time")
        .agg(centre=pl.mean("bin"), sides=pl.n_unique("side"))
        .sort("time")
        .with_columns(until=time + pl.when(wait < 2 * usual).then(wait).otherwise(usual))
        .group_by(is_shown.cum_sum().alias("shown"))
        .agg(time.min(), pl.max("until"))
        .drop("shown")
    )
