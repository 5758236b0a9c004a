"""The lowest price traded in a stretch of the run."""

from math import inf

import cython
from cython import longlong as i64

from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer


@cython.cclass
class LowestTrade(Observer):
    """Hears every trade, since the worst of a sweep is gone before the next sample."""

    start: i64
    end: i64
    lowest: float

    def __init__(self, start: int, end: int | None) -> None:
        self.start, self.end, self.lowest = start, end or 0, inf

    @cython.ccall
    def on_trade(self, trade: Trade) -> None:
        now: i64 = self.clock.now
        if trade.price < self.lowest and self.start <= now and (not self.end or now < self.end):
            self.lowest = trade.price

    def price(self) -> float:
        """In ticks, and infinite before any trade."""
        return self.lowest
