"""A value that moves at random times."""

from math import sqrt

import cython
from cython import longlong as i64

from orderlab.engine.column import Column
from orderlab.engine.fundamental import Fundamental
from orderlab.params import REQUIRED, Duration, NonNegative, Params, param


class RandomWalkParams(Params):
    value: float = param(REQUIRED, "The first value", "price")
    volatility: NonNegative = param(REQUIRED, "Standard deviation of a second's change", "price")
    interval: Duration = param("10s", "Mean time between moves", gt=0)


@cython.cclass
class RandomWalk(Fundamental):
    """News arrives as a Poisson process, and each piece moves the value by a normal step.

    A longer `interval` gives the same volatility in fewer and larger jumps.
    """

    kind = "random_walk"
    Params = RandomWalkParams

    interval: float
    jump_sd: float
    times: Column
    path: list[float]
    next_move: i64

    def __init__(self, params: RandomWalkParams) -> None:
        self.interval = params.interval
        self.jump_sd = params.volatility * sqrt(params.interval / 1e9)
        self.times = Column()
        self.times.append(0)
        self.path = [params.value]

    @cython.ccall
    def on_start(self) -> None:
        self.next_move = self.wait()

    @cython.cfunc
    def wait(self) -> i64:
        gap: i64 = cython.cast(i64, min(self.rng.exponential(self.interval), 4e18))
        return gap + 1

    @cython.ccall
    def value(self, time: i64) -> float:
        while self.next_move <= time:
            self.times.append(self.next_move)
            self.path.append(self.path[-1] + self.rng.normal(0.0, self.jump_sd))
            self.next_move += self.wait()
        if time >= self.times.data[self.times.size - 1]:
            return self.path[-1]
        return self.path[max(self.times.count_up_to(time) - 1, 0)]
