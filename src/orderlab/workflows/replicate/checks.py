"""The words in which a finding's criterion is written.

Samples are arrays of one metric over runs. Undefined runs (NaN) are left out.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from orderlab import stats
from orderlab.lab.frames import defined
from orderlab.params import Metric, Unit
from orderlab.runs.wording import with_interval
from orderlab.stats import Estimate
from orderlab.stats.series import Floats
from orderlab.undefined import Undefined

Value = Estimate | Undefined | float
Test = Literal["mann_whitney", "paired", "welch"]

STANDARD_ERRORS = 1.96  # in half a 95% interval
_MOST_LISTED = 4
_RUNS_FOR_A_RANGE = 20  # fewer have no run outside their 5% to 95%


@dataclass(frozen=True)
class Check:
    """One condition of a criterion, and what was measured for it.

    It is `settled` if more runs are unlikely to change whether it holds. It `is_empty` if there
    was nothing to judge, and then it says nothing either way.
    """

    text: str
    holds: bool
    settled: bool = True
    is_empty: bool = False


def nothing_to_judge(text: str) -> Check:
    return Check(text, False, False, is_empty=True)


def mean(values: ArrayLike) -> Estimate | Undefined:
    return stats.mean_interval(defined(values))


def median(values: ArrayLike) -> Estimate | Undefined:
    return stats.median_interval(defined(values))


def quantile(values: ArrayLike, share: float) -> Estimate | Undefined:
    return stats.quantile_interval(defined(values), share)


def share(happened: ArrayLike) -> Estimate | Undefined:
    """The share of runs in which something happened."""
    flags = np.asarray(happened, dtype=bool)
    return stats.share_interval(int(flags.sum()), flags.size)


def joint(statistic: Callable[..., float], *samples: ArrayLike) -> Estimate | Undefined:
    """A statistic of several samples on the same seeds, such as a ratio of means; bootstrapped."""
    table = np.array(samples, dtype=np.float64)
    table = table[:, np.isfinite(table).all(axis=0)]
    with np.errstate(all="ignore"):
        return stats.bootstrap_interval(
            np.arange(table.shape[1]), lambda rows: statistic(*table[:, rows.astype(int)]), seed=0
        )


def difference(before: Floats, after: Floats) -> Estimate | Undefined:
    """The mean after less the mean before, in independent samples, with Welch's interval."""
    found = stats.welch(defined(before), defined(after))
    return found if isinstance(found, Undefined) else found.estimate


def ratio_of_means(top: Floats, bottom: Floats) -> Estimate | Undefined:
    return joint(lambda a, b: a.mean() / b.mean(), top, bottom)


def correlation(x: ArrayLike, y: ArrayLike) -> Estimate | Undefined:
    """Pearson's."""
    return joint(lambda a, b: np.corrcoef(a, b)[0, 1], x, y)


def shown(name: str, value: Value, unit: Unit = "") -> Check:
    """A figure that is reported and not judged."""
    return Check(f"{name} {written(value, unit)}", True)


def written(value: Value, unit: Unit = "") -> str:
    if isinstance(value, Undefined):
        return f"undefined ({value.reason})"
    estimate = value if isinstance(value, Estimate) else Estimate(float(value), None, None)
    return with_interval(estimate, Metric("", unit))


def within(name: str, value: Value, low: float, high: float, unit: Unit = "") -> Check:
    """The estimate lies in a range. That is settled if its interval is on one side of each end."""
    text = f"{name} {written(value, unit)}"
    if isinstance(value, Undefined) or math.isnan(
        value.value if isinstance(value, Estimate) else value
    ):
        return nothing_to_judge(text)
    if not isinstance(value, Estimate):
        return Check(text, bool(low <= value <= high))
    least = -math.inf if value.low is None else value.low
    most = math.inf if value.high is None else value.high
    settled = (low <= least and most <= high) or most < low or high < least
    return Check(text, low <= value.value <= high, settled)


def near(name: str, value: Value, target: float, margin: float, unit: Unit = "") -> Check:
    """At most `margin` from the target."""
    return within(name, value, target - margin, target + margin, unit)


def roughly(value: Estimate | Undefined, target: float, unit: Unit = "") -> Check:
    """Within a quarter of the paper's figure, or within three standard errors."""
    if isinstance(value, Undefined) or value.high is None:
        return nothing_to_judge(written(value, unit))
    quarter, errors = abs(target) / 4, 3 * (value.high - value.value) / STANDARD_ERRORS
    check = near("", value, target, max(quarter, errors), unit)
    return replace(check, settled=check.settled and (errors <= quarter or not check.holds))


def typical(name: str, paper: float, values: Floats, unit: Unit = "") -> Check:
    """The paper's figure lies within the runs' 5% to 95% range."""
    values = defined(values)
    if not values.size:
        return nothing_to_judge(f"{name}: in no run")
    low, high = np.quantile(values, [0.05, 0.95])
    text = f"{name} {written(low, unit)} to {written(high, unit)}"
    return Check(text, bool(low <= paper <= high), values.size >= _RUNS_FOR_A_RANGE)


def above(name: str, value: Value, bound: float, unit: Unit = "") -> Check:
    """At or above."""
    return within(name, value, bound, math.inf, unit)


def below(name: str, value: Value, bound: float, unit: Unit = "") -> Check:
    """At or below."""
    return within(name, value, -math.inf, bound, unit)


def clear_of_zero(name: str, value: Estimate | Undefined, sign: int, unit: Unit = "") -> Check:
    """The whole 95% interval lies on the side of zero that `sign` gives."""
    text = f"{name} {written(value, unit)}"
    if isinstance(value, Undefined) or value.low is None or value.high is None:
        return nothing_to_judge(text)
    holds = min(sign * value.low, sign * value.high) > 0
    return Check(text, holds, holds or max(sign * value.low, sign * value.high) <= 0)


def exceeds(name: str, values: Floats, others: Floats, unit: Unit = "") -> Check:
    """The 95% interval of the paired difference lies above 0."""
    return clear_of_zero(name, mean(values - others), 1, unit)


def alike(name: str, differences: Floats, margin: float, unit: Unit = "") -> Check:
    """The whole 95% interval of a paired difference lies within the margin."""
    check = near(name, mean(differences), 0, margin, unit)
    return replace(check, holds=check.holds and check.settled)


def higher(
    name: str,
    values: ArrayLike,
    than: ArrayLike,
    unit: Unit = "",
    test: Test = "mann_whitney",
    level: float = 0.05,
) -> Check:
    """`values` lie above `than`: by a one-sided rank test, or a two-sided test of the means."""
    centre = median if test == "mann_whitney" else mean
    text = f"{name} {written(centre(values), unit)} against {written(centre(than), unit)}"
    if test == "mann_whitney":
        ranks = stats.mann_whitney(defined(than), defined(values), alternative="higher")
        if isinstance(ranks, Undefined):
            return nothing_to_judge(text)
        p_value, holds = ranks.p_value, ranks.p_value < level
        settled = holds or p_value > 1 - level
    else:
        both = np.isfinite(values) & np.isfinite(than) if test == "paired" else None
        found = (
            stats.welch(defined(than), defined(values))
            if both is None
            else stats.paired_difference(np.asarray(than)[both], np.asarray(values)[both])
        )
        if isinstance(found, Undefined):
            return nothing_to_judge(text)
        p_value, settled = found.p_value, found.p_value < level
        holds = settled and found.estimate.value > 0
    return Check(f"{text}, {_p(p_value)}", holds, settled)


def descending(*samples: Floats, unit: Unit = "") -> Check:
    """Each mean is higher than the next, by Welch's test."""
    steps = every("", (higher("", a, b, test="welch") for a, b in pairwise(samples)))
    means = (written(float(each.mean()), unit) if each.size else "undefined" for each in samples)
    return replace(steps, text=", ".join(means))


def ascending(*samples: Floats, unit: Unit = "") -> Check:
    check = descending(*samples[::-1], unit=unit)
    return replace(check, text=", ".join(check.text.split(", ")[::-1]))


def correlated(name: str, x: ArrayLike, y: ArrayLike, sign: int, level: float = 0.05) -> Check:
    """Spearman's correlation has this sign, by a one-sided test."""
    both = np.isfinite(x) & np.isfinite(y)
    side: stats.Alternative = "higher" if sign > 0 else "lower"
    found = stats.spearman(np.asarray(x)[both], np.asarray(y)[both], alternative=side)
    if isinstance(found, Undefined):
        return nothing_to_judge(f"{name} {written(found)}")
    holds = found.p_value < level
    text = f"{name} {written(found.estimate)}, {_p(found.p_value)}"
    return Check(text, holds, holds or found.p_value > 1 - level)


def falling(text: str, figures: Iterable[float], settled: bool = True) -> Check:
    """Each figure is below the last, with no test."""
    figures = list(figures)
    if len(figures) < 2 or np.isnan(figures).any():
        return nothing_to_judge(text)
    return Check(text, all(a > b for a, b in pairwise(figures)), settled)


def provisional(check: Check) -> Check:
    """A failure settles nothing, since a longer search or more runs may still succeed."""
    return replace(check, settled=check.holds and check.settled)


def every(
    name: str, checks: Iterable[Check], least: int | None = None, between: str = ", "
) -> Check:
    """All of the checks hold, or at `least` so many. A long list shows a few, failures first."""
    found = list(checks)
    if not found:
        return nothing_to_judge(f"{name} in no case")
    judged = [check for check in found if not check.is_empty]
    needed, held = least or len(found), sum(bool(check.holds) for check in judged)
    sure = sum(bool(check.holds and check.settled) for check in judged)
    lost = sum(bool(not check.holds and check.settled) for check in judged)
    listed = found
    if len(found) > _MOST_LISTED:
        listed = sorted(found, key=lambda check: bool(check.holds))[:2]
        name += f" in {held} of {len(found)} cases, such as"
    text = f"{name} {between.join(check.text.strip() for check in listed)}"
    if not judged or held < needed <= held + len(found) - len(judged):
        return nothing_to_judge(text)
    return Check(text, held >= needed, sure >= needed or len(found) - lost < needed)


def _p(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
