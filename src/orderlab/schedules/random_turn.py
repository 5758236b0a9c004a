"""One trader at a time, picked at random."""

import cython
from cython import longlong as i64

from orderlab.engine.schedule import Schedule
from orderlab.params import REQUIRED, Duration, Params, param


class RandomTurnParams(Params):
    interval: Duration = param("1 step", "Time between rounds", gt=0)


@cython.cclass
class RandomTurn(Schedule):
    """Each round, one trader is drawn by weight, with replacement."""

    kind = "random_turn"
    Params = RandomTurnParams

    interval: i64

    def __init__(self, params: RandomTurnParams) -> None:
        self.interval = params.interval

    @cython.ccall
    def on_start(self) -> None:
        self.wake_in(0)

    @cython.ccall
    def on_wake(self) -> None:
        if self.traders:
            self.call(self.pick(self.rng.random()))
        self.wake_in(self.interval)


class PoissonParams(Params):
    mean_gap: Duration = param(REQUIRED, "Mean time between arrivals", gt=0)


@cython.cclass
class Poisson(Schedule):
    """Arrivals come at exponential gaps, and each calls one trader, drawn by weight."""

    kind = "poisson"
    Params = PoissonParams

    mean_gap: float

    def __init__(self, params: PoissonParams) -> None:
        self.mean_gap = params.mean_gap

    @cython.ccall
    def on_start(self) -> None:
        self.wake_in(self.rng.exponential(self.mean_gap))

    @cython.ccall
    def on_wake(self) -> None:
        if self.traders:
            self.call(self.pick(self.rng.random()))
        self.wake_in(self.rng.exponential(self.mean_gap))
