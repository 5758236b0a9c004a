"""How often a test would detect a difference, at a given number of runs."""

import math
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from orderlab.errors import InputError, require_known
from orderlab.stats.differences import TOO_FEW, paired_difference, welch
from orderlab.stats.intervals import Estimate, normal_margin
from orderlab.stats.ranks import rank_p_values
from orderlab.stats.series import Floats, as_floats, as_pairs, require_fraction, require_positive
from orderlab.undefined import Undefined

Test = Literal["means", "ranks"]

MOST_POWER_RUNS = 100_000
_VALUES_AT_ONCE = 250_000


def power(
    baseline: ArrayLike,
    variant: ArrayLike,
    runs: int,
    *,
    test: Test = "means",
    paired: bool = False,
    alpha: float = 0.05,
    seed: int = 0,
    resamples: int = 1000,
) -> Estimate | Undefined:
    """The share of resamples, of `runs` values a side, in which a two-sided test has p < `alpha`.

    Means are tested by the paired t test or Welch's, and ranks by Wilcoxon's or Mann and Whitney's.
    The samples only estimate the true difference; the 95% interval allows for that, by a normal
    approximation. It is wide unless they hold several times `runs` values.
    """
    require_power_settings([runs], test, alpha)
    require_positive(resamples=resamples)
    before, after = as_floats(baseline, "baseline"), as_floats(variant, "variant")
    if paired:
        as_pairs(before, after, ("baseline", "variant"))
    if min(before.size, after.size) < 2:
        return TOO_FEW
    rng, detected = np.random.default_rng(seed), 0
    batch = max(_VALUES_AT_ONCE // runs, 1)
    for done in range(0, resamples, batch):
        shape = min(batch, resamples - done), runs
        rows = rng.integers(before.size, size=shape)
        others = rows if paired else rng.integers(after.size, size=shape)
        detected += int((_p_values(before[rows], after[others], test, paired) < alpha).sum())
    share = detected / resamples
    observed = float(_p_values(before[None], after[None], test, paired)[0])
    scale = math.sqrt(runs * (1 / before.size + 1 / after.size) / 2)
    low, high = _plausible(observed, scale, alpha)
    return Estimate(share, min(low, share), max(high, share))


def require_power_settings(sizes: list[int], test: str, alpha: float) -> None:
    """Refuse bad settings, which an experiment does before it makes any run."""
    require_known("test", test, get_args(Test))
    if not isinstance(alpha, int | float):
        raise InputError(f"alpha is {alpha!r}; give a fraction above 0 and below 1")
    require_fraction(alpha=alpha)
    for runs in sizes:
        if not isinstance(runs, int | np.integer) or not 2 <= runs <= MOST_POWER_RUNS:
            raise InputError(
                f"power is for a whole number of runs from 2 to {MOST_POWER_RUNS:,}, not {runs!r}"
            )


def _p_values(before: Floats, after: Floats, test: Test, paired: bool) -> Floats:
    """One for each row."""
    if test == "ranks":
        return rank_p_values(before, after, paired=paired)
    found = map(paired_difference if paired else welch, before, after)
    return np.array([1.0 if isinstance(each, Undefined) else each.p_value for each in found])


def _plausible(p_value: float, scale: float, alpha: float) -> tuple[float, float]:
    """The power at each end of the interval for the observed z, which grows as the root of runs."""
    from scipy.special import ndtr, ndtri

    z, critical, margin = -ndtri(p_value / 2), -ndtri(alpha / 2), normal_margin(1.0, 0.95)
    ends = np.array([max(z - margin, 0.0), z + margin]) * scale
    low, high = ndtr(ends - critical) + ndtr(-ends - critical)
    return float(low), float(high)
