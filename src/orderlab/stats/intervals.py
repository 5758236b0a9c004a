"""Estimates from one sample, with confidence intervals."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from orderlab.errors import InputError
from orderlab.stats.series import Floats, as_floats, require_fraction, require_positive
from orderlab.undefined import Undefined

NO_VALUES = Undefined("there are no values")


@dataclass(frozen=True)
class Estimate:
    """A value and its confidence interval. A bound that the data cannot give is None."""

    value: float
    low: float | None
    high: float | None


def mean_interval(values: ArrayLike, *, level: float = 0.95) -> Estimate | Undefined:
    """The mean, with Student's t interval."""
    require_fraction(level=level)
    sample = as_floats(values)
    if sample.size == 0:
        return NO_VALUES
    if sample.size == 1:
        return Estimate(float(sample[0]), None, None)
    mean, variance = mean_and_variance(sample)
    return student_interval(mean, math.sqrt(variance / sample.size), sample.size - 1, level)


def quantile_interval(
    values: ArrayLike, quantile: float, *, level: float = 0.95
) -> Estimate | Undefined:
    """A quantile, between the two order statistics that cover it for any distribution."""
    from scipy.stats import binom

    require_fraction(quantile=quantile, level=level)
    sample = as_floats(values)
    if sample.size == 0:
        return NO_VALUES
    ordered = np.sort(sample)
    below, tail = binom(sample.size, quantile), (1 - level) / 2
    low, high = (
        float(ordered[rank]) if 0 <= rank < sample.size else None
        for rank in (int(below.ppf(tail)) - 1, int(below.isf(tail)))
    )
    return Estimate(float(np.quantile(sample, quantile)), low, high)


def median_interval(values: ArrayLike, *, level: float = 0.95) -> Estimate | Undefined:
    """The median, with a distribution-free interval. At 95% that takes six values."""
    return quantile_interval(values, 0.5, level=level)


def share_interval(successes: int, trials: int, *, level: float = 0.95) -> Estimate | Undefined:
    """The share of trials that succeeded, with Wilson's interval."""
    from scipy.stats import binomtest

    require_fraction(level=level)
    if not 0 <= successes <= trials or successes % 1 or trials % 1:
        raise InputError(
            f"{successes} of {trials} is not a share; give whole counts, successes first"
        )
    if trials == 0:
        return NO_VALUES
    bounds = binomtest(int(successes), int(trials)).proportion_ci(level, method="wilson")
    return Estimate(float(successes / trials), float(bounds.low), float(bounds.high))


def bootstrap_interval(
    values: ArrayLike,
    statistic: Callable[[Floats], float | np.floating | Undefined],
    seed: int,
    *,
    level: float = 0.95,
    resamples: int = 2000,
) -> Estimate | Undefined:
    """Any statistic of independent values, with a percentile bootstrap interval.

    There are no bounds if the statistic has no value on some resample.
    """
    require_fraction(level=level)
    require_positive(resamples=resamples)
    sample = as_floats(values)
    if sample.size == 0:
        return NO_VALUES
    value = statistic(sample)
    if isinstance(value, Undefined):
        return value
    if not math.isfinite(value):
        return Undefined("the statistic has no finite value on this sample")
    unbounded = Estimate(float(value), None, None)
    if sample.size == 1:
        return unbounded
    rng = np.random.default_rng(seed)
    draws = np.empty(resamples)
    for index in range(resamples):
        draw = statistic(rng.choice(sample, sample.size))
        if isinstance(draw, Undefined) or not math.isfinite(draw):
            return unbounded
        draws[index] = draw
    low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2])
    return Estimate(float(value), float(low), float(high))


def mean_and_variance(sample: Floats) -> tuple[float, float]:
    """Of two or more values. Exact for a constant sample, where summing would leave a residue."""
    shifted = sample - sample[0]
    return float(sample[0] + shifted.mean()), float(shifted.var(ddof=1))


def student_interval(value: float, error: float, freedom: float, level: float) -> Estimate:
    """`value` with the t interval for its standard error and degrees of freedom."""
    from scipy.special import stdtrit

    margin = error * float(stdtrit(freedom, (1 + level) / 2))
    return Estimate(value, value - margin, value + margin)


def normal_margin(error: float, level: float) -> float:
    """Half the width of the normal interval for a standard error."""
    return error * NormalDist().inv_cdf((1 + level) / 2)
