"""How far a series is from a target, and whether that is further than chance would put it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from orderlab.errors import InputError
from orderlab.fundamentals.kalman import smooth
from orderlab.stats import moments
from orderlab.stats.moment_bootstrap import bootstrap_moments, reach
from orderlab.stats.moments import ALL_MOMENTS, PAPER_MOMENTS, Moments
from orderlab.stats.series import Floats
from orderlab.undefined import Undefined
from orderlab.units import SECOND
from orderlab.workflows.calibrate.target import Target

Distance = Literal["strict", "paper"]
DISTANCES: tuple[Distance, ...] = ("strict", "paper")
LEVEL = 0.05
COVERING_SDS = 1.96

_PAPER_PARTS = (("hill",), ("volatility",), tuple(moments.RETURN_LAGS), tuple(moments.SQUARED_LAGS))
_CONTROL_SMOOTHING = 300 * SECOND
_CONTROL_PERSISTENCE = 0.995  # over a second


def moments_of(prices: Floats, interval: int) -> Moments:
    return moments.moments(moments.log_returns(prices), periods_per_year=_periods(interval))


def _periods(interval: int) -> float:
    return moments.TRADING_SECONDS_PER_YEAR * SECOND / interval


@dataclass(frozen=True, eq=False)
class MomentCriterion:
    """A target's moments, and how much they vary over block-bootstrap resamples of its returns.

    Series are rows of `names`. NaN is a moment with no value, which is infinitely far away.
    """

    names: tuple[str, ...]
    observed: Floats
    deviations: Floats
    resampled: Floats
    notes: tuple[str, ...]

    @classmethod
    def of(cls, target: Target, seed: int) -> Self:
        returns = moments.log_returns(target.prices)
        found = bootstrap_moments(returns, seed, periods_per_year=_periods(target.interval))
        if isinstance(found, Undefined):
            raise InputError(f"{target.name} cannot be fitted: {found.reason}")
        names = tuple(name for name in ALL_MOMENTS if reach(name) <= found.block)
        deviations = [found.standard_deviations[name] for name in names]
        for deviation in deviations:
            if isinstance(deviation, Undefined):
                raise InputError(
                    f"{target.name} cannot be fitted: {deviation.reason}. A distance is measured "
                    "in bootstrap deviations, so give a series whose returns vary by chance"
                )
        notes = [f"{found.shortened_because}."] if found.shortened_because else []
        if left_out := [name for name in ALL_MOMENTS if name not in names]:
            notes.append(f"Blocks so short cannot keep {', '.join(left_out)}; they are left out.")
        observed = _rows([moments_of(target.prices, target.interval)], names)[0]
        resampled = _rows(found.resampled, names)
        return cls(names, observed, np.array(deviations), resampled, tuple(notes))

    def distances(self, series: Floats, distance: Distance) -> Floats:
        """`strict` is the mean gap in bootstrap sd. `paper` is D of Gao et al. (2024)."""
        if distance == "strict":
            found = (np.abs(series - self.observed) / self.deviations).mean(axis=1)
        else:
            found = (self._parts(series) * self.weights()).sum(axis=1)
        return np.where(np.isnan(found), np.inf, found)

    def weights(self) -> Floats:
        """Of the paper's four parts: each the inverse of its bootstrap variance, summing to 1."""
        inverse: Floats = 1 / self._parts(self.resampled).var(axis=0, ddof=1)
        return inverse / float(inverse.sum())

    def _parts(self, series: Floats) -> Floats:
        gaps = np.abs(series - self.observed)
        parts = [np.isin(self.names, part) for part in _PAPER_PARTS]
        return np.column_stack([gaps[:, part].mean(axis=1) for part in parts if part.any()])

    def threshold(self, distance: Distance) -> float:
        """The distance that the target's own resamples pass one time in twenty."""
        return float(np.quantile(self.distances(self.resampled, distance), 1 - LEVEL))

    def passes(self, series: Floats, distance: Distance) -> Floats:
        """Whether each series is within the threshold. The mean of these is the p-value."""
        return (self.distances(series, distance) <= self.threshold(distance)).astype(np.float64)

    def coverage(self, series: Floats) -> dict[str, float]:
        """For each moment, the share of series within 1.96 bootstrap sd of the target's."""
        covered = np.abs(series - self.observed) <= COVERING_SDS * self.deviations
        return dict(zip(self.names, covered.mean(axis=0).tolist(), strict=True))

    def paper_coverage(self, series: Floats) -> dict[str, float]:
        return {k: share for k, share in self.coverage(series).items() if k in PAPER_MOMENTS}

    def control(self, target: Target, tick: float | None, count: int, seed: int) -> Floats:
        """Series with no market in them: the smoothed target plus AR(1) noise, on the tick."""
        from scipy.signal import lfilter

        prices, rng = target.prices, np.random.default_rng([seed, 1])
        trend = smooth(prices, 1.0, (_CONTROL_SMOOTHING / target.interval) ** 2)[0]
        persistence = _CONTROL_PERSISTENCE ** (target.interval / SECOND)
        deviation, drawn = np.diff(prices).std(ddof=1), []
        for _ in range(count):
            shocks = rng.normal(0, deviation, prices.size)
            path = trend + lfilter([1.0], [1.0, -persistence], shocks)
            on_tick = np.round(path / tick) * tick if tick else path
            drawn.append(moments_of(on_tick, target.interval))
        return _rows(drawn, self.names)


def _rows(series: Iterable[Moments], names: tuple[str, ...]) -> Floats:
    return np.array(
        [[np.nan if isinstance(one[k], Undefined) else one[k] for k in names] for one in series]
    )
