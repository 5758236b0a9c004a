"""Traders who see the value through noise."""

import cython
from cython import longlong as i64

from orderlab.fundamentals.announcement import Announcement
from orderlab.params import Positive, param
from orderlab.traders.makers.turn_taker import TurnTaker, TurnTakerParams


class NoisyValueParams(TurnTakerParams):
    noise: Positive = param(0.1, "Standard deviation of the signal about the value", "price")


class NoisyValue(TurnTaker):
    """Draws the value plus noise; buys if that is above the ask, and sells if below the bid.

    It is informed, unless a fake announcement reaches its group (Sun 2023).
    """

    kind = "noisy_value"
    Params = NoisyValueParams

    def __init__(self, params: NoisyValueParams) -> None:
        TurnTaker.__init__(self, params)
        self.noise = params.noise
        self.discount = 0.0  # news that it has stopped believing, in ticks
        self.discount_from = 0

    def on_start(self) -> None:
        self.venue.value_at(0)  # so that a market without a value is refused before it runs

    def intend(self, bid: float, ask: float) -> i64:
        valuation: float
        if type(self.venue.fundamental) is Announcement:  # `value`, without its call into Python
            news: Announcement = cython.cast(Announcement, self.venue.fundamental)
            time: i64 = self.clock.now - self.data_age
            valuation = (
                self.venue.value_at(time) + news.misleads(self.group, time) / self.venue.tick
            )
        else:
            valuation = self.value()
        if self.clock.now >= self.discount_from:
            valuation -= self.discount
        signal: float = self.rng.normal(valuation, self.noise / self.venue.tick)
        return 1 if signal > ask else -1 if signal < bid else 0
