"""Traders in order of one metric, on the runs that they share."""

from collections.abc import Mapping
from math import comb

import numpy as np
import polars as pl

from orderlab import stats
from orderlab.lab.frames import bounds
from orderlab.stats.series import Floats
from orderlab.undefined import Undefined

LESS_IS_BETTER = frozenset(
    (
        *("shortfall", "vwap_slippage", "impact", "lasting_impact", "drawdown"),
        *("peak_inventory", "mean_inventory", "time_to_fill", "orders_per_trade"),
    )
)
_SCHEMA = {
    "rank": pl.Int64,
    "trader": pl.String,
    "runs": pl.Int64,
    **dict.fromkeys(("mean", "low", "high", "gap", "gap_low", "gap_high"), pl.Float64),
    "clearly_behind": pl.Boolean,
}


def ranked(values: Mapping[str, Floats], metric: str) -> pl.DataFrame:
    """Best first, with each one's paired gap from the first. Equal means share a rank.

    The first is picked after the fact, so the gaps' intervals hold for all pairs at once
    (Bonferroni). A trader for which no run defines the metric comes last, with no rank.
    """
    known = {name: each for name, each in values.items() if np.isfinite(each).any()}
    shared = np.all([np.isfinite(each) for each in known.values()], axis=0)
    known = {name: each[shared] for name, each in known.items()} if shared.any() else {}
    sign = 1 if metric in LESS_IS_BETTER else -1
    scores = {name: sign * each.mean() for name, each in known.items()}
    order, level = sorted(scores, key=scores.__getitem__), 1 - 0.05 / max(comb(len(known), 2), 1)
    rows = []
    for name in order:
        own, first = known[name], known[order[0]]
        gap: tuple[float | None, ...] = own.mean() - first.mean(), None, None
        paired = stats.paired_difference(first, own, level=level)
        if name == order[0]:
            gap = None, None, None
        elif not isinstance(paired, Undefined) and (np.ptp(own) or np.ptp(first)):
            gap = bounds(paired.estimate)  # runs that are all alike are one, with no interval
        is_clear = None if gap[1] is None or gap[2] is None else gap[1] > 0 or gap[2] < 0
        rank = 1 + sum(score < scores[name] for score in scores.values())
        rows.append((rank, name, own.size, *bounds(stats.mean_interval(own)), *gap, is_clear))
    rows += [(None, name, 0, *[None] * 7) for name in values if name not in known]
    return pl.DataFrame(rows, _SCHEMA, orient="row")
