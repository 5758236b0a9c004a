"""Turns when the best prices move."""

import cython
from cython import bint, longlong as i64

from orderlab.engine.observer import Observer
from orderlab.engine.schedule import Schedule
from orderlab.engine.trader import Trader
from orderlab.params import Params


@cython.cclass
class QuoteChange(Schedule):
    """A trader has one turn at the start, and one whenever it sees a best price change.

    It sees the change after its delays for data and thinking. Changes that it has not yet had a
    turn for count as one if they happen at one instant.
    """

    kind = "quote_change"
    Params = Params

    def __init__(self, params: object = None) -> None:
        pass

    @cython.ccall
    def on_start(self) -> None:
        trader: Trader
        for trader in self.traders:
            trader.venue.shared(QuoteAlarm, trader.rng.name).arm(self, trader)
            trader.wake_in(0)


@cython.cclass
class QuoteAlarm(Observer):
    """Rings for one trader."""

    schedule: Schedule
    trader: Trader
    set_for: i64

    def __init__(self, stream: str) -> None:
        self.set_for = -1

    def arm(self, schedule: Schedule, trader: Trader) -> None:
        self.schedule, self.trader = schedule, trader
        self._phase = trader._phase

    @cython.ccall
    def on_publish(self, moved: bint) -> None:
        if moved and self.set_for != self.clock.now + self.trader._data_age:
            self.set_for = self.clock.now + self.trader._data_age
            self.wake_in(self.trader._data_age)

    @cython.ccall
    def on_wake(self) -> None:
        if self.set_for == self.clock.now:
            self.set_for = -1
        self.schedule.call(self.trader)
