"""The uncertainty of a series' moments, by moving-block bootstrap."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orderlab.errors import InputError
from orderlab.stats import moments
from orderlab.stats.intervals import Estimate, normal_margin
from orderlab.stats.series import as_floats, require_fraction, require_positive
from orderlab.undefined import Undefined

_FEWEST_BLOCKS = 8
_FEWEST_RETURNS = 40
# How many consecutive returns a moment looks at. Shorter blocks destroy what it measures.
_REACH = {
    name: lag + moments.SMOOTHED_LAGS
    for name, lag in (moments.RETURN_LAGS | moments.SQUARED_LAGS).items()
} | {"return_acf_1": 2, "log_minute_sd": moments.RETURNS_PER_MINUTE}


@dataclass(frozen=True)
class MomentBootstrap:
    """The moments of a series and of its resamples.

    An interval is the value plus or minus a normal multiple of the sd over resamples (1.96 at
    95%), as in the coverage ratio of Gao et al. (2024). An sd is positive, so it is safe to divide
    by, or else undefined, and then the interval has no bounds.
    """

    estimates: dict[str, Estimate | Undefined]
    standard_deviations: dict[str, float | Undefined]
    resampled: tuple[moments.Moments, ...]
    block: int
    shortened_because: str | None


def bootstrap_moments(
    returns: ArrayLike | Undefined,
    seed: int,
    *,
    resamples: int = 200,
    block: int = 1800,
    level: float = 0.95,
    periods_per_year: float = moments.TRADING_SECONDS_PER_YEAR,
) -> MomentBootstrap | Undefined:
    """Resample blocks of returns, shortened if need be so that the series holds eight."""
    require_fraction(level=level)
    require_positive(block=block)
    if resamples < 2:
        raise InputError(f"resamples is {resamples}; give 2 or more")
    if isinstance(returns, Undefined):
        return returns
    values = as_floats(returns, "returns")
    if values.size < _FEWEST_RETURNS:
        return Undefined(f"a bootstrap needs {_FEWEST_RETURNS} returns and there are {values.size}")
    used = min(block, values.size // _FEWEST_BLOCKS)
    reason = None
    if used < block:
        reason = (
            f"{values.size:,} returns hold fewer than {_FEWEST_BLOCKS} blocks of {block:,}, "
            f"so blocks of {used:,} were used"
        )

    from arch.bootstrap import MovingBlockBootstrap

    sampler = MovingBlockBootstrap(used, values, seed=np.random.default_rng(seed))
    resampled = tuple(
        moments.moments(values[sampler.update_indices()], periods_per_year=periods_per_year)
        for _ in range(resamples)
    )
    observed = moments.moments(values, periods_per_year=periods_per_year)
    deviations = {
        name: value if isinstance(value, Undefined) else _deviation(name, resampled, used)
        for name, value in observed.items()
    }
    estimates = {name: _estimate(observed[name], deviations[name], level) for name in observed}
    return MomentBootstrap(estimates, deviations, resampled, used, reason)


def reach(name: str) -> int:
    """The shortest block that keeps what a moment measures."""
    return _REACH.get(name, 1)


def _deviation(name: str, resampled: tuple[moments.Moments, ...], block: int) -> float | Undefined:
    if reach(name) > block:
        return Undefined(f"blocks of {block} returns are too short to keep {name}")
    draws = [draw for resample in resampled if not isinstance(draw := resample[name], Undefined)]
    if len(draws) < len(resampled):
        return Undefined(f"{name} has no value in {len(resampled) - len(draws)} of the resamples")
    deviation = float(np.std(draws, ddof=1))
    if deviation <= 1e-9 * max(1e-3, abs(draws[0])):
        return Undefined(f"{name} is the same in every resample, as in a periodic or flat series")
    return deviation


def _estimate(
    value: float | Undefined, deviation: float | Undefined, level: float
) -> Estimate | Undefined:
    if isinstance(value, Undefined):
        return value
    if isinstance(deviation, Undefined):
        return Estimate(value, None, None)
    margin = normal_margin(deviation, level)
    return Estimate(value, value - margin, value + margin)
