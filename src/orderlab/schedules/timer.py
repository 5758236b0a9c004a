"""Turns at regular times."""

import cython
from cython import bint, longlong as i64

from orderlab.engine.column import Column
from orderlab.engine.schedule import Schedule
from orderlab.engine.shuffle import Shuffle
from orderlab.engine.trader import Trader
from orderlab.params import Duration, Moment, Params, Probability, param


class TimerParams(Params):
    interval: Duration = param("1 step", "Time between rounds", gt=0)
    start: Moment = param("0s", "Time of the first round")
    entry_chance: Probability = param(1.0, "Chance that a trader takes part in a round")
    shuffle: bool = param(False, "Call the entrants in random order, not as they were listed")


@cython.cclass
class Timer(Schedule):
    """Each round, every trader that enters has one turn.

    Entry and place in the shuffle are each trader's own draws, so a newcomer changes neither.
    """

    kind = "timer"
    Params = TimerParams

    interval: i64
    start: i64
    entry_chance: float
    shuffle: bint
    entrants: Shuffle

    def __init__(self, params: TimerParams) -> None:
        self.interval = params.interval
        self.start = params.start
        self.entry_chance = params.entry_chance
        self.shuffle = params.shuffle
        self.entrants = Shuffle()

    @cython.ccall
    def on_start(self) -> None:
        self.wake_at(max(self.start, self.clock.now))

    @cython.ccall
    def on_wake(self) -> None:
        i: i64
        for i in range(len(self.traders)):
            trader: Trader = cython.cast(Trader, self.traders[i])
            if self.entry_chance < 1.0 and not trader.rng.chance(self.entry_chance):
                continue
            if self.shuffle:
                self.entrants.add(trader.rng.rank(), i)
            else:
                self.call(trader)
        if self.shuffle:
            order: Column = self.entrants.drain()
            for i in range(order.size):
                self.call(cython.cast(Trader, self.traders[order.at(i)]))
        self.wake_in(self.interval)
