"""The thesis's figures, worked out from the metrics of runs."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from orderlab import stats
from orderlab.lab.frames import defined, values_of
from orderlab.stats import Estimate
from orderlab.stats.series import Floats
from orderlab.studies.gylfason2012.experiments import share_for
from orderlab.undefined import Undefined
from orderlab.workflows.replicate.checks import difference
from orderlab.workflows.replicate.study import Cells

THESIS_RUNS = 1000
RAMPING_LEVEL = 0.01
STRATEGIES = {
    "nzi": "NZI",
    "trend": "Trend",
    "ema": "EMA",
    "rsi": "RSI",
    "ema_rsi": "EMA+RSI",
    "williams": "%R",
}
# Totals and shares leave out the zero-intelligence traders, as the thesis's do.
COUNTED = (*STRATEGIES, "ramper")


def total(runs: Cells, metric: str, groups: Iterable[str] = COUNTED) -> Floats:
    """Each run's sum over groups. A group that took no part adds nothing."""
    summed: Floats = np.nansum([_of(runs, group, metric) for group in groups], axis=0)
    return np.where(np.isnan(runs["trades"]), np.nan, summed)


def mean_price(runs: Cells, groups: Iterable[str] = COUNTED) -> Floats:
    """Each run's mean price over the trades of these groups. Every trade is of one unit."""
    with np.errstate(all="ignore"):
        return total(runs, "turnover", groups) / total(runs, "trades", groups)


def price_sd(runs: Cells, groups: Iterable[str] = COUNTED) -> Floats:
    """Each run's sd of those prices, pooled from the groups' own."""
    centre, squares = mean_price(runs, groups), []
    for group in groups:
        trades = _of(runs, group, "trades")
        squares.append((trades - 1) * _of(runs, group, "price_sd") ** 2)
        squares.append(trades * (_of(runs, group, "mean_price") - centre) ** 2)
    count = total(runs, "trades", groups)
    pooled: Floats = np.sqrt(np.nansum(squares, axis=0) / np.where(count > 1, count - 1, np.nan))
    return pooled


def _of(runs: Cells, group: str, metric: str) -> Floats:
    return np.concatenate([values_of(sample, f"{group}.{metric}") for sample in runs.samples])


def closes(runs: Cells, share: float) -> Floats:
    return defined(runs.at(ramp_share=share)["close"])


def shift(runs: Cells, share: float) -> Estimate | Undefined:
    """A state's mean close less the reference state's."""
    return difference(closes(runs, 0.0), closes(runs, share))


def shift_at_gap(runs: Cells, gap: int) -> Estimate | Undefined:
    return shift(runs.at(mean_gap=f"{gap}s"), share_for(gap))


def ramping_power(runs: Cells, share: float) -> Estimate | Undefined:
    return power(closes(runs, 0.0), closes(runs, share), RAMPING_LEVEL)


def power(before: Floats, after: Floats, level: float) -> Estimate | Undefined:
    """How often the thesis's Mann-Whitney test, on its number of runs, would reject."""
    return _power(defined(before).tobytes(), defined(after).tobytes(), level)


@lru_cache(maxsize=32)  # findings and exhibits ask for the same few, and each takes a while
def _power(before: bytes, after: bytes, level: float) -> Estimate | Undefined:
    samples = np.frombuffer(before), np.frombuffer(after)
    return stats.power(*samples, THESIS_RUNS, test="ranks", alpha=level)


def rank_p_value(before: Floats, after: Floats) -> float | None:
    found = stats.mann_whitney(defined(before), defined(after))
    return None if isinstance(found, Undefined) else found.p_value
