"""The base class of rules for who acts next."""

import cython

from orderlab.engine.part import Part
from orderlab.engine.trader import Trader
from orderlab.errors import InputError


class Schedule(Part):
    """Gives turns to its `traders`, who then get no wake-up of their own at the start.

    `weights` holds the running total of their weights, for `pick`.
    """

    traders: list[Trader]
    weights: list[float]

    def call(self, trader: Trader) -> None:
        """Run a trader's `on_wake`, and then whatever that set off at this instant."""
        trader._perform()
        if self.clock.deferred:
            self.clock.settle()
        self.clock.acting = self._slot

    def pick(self, draw: float) -> Trader:
        """Turn a draw from [0, 1) into a trader, by weight."""
        low: cython.Py_ssize_t = 0
        high: cython.Py_ssize_t = len(self.weights) - 1
        if high < 0 or self.weights[high] <= 0:
            raise InputError(f"schedule {self.name!r} has no trader with a weight above 0")
        total: float = self.weights[high]
        while low < high:
            middle: cython.Py_ssize_t = (low + high) >> 1
            reached: float = self.weights[middle]
            if reached > draw * total:
                high = middle
            else:
                low = middle + 1
        return self.traders[low]
