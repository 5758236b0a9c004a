"""Turns when the best prices move."""

import cython
from cython import bint, longlong as i64

from orderlab.engine.observer import Observer
from orderlab.engine.schedule import Schedule
from orderlab.engine.trader import Trader
from orderlab.params import Params, Quantity, param
from orderlab.units import millis


class QuoteChangeParams(Params):
    most_turns: Quantity = param(
        100, "Most turns for one trader in a step, or in a millisecond if there are no steps"
    )


@cython.cclass
class QuoteChange(Schedule):
    """A trader has one turn at the start, and one whenever it sees a best price change.

    It sees the change after its delays for data and thinking. Changes that it has not yet had a
    turn for count as one if they happen at one instant. Traders who answer each other's
    orders at once would never stop, so after `most_turns` one waits for the next step.
    """

    kind = "quote_change"
    Params = QuoteChangeParams

    most_turns: i64

    def __init__(self, params: QuoteChangeParams) -> None:
        self.most_turns = params.most_turns

    @cython.ccall
    def on_start(self) -> None:
        trader: Trader
        for trader in self.traders:
            trader.venue.shared(QuoteAlarm, trader.rng.name).arm(self, trader, self.most_turns)
            trader.wake_in(0)


@cython.cclass
class QuoteAlarm(Observer):
    """Rings for one trader."""

    schedule: Schedule
    trader: Trader
    set_for: i64
    most_turns: i64
    turns: i64
    counted_until: i64

    def __init__(self, stream: str) -> None:
        self.set_for = -1
        self.turns = self.counted_until = 0

    def arm(self, schedule: Schedule, trader: Trader, most_turns: i64) -> None:
        self.schedule, self.trader, self.most_turns = schedule, trader, most_turns
        self._phase = trader._phase

    @cython.ccall
    def on_publish(self, moved: bint) -> None:
        if moved and self.set_for != self.clock.now + self.trader.data_age:
            self.set_for = self.clock.now + self.trader.data_age
            self.wake_in(self.trader.data_age)

    @cython.ccall
    def on_wake(self) -> None:
        now: i64 = self.clock.now
        if self.set_for == now:
            self.set_for = -1
        if now >= self.counted_until:
            period: i64 = self.clock.step or millis(1)
            self.turns, self.counted_until = 0, now - now % period + period
        self.turns += 1
        if self.turns <= self.most_turns:
            self.schedule.call(self.trader)
        elif self.turns == self.most_turns + 1:
            self.wake_at(self.counted_until)
