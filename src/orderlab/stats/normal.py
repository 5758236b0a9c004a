"""Whether a sample looks normal."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from orderlab.stats.intervals import mean_and_variance
from orderlab.stats.series import as_floats
from orderlab.undefined import Undefined


@dataclass(frozen=True)
class Normality:
    """The largest gap between the sample's distribution function and the normal one."""

    distance: float
    p_value: float


def normality(values: ArrayLike, *, standardise: bool = True) -> Normality | Undefined:
    """The Kolmogorov-Smirnov test against the standard normal law.

    Standardising by the sample's own mean and sd makes the test slow to reject. Without it, any
    sample whose mean is not 0 or whose sd is not 1 is rejected, whatever its shape.
    """
    from scipy.stats import kstest

    sample = as_floats(values)
    if sample.size < 3:
        return Undefined("a test of normality needs at least three values")
    if standardise:
        mean, variance = mean_and_variance(sample)
        if not variance:
            return Undefined("the values are all the same")
        sample = (sample - mean) / math.sqrt(variance)
    result = kstest(sample, "norm")
    return Normality(float(result.statistic), float(result.pvalue))
