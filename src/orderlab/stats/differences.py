"""Differences between the means of two samples, and how far to trust them."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orderlab.errors import InputError
from orderlab.stats.intervals import Estimate, mean_and_variance, student_interval
from orderlab.stats.series import Floats, as_floats, as_pairs, require_fraction
from orderlab.undefined import Undefined

TOO_FEW = Undefined("a comparison needs at least two values on each side")
_MOST_RUNS = 10**9
_ROUNDING = 4 * float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class Difference:
    """Variant minus baseline, its two-sided p-value, and its size in standard deviations.

    Where nothing varies, p is the limit of the t test: 1 for no difference and 0 for any other.
    """

    estimate: Estimate
    p_value: float
    effect: float | Undefined


def paired_difference(
    baseline: ArrayLike, variant: ArrayLike, *, level: float = 0.95
) -> Difference | Undefined:
    """The paired t test. The effect is the mean difference over the sd of the differences."""
    require_fraction(level=level)
    before, after = as_pairs(baseline, variant, ("baseline", "variant"))
    if before.size < 2:
        return TOO_FEW
    mean, variance = mean_and_variance(after - before)
    # Subtracting leaves rounding error, which must pass neither for spread nor for a difference.
    noise = _ROUNDING * float(max(np.abs(before).max(), np.abs(after).max()))
    if math.sqrt(variance) <= noise:
        mean, variance = (mean if abs(mean) > noise else 0.0), 0.0
    error = math.sqrt(variance / before.size)
    return _t_test(mean, error, before.size - 1, level, _standardised(mean, variance))


def welch(
    baseline: ArrayLike, variant: ArrayLike, *, level: float = 0.95
) -> Difference | Undefined:
    """Welch's t test for independent samples. The effect is Cohen's d."""
    require_fraction(level=level)
    before, after = as_floats(baseline, "baseline"), as_floats(variant, "variant")
    if min(before.size, after.size) < 2:
        return TOO_FEW
    gap, variances = _gap_and_variances(before, after)
    sizes = np.array([before.size, after.size])
    parts = variances / sizes
    total = float(parts.sum())
    freedom = 1 / float(((parts / total) ** 2 / (sizes - 1)).sum()) if total else 1.0
    return _t_test(gap, math.sqrt(total), freedom, level, cohens_d(before, after))


def cohens_d(baseline: ArrayLike, variant: ArrayLike) -> float | Undefined:
    """The difference of the means over the root mean of the two variances."""
    before, after = as_floats(baseline, "baseline"), as_floats(variant, "variant")
    if min(before.size, after.size) < 2:
        return TOO_FEW
    gap, variances = _gap_and_variances(before, after)
    return _standardised(gap, float(variances.mean()))


def holm(p_values: ArrayLike) -> list[float]:
    """P-values corrected for their number by Holm's step-down method, in the order given."""
    raw = as_floats(p_values, "p_values")
    if ((raw < 0) | (raw > 1)).any():
        raise InputError("p_values must lie between 0 and 1")
    order = np.argsort(raw)
    corrected = np.empty_like(raw)
    corrected[order] = np.maximum.accumulate(raw[order] * np.arange(raw.size, 0, -1))
    return [min(1.0, float(p_value)) for p_value in corrected]


def runs_to_settle(
    baseline: ArrayLike, variant: ArrayLike, *, level: float = 0.95, power: float = 0.8
) -> int | Undefined:
    """How many pairs in all would detect the observed difference, if it is the true one."""
    from scipy.stats import nct, t

    require_fraction(power=power)
    difference = paired_difference(baseline, variant, level=level)
    if isinstance(difference, Undefined):
        return difference
    if isinstance(difference.effect, Undefined):
        return 2  # the same difference in every pair
    if difference.effect == 0:
        return Undefined("the means are equal, so there is no difference to detect")
    effect = abs(difference.effect)

    def detects(pairs: int) -> bool:
        critical = t.ppf((1 + level) / 2, pairs - 1)
        shift = min(effect * math.sqrt(pairs), 1e4)  # SciPy gives NaN for enormous shifts
        return bool(np.sum(nct.sf(critical, pairs - 1, [shift, -shift])) >= power)

    enough = 2
    while not detects(enough):
        enough *= 2
        if enough > _MOST_RUNS:
            return Undefined("the difference is too small for any feasible number of runs")
    return bisect_left(range(enough), True, lo=enough // 2 + 1, key=detects)


def _gap_and_variances(before: Floats, after: Floats) -> tuple[float, Floats]:
    means, variances = np.transpose([mean_and_variance(before), mean_and_variance(after)])
    gap = float(means[1] - means[0])
    return (gap if abs(gap) > _ROUNDING * np.abs(means).max() else 0.0), variances


def _standardised(gap: float, variance: float) -> float | Undefined:
    if variance > 0:
        return gap / math.sqrt(variance)
    return Undefined("there is no spread to measure the difference against") if gap else 0.0


def _t_test(
    gap: float, error: float, freedom: float, level: float, effect: float | Undefined
) -> Difference:
    from scipy.special import stdtr

    p_value = 2 * float(stdtr(freedom, -abs(gap) / error)) if error else float(gap == 0)
    return Difference(student_interval(gap, error, freedom, level), p_value, effect)
