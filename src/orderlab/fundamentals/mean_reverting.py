"""A value that wanders and is pulled back."""

from math import inf
from typing import Self

import cython
from cython import longlong as i64
from pydantic import model_validator

from orderlab.engine.fundamental import Fundamental
from orderlab.errors import InputError
from orderlab.params import REQUIRED, Duration, NonNegative, Params, Probability, param


class MeanRevertingParams(Params):
    mean: float = param(REQUIRED, "The first value, and the one that it returns to", "price")
    reversion: Probability = param(0.2, "Share of the gap to the mean that each move closes")
    shock_sd: NonNegative = param(REQUIRED, "Standard deviation of each move's shock", "price")
    interval: Duration = param("1 step", "Time between moves", gt=0)
    lowest: float | None = param(None, "It is kept at or above this", "price")
    highest: float | None = param(None, "It is kept at or below this", "price")

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.lowest, self.highest
        return -inf if low is None else low, inf if high is None else high

    @model_validator(mode="after")
    def _mean_is_in_range(self) -> Self:
        if not self.bounds[0] <= self.mean <= self.bounds[1]:
            raise InputError("the mean is not between lowest and highest; move one of them")
        return self


@cython.cclass
class MeanReverting(Fundamental):
    """Each interval it closes part of the gap to its mean, and takes a normal shock (Liu 2024)."""

    kind = "mean_reverting"
    Params = MeanRevertingParams

    mean: float
    reversion: float
    shock_sd: float
    interval: i64
    lowest: float
    highest: float
    path: list[float]
    latest: float
    latest_from: i64

    def __init__(self, params: MeanRevertingParams) -> None:
        self.mean, self.reversion, self.shock_sd = params.mean, params.reversion, params.shock_sd
        self.interval = params.interval
        self.lowest, self.highest = params.bounds
        self.path = [params.mean]
        self.latest, self.latest_from = params.mean, 0

    def law(self) -> tuple[float, float, float, int]:
        """Return its mean, reversion, shock_sd and interval, for those who forecast it."""
        return self.mean, self.reversion, self.shock_sd, self.interval

    @cython.ccall
    def on_start(self) -> None:
        self.wake_in(0)

    @cython.ccall
    def on_wake(self) -> None:
        """Draw one move ahead, so that the value is there for whoever asks first."""
        self.latest, self.latest_from = self.path[-1], self.clock.now
        moved: float = self.latest + self.reversion * (self.mean - self.latest)
        moved += self.rng.normal(0.0, self.shock_sd)
        self.path.append(min(max(moved, self.lowest), self.highest))
        self.wake_in(self.interval)

    @cython.ccall
    def value(self, time: i64) -> float:
        if 0 <= time - self.latest_from < self.interval:
            return self.latest
        return self.path[min(time // self.interval, len(self.path) - 1)]
