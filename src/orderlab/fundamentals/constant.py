"""A value that changes only by shocks."""

import cython
from cython import longlong as i64

from orderlab.engine.fundamental import Fundamental
from orderlab.params import REQUIRED, Moment, Params, param


class Jump(Params):
    time: Moment = param(REQUIRED, "When the value changes")
    change: float = param(REQUIRED, "What is added to it", "price")


class ConstantParams(Params):
    value: float = param(REQUIRED, "The value at the start", "price")
    shocks: tuple[Jump, ...] = param((), "Changes, each { time, change }")


@cython.cclass
class Constant(Fundamental):
    """A fixed value. Each shock changes it from exactly its time on."""

    kind = "constant"
    Params = ConstantParams

    first: float
    shocks: list[tuple[int, float]]

    def __init__(self, params: ConstantParams) -> None:
        self.first = params.value
        self.shocks = [(shock.time, shock.change) for shock in params.shocks]

    @cython.ccall
    def value(self, time: i64) -> float:
        value: float = self.first
        since: i64
        change: float
        for since, change in self.shocks:
            if time >= since:
                value += change
        return value
