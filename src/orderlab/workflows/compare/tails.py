"""What a variant does beyond the mean: to quantiles, and to the chance of a large fall."""

from collections.abc import Mapping, Sequence
from math import sqrt
from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from orderlab import stats
from orderlab.errors import InputError
from orderlab.lab.frames import bounds, defined, values_of
from orderlab.lab.sample import Sample
from orderlab.stats import Estimate
from orderlab.stats.series import Floats
from orderlab.undefined import Undefined
from orderlab.workflows.compare.effects import usable

FALL = "trade_amplitude"
_RESAMPLES = 2000
_TOO_FEW = Undefined("too few runs define it")
_SCHEMA = {
    **dict.fromkeys(("variant", "metric", "statistic"), pl.String),
    **dict.fromkeys(("at", "value", "value_low", "value_high"), pl.Float64),
    **dict.fromkeys(("difference", "low", "high"), pl.Float64),
}


def fractions(name: str, given: Any, example: str) -> list[float]:
    is_list = isinstance(given, Sequence) and not isinstance(given, str)
    listed = list(given) if is_list else [given]
    for each in listed:
        if not (isinstance(each, Real) and 0 < float(each) < 1):
            raise InputError(f"{name} is {each!r}; give a fraction between 0 and 1, as {example}")
    return sorted(set(map(float, listed)))


def tails_frame(
    samples: Mapping[str, Sample],
    metrics: Sequence[str],
    quantiles: Sequence[float],
    falls: Sequence[float],
    paired: bool,
    level: float,
) -> pl.DataFrame:
    """A row for each sample and statistic. The first sample's have no difference."""
    baseline, *_ = samples.values()
    asked = [(FALL, "chance", each) for each in falls]
    asked += [(metric, "quantile", each) for metric in metrics for each in quantiles]
    rows = []
    for metric, statistic, at in asked:
        for name, sample in samples.items():
            own = defined(values_of(sample.distinct(), metric))
            before, after = usable(values_of(baseline, metric), values_of(sample, metric), paired)
            if statistic == "chance":
                value = stats.share_interval(int((own > at).sum()), own.size, level=level)
            else:
                value = stats.quantile_interval(own, at, level=level)
            change: Estimate | Undefined = _TOO_FEW
            is_matched = before.size == after.size or not paired
            if sample is not baseline and is_matched and min(before.size, after.size) > 1:
                judge = chance_change if statistic == "chance" else quantile_change
                change = judge(before, after, at, paired, level)
                if sample.is_one_observation and baseline.is_one_observation:
                    change = Estimate(change.value, None, None)
            rows.append((name, metric, statistic, at, *bounds(value), *bounds(change)))
    return pl.DataFrame(rows, schema=_SCHEMA, orient="row")


def chance_change(
    before: Floats, after: Floats, size: float, paired: bool, level: float
) -> Estimate:
    """Newcombe's (1998) interval, from Wilson's two: it has width even if no run falls so far."""
    was, now = before > size, after > size
    old, new = (
        np.array(bounds(stats.share_interval(int(each.sum()), each.size, level=level)), dtype=float)
        for each in (was, now)
    )
    together = 0.0
    if paired and (spread := was.std() * now.std()):
        covariance = (was & now).mean() - was.mean() * now.mean()
        together = min(covariance, max(covariance - 0.5 / was.size, 0)) / spread

    def reach(one: float, other: float) -> float:
        return sqrt(max(one**2 - 2 * together * one * other + other**2, 0))

    change = float(new[0] - old[0])
    below, above = reach(new[0] - new[1], old[2] - old[0]), reach(new[2] - new[0], old[0] - old[1])
    return Estimate(change, change - below, change + above)


def quantile_change(
    before: Floats, after: Floats, share: float, paired: bool, level: float
) -> Estimate:
    """By the bootstrap, with no interval if the runs are too few to bound the quantile itself."""
    change = float(np.quantile(after, share) - np.quantile(before, share))
    if any(None in bounds(stats.quantile_interval(x, share, level=level)) for x in (before, after)):
        return Estimate(change, None, None)
    rng, changes = np.random.default_rng(0), []
    for _ in range(_RESAMPLES):
        first = rng.integers(before.size, size=before.size)
        second = first if paired else rng.integers(after.size, size=after.size)
        changes.append(np.quantile(after[second], share) - np.quantile(before[first], share))
    low, high = np.quantile(changes, [(1 - level) / 2, (1 + level) / 2])
    return Estimate(change, float(low), float(high))
