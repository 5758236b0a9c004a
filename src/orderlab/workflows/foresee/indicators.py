"""Indicators of stress from the public book and tape. Each uses only what had happened by then."""

import numpy as np
import polars as pl

from orderlab.stats.series import Floats, Integers

BASELINE = "recent return"
# Each with its unit, and the sign that makes a higher value more alarming.
INDICATORS = {
    BASELINE: ("bp", -1),
    "depth": ("shares", -1),
    "spread": ("bp", 1),
    "order-flow imbalance": ("depths", -1),
    "VPIN": ("share", 1),
    "resilience": ("share a sample", -1),
    "makers' inventory": ("shares", 1),
}
SAMPLES = 60  # in a window
SLOW = 5  # windows, for the warm-up, VPIN, resilience and the fall that makes a crash
_BUCKETS = 50


def indicators(quotes: pl.DataFrame, trades: pl.DataFrame, times: Integers) -> pl.DataFrame:
    """The mid and the public indicators at evenly spaced times.

    `quotes` has time, bid, ask, bid_size, ask_size and depth at every change, null while there is
    no open two-sided book. `trades` has time, size and the taker's side.
    """
    bid, ask, depth = pl.col("bid"), pl.col("ask"), pl.col("depth")
    flow = _joined(bid, "bid_size", 1) - _joined(ask, "ask_size", -1)
    events = quotes.with_columns(flow=flow.fill_null(0).cum_sum()).unique(
        "time", keep="last", maintain_order=True
    )
    sampled = pl.DataFrame({"time": times}).join_asof(events, on="time")
    mid, before = ((bid + ask) / 2).forward_fill(), depth.shift()
    change, lagged = (
        pl.when(before.is_not_null()).then(depth - before),
        pl.when(depth.is_not_null()).then(before),
    )

    def recent(values: pl.Expr) -> pl.Expr:
        return values.rolling_mean(SAMPLES, min_samples=1)

    def lately(values: pl.Expr) -> pl.Expr:
        return values.rolling_mean(SLOW * SAMPLES, min_samples=SAMPLES)

    variance = lately(lagged**2) - lately(lagged) ** 2
    covariance = lately(change * lagged) - lately(change) * lately(lagged)
    found = {
        "mid": mid,
        BASELINE: 1e4 * (mid / mid.shift(SAMPLES) - 1),
        "depth": recent(depth),
        "spread": recent(1e4 * (ask - bid) / mid),
        "order-flow imbalance": pl.col("flow").diff(SAMPLES) / recent(depth),
        "VPIN": pl.lit(pl.Series(vpin(trades, times))),
        "resilience": pl.when(variance > 1e-9 * lately(lagged**2)).then(-covariance / variance),
    }
    return sampled.select("time", **found).fill_nan(None)


def _joined(price: pl.Expr, size: str, side: int) -> pl.Expr:
    """What one event added to a side's best queue (Cont, Kukanov and Stoikov 2014)."""
    better = side * price.diff()
    return (better >= 0) * pl.col(size) - (better <= 0) * pl.col(size).shift()


def vpin(trades: pl.DataFrame, times: Integers) -> Floats:
    """The mean of |bought - sold| over volume, in the last 50 buckets of equal volume.

    A bucket is a fiftieth of the warm-up's volume. A trade of no known side is half of each.
    """
    sizes = trades["size"].to_numpy().astype(np.float64)
    volume = np.append(0.0, sizes.cumsum())
    net = np.append(0.0, (sizes * trades["side"].fill_null(0).to_numpy()).cumsum())
    by_then = volume[np.searchsorted(trades["time"].to_numpy(), times, "right")]
    warm = min(SLOW * SAMPLES, times.size - 1)
    bucket = by_then[warm] / _BUCKETS
    found = np.full(times.size, np.nan)
    if bucket:
        full = np.floor(by_then[warm:] / bucket + 1e-9).astype(np.int64)
        one_sided = np.abs(np.diff(np.interp(np.arange(full[-1] + 1) * bucket, volume, net)))
        sums = np.append(0.0, one_sided.cumsum())
        found[warm:] = (sums[full] - sums[full - _BUCKETS]) / (_BUCKETS * bucket)
    return found


def crash_onset(mids: pl.Series, fall: float) -> int | None:
    """The first sample after the warm-up that lies `fall` below the recent high."""
    high = mids.rolling_max(SLOW * SAMPLES, min_samples=1)
    fallen = (mids <= (1 - fall) * high).fill_null(False).slice(SLOW * SAMPLES).arg_true()
    return SLOW * SAMPLES + int(fallen[0]) if len(fallen) else None
