"""Slow traders, who act on old prices and old news."""

import cython
from cython import longlong as i64
from cython.cimports.libc.math import fabs, floor

from orderlab.engine.trader import Trader
from orderlab.params import Count, Duration, Moment, NonNegative, Params, Quantity, param
from orderlab.traders.technical.price_history import PriceHistory

_MOST_DEVIATIONS = cython.declare(
    cython.double, 7.0
)  # of a delay, so that only so much history is kept


class StaleValueParams(Params):
    rate: NonNegative = param(1.0, "Mean number of orders from each trader", "a turn", le=1e6)
    start: Moment = param("0s", "When the orders begin")
    delay: Duration = param("1s", "Least age of the quotes and the value behind an order")
    delay_sd: Duration = param("1s", "Deviation of the half-normal time that is added to it")
    noise: NonNegative = param(5.0, "Deviation of the error in an estimate of the value", "ticks")
    improvement: Count = param(1, "How far an order betters the old quote on its side", "ticks")
    size: Quantity = param(10, "Least size of an order", "shares")
    size_sd: NonNegative = param(10.0, "Deviation of the half-normal size added", "shares", le=1e9)


@cython.cclass
class StaleValue(Trader):
    """A Poisson flow of limit orders, each from a trader with its own delay (Rump 2014).

    It sells if its noisy estimate of the old value is at or below the old bid, buys if it is at
    or above the old ask, and otherwise tosses a coin. Orders rest and are never cancelled.
    """

    kind = "stale_value"
    Params = StaleValueParams
    is_crowd = True
    acts_each_step = True

    rate: float
    start: i64
    delay: i64
    delay_sd: float
    noise: float
    improvement: i64
    size: i64
    size_sd: float
    grain: i64
    history: PriceHistory

    def __init__(self, params: StaleValueParams) -> None:
        self.rate = params.rate
        self.start = params.start
        self.delay = params.delay
        self.delay_sd = params.delay_sd
        self.noise = params.noise
        self.improvement = params.improvement
        self.size = params.size
        self.size_sd = params.size_sd

    @cython.ccall
    def on_start(self) -> None:
        self.venue.need_price(self)
        self.value()  # refuses a venue with no fundamental
        self.grain = self.clock.step or 1
        longest = int(min(_MOST_DEVIATIONS * self.delay_sd, 1e18)) + self.delay + self.grain
        self.history = self.venue.shared(PriceHistory)
        self.history.keep(self.data_age + longest)

    @cython.ccall
    def on_wake(self) -> None:
        _: i64
        if self.clock.now >= self.start:
            for _ in range(self.rng.poisson(self.rate * self.members)):
                self.send_order()

    @cython.cfunc
    def send_order(self) -> None:
        deviations: float = min(fabs(self.rng.normal()), _MOST_DEVIATIONS)
        extra: float = min(deviations * self.delay_sd, 1e18)
        age: i64 = self.delay + self.grain * cython.cast(i64, floor(extra / self.grain + 0.5))
        seen: i64 = max(self.clock.now - self.data_age - age, 0)
        row: i64 = self.history.row(seen)
        bid: i64 = self.history.bids.at(row)
        ask: i64 = self.history.asks.at(row)
        estimate: float = self.venue.value_at(seen) + floor(self.rng.normal(0.0, self.noise) + 0.5)
        side: i64 = -1 if estimate <= bid else 1 if estimate >= ask else self.rng.sign()
        price: i64 = bid + self.improvement if side > 0 else ask - self.improvement
        size: float = self.size + floor(fabs(self.rng.normal(0.0, self.size_sd)) + 0.5)
        self.limit(side, self.nearest_tick(price), size)
