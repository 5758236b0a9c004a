"""What is measured alike on a record's tape and a twin's, and how far apart the two are."""

from collections.abc import Mapping
from math import nan

import numpy as np
import polars as pl

from orderlab.stats.series import Floats
from orderlab.units import SECOND
from orderlab.workflows.twin.tape import MID

DISTRIBUTIONS = {
    "spread": "Spread (ticks)",
    "imbalance": "Absolute imbalance at the touch",
    "touch": "Size at the touch (lots)",
    "depth": "Depth of the best levels (lots)",
    "gap": "Time between messages (s)",
    "order_size": "Size of a new order (lots)",
    "order_distance": "A new order's distance from the mid (ticks)",
    "cancel_distance": "A cancel's distance from the mid (ticks)",
    "time_to_cancel": "Time to cancel (s)",
    "trade_size": "Size of a trade (lots)",
    "trade_imbalance": "Imbalance that a trade meets, by its side",
    "move": "Absolute move in a second (ticks)",
}
# Each with how far off it may be, as a share of the real figure, before the report says so.
FIGURES = {
    "volatility_1s": ("Volatility at 1 s (ticks)", 0.2),
    "volatility_10s": ("Volatility at 10 s (ticks)", 0.2),
    "volatility_60s": ("Volatility at 60 s (ticks)", 0.2),
    "mean_spread": ("Mean spread (ticks)", 0.2),
    "mean_depth": ("Mean depth of the best levels (lots)", 0.25),
    "messages": ("Messages a second", 0.2),
    "trades": ("Trades a second", 0.2),
    "volume": ("Shown volume traded a second (lots)", 0.2),
    "sign_memory": ("Autocorrelation of trade signs at lag 1", 0.35),
    "response": ("The mid's response, 10 trades on (ticks)", 0.35),
}
_RESPONSE_LAG = 10
_TIME, _QTY, _SIDE = pl.col("time"), pl.col("qty"), pl.col("side")
_TOUCH = pl.col("bid_size") + pl.col("ask_size")
_IMBALANCE = (pl.col("bid_size") - pl.col("ask_size")) / _TOUCH


def takes_of(live: pl.DataFrame) -> pl.DataFrame:
    """The executions of one instant and side as one trade. `sign` is the taker's side."""
    takes = live.filter("executed").with_columns(mid=MID, imbalance=_IMBALANCE)
    grouped = takes.group_by("time", sign=-_SIDE, maintain_order=True)
    return grouped.agg(pl.first("mid", "imbalance"), size=-_QTY.sum())


def _each_second(live: pl.DataFrame) -> pl.DataFrame:
    """The book at each whole second is the one that the next message meets."""
    times = live["time"].to_numpy()
    return live[times.searchsorted(np.arange(times[0], times[-1] + 1, SECOND))]


def mids_each_second(live: pl.DataFrame) -> Floats:
    return _each_second(live).select(MID).to_series().to_numpy()


def volatility(mids: Floats, seconds: int) -> float:
    """The root mean square of overlapping moves."""
    moves = mids[seconds:] - mids[:-seconds]
    return float(np.sqrt(np.mean(moves**2))) if moves.size else nan


def measured(tape: pl.DataFrame) -> tuple[dict[str, Floats], dict[str, float]]:
    """The samples of `DISTRIBUTIONS` and the `FIGURES` of a tape."""
    live = tape.filter("live").with_columns(distance=_SIDE * (MID - pl.col("price")))
    book, takes, adds = _each_second(live), takes_of(live), live.filter(_QTY > 0)
    cancels = live.filter(_QTY < 0, ~pl.col("executed"))
    ages = cancels.select("order", "time").join(adds.select("order", born="time"), "order")
    mids, signs = mids_each_second(live), takes["sign"].to_numpy()
    sources = {
        "spread": (book, pl.col("ask") - pl.col("bid")),
        "imbalance": (book, _IMBALANCE.abs()),
        "touch": (book, _TOUCH),
        "depth": (book, pl.col("depth")),
        "gap": (live, _TIME.diff().drop_nulls() / SECOND),
        "order_size": (adds, _QTY),
        "order_distance": (adds, pl.col("distance")),
        "cancel_distance": (cancels, pl.col("distance")),
        "time_to_cancel": (ages, (_TIME - pl.col("born")) / SECOND),
        "trade_size": (takes, pl.col("size")),
        "trade_imbalance": (takes, pl.col("imbalance") * pl.col("sign")),
        "move": (book, MID.diff().drop_nulls().abs()),
    }
    samples = {
        name: frame.select(value.cast(pl.Float64)).to_series().to_numpy()
        for name, (frame, value) in sources.items()
    }
    moved = pl.col("sign") * (pl.col("mid").shift(-_RESPONSE_LAG) - pl.col("mid"))
    response = takes.select(moved.mean()).item()
    has_both = signs.size > 2 and np.ptp(signs[1:]) and np.ptp(signs[:-1])
    figures = {
        **{f"volatility_{span}s": volatility(mids, span) for span in (1, 10, 60)},
        "mean_spread": float(samples["spread"].mean()),
        "mean_depth": float(samples["depth"].mean()),
        "messages": live.height / book.height,
        "trades": takes.height / book.height,
        "volume": float(samples["trade_size"].sum()) / book.height,
        "sign_memory": float(np.corrcoef(signs[1:], signs[:-1])[0, 1]) if has_both else nan,
        "response": nan if response is None else response,
    }
    return samples, figures


def deciles(samples: Mapping[str, Floats]) -> dict[str, Floats]:
    """The upper ends of each sample's bins but the last. Deciles that tie are one."""
    tenths = np.arange(1, 10) / 10
    return {
        name: np.unique(np.quantile(values, tenths, method="lower") if values.size else [0.0])
        for name, values in samples.items()
    }


def shares(values: Floats, edges: Floats) -> Floats:
    counts = np.bincount(edges.searchsorted(values), minlength=edges.size + 1)
    return counts / max(values.size, 1)


def total_variation(one: Floats, other: Floats) -> Floats:
    """0 for the same shares and 1 for disjoint ones, along the last axis."""
    return np.asarray(np.abs(one - other).sum(axis=-1) / 2)
