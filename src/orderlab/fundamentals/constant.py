"""A value that stands still."""

import cython
from cython import longlong as i64

from orderlab.engine.fundamental import Fundamental
from orderlab.params import REQUIRED, Params, param


class ConstantParams(Params):
    value: float = param(REQUIRED, "The value", "price")


@cython.cclass
class Constant(Fundamental):
    """A fixed value. To shock it, let an `announcement` follow it."""

    kind = "constant"
    Params = ConstantParams

    level: float

    def __init__(self, params: ConstantParams) -> None:
        self.level = params.value

    @cython.ccall
    def value(self, time: i64) -> float:
        return self.level
