"""A value smoothed from prices."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal, Self

import cython
import numpy as np
from cython import longlong as i64
from pydantic import model_validator

from orderlab.engine.fundamental import Fundamental
from orderlab.errors import InputError
from orderlab.fundamentals.kalman import estimate_variances, smooth
from orderlab.params import Duration, Moment, Params, param
from orderlab.stats.series import Floats, Integers
from orderlab.units import SECOND

MOST_SECONDS = 10_000_000


class SmoothedPathParams(Params):
    points: tuple[tuple[Moment, float], ...] = param(
        (), "[time, price] pairs joined by straight lines; a price file takes their place"
    )
    added: tuple[tuple[Moment, float], ...] = param(
        (), "[time, change] pairs joined likewise and added to the points"
    )
    smoothing: Duration | Literal["estimate"] = param(
        "300s", 'Time constant of the smoother; "0s" for none, or "estimate" to fit it by EM'
    )
    source: str = param("", "Where the points come from, to tell the reader of a result")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for pairs in (self.points, self.added):
            for earlier, later in pairwise(pairs):
                if earlier[0] >= later[0]:
                    raise InputError("the times of a path must rise from each point to the next")
        return self


def _joined_up(points: Sequence[tuple[int, float]], times: Integers) -> Floats:
    return np.interp(times, [time for time, _ in points], [price for _, price in points])


@cython.cclass
class SmoothedPath(Fundamental):
    """Prices taken once a second and Kalman-smoothed (Gao et al. 2024).

    The smoother looks ahead, so the value holds part of any crash in the prices. Before the first
    price and after the last, the path is flat.
    """

    kind = "smoothed_path"
    Params = SmoothedPathParams

    params: SmoothedPathParams
    observed: Any
    path: list[float]

    def __init__(self, params: SmoothedPathParams) -> None:
        self.params = params
        self.observed = None

    def use_prices(self, each_second: object) -> None:
        """Follow these prices, one for each second from time 0, and not the points."""
        self.observed = each_second

    @cython.ccall
    def on_start(self) -> None:
        prices = self.drawn() if self.observed is None else self.observed
        if self.params.smoothing == "estimate":
            prices = smooth(prices, *estimate_variances(prices))[0]
        elif self.params.smoothing:
            prices = smooth(prices, 1.0, (self.params.smoothing / SECOND) ** 2)[0]
        self.path = prices.tolist()

    def drawn(self) -> Floats:
        if not self.params.points:
            raise InputError(f"fundamental {self.name!r} has no points; give some, or a price file")
        last = max([time for time, _ in (*self.params.points, *self.params.added)])
        if last > MOST_SECONDS * SECOND:
            raise InputError(f"fundamental {self.name!r} is over {MOST_SECONDS:,} seconds long")
        times = np.arange(0, last + SECOND, SECOND)
        prices = _joined_up(self.params.points, times)
        if self.params.added:
            prices += _joined_up(self.params.added, times)
        return prices

    @cython.ccall
    def value(self, time: i64) -> float:
        second: i64 = max(time, 0) // 1_000_000_000
        if second + 1 >= len(self.path):
            return self.path[-1]
        before: float = self.path[second]
        after: float = self.path[second + 1]
        return before + (after - before) * (max(time, 0) % 1_000_000_000 * 1e-9)
