"""Traders who chase a price that has left its moving average."""

from cython import longlong as i64
from cython.cimports.libc.math import ceil

from orderlab.engine.quotes import Quote
from orderlab.params import Duration, NonNegative, Quantity, param
from orderlab.traders.makers.fast_trader import FastTrader, FastTraderParams
from orderlab.traders.technical.price_history import PriceHistory


class FastChartistParams(FastTraderParams):
    size: Quantity = param(10, "Size of every order", "shares")
    horizon: Duration = param("5s", "Span of its moving average of the mid", gt=0)
    threshold: NonNegative = param(4.0, "Gap from that average beyond which it trades", "ticks")
    reach: NonNegative = param(3.0, "How far past the mid it will trade", "ticks")
    wait: Duration = param("50ms", "Least time between its orders")


class FastChartist(FastTrader):
    """Buys when the mid that it sees is above its moving average, and sells below (Rump 2014).

    Its orders are immediate-or-cancel, and it sends none while one is pending.
    """

    kind = "fast_chartist"
    Params = FastChartistParams

    def __init__(self, params: FastChartistParams) -> None:
        FastTrader.__init__(self, params, params.size)
        self.horizon = params.horizon
        self.threshold = params.threshold
        self.reach = params.reach
        self.wait = params.wait
        self.next_order = 0

    def on_start(self) -> None:
        FastTrader.on_start(self)
        self.history: PriceHistory = self.venue.shared(PriceHistory)
        self.history.keep(self.data_age + self.horizon)

    def decide(self, quote: Quote) -> None:
        if not (self.pending_buys or self.pending_sells):
            self.chase(self.trend(quote.mid), quote.mid)

    def trend(self, mid: float) -> i64:
        """The side to trade on, or 0."""
        if self.clock.now < self.next_order:
            return 0
        gap: float = mid - self.average()
        return 1 if gap > self.threshold else -1 if gap < -self.threshold else 0

    def average(self) -> float:
        return self.history.mean(self.clock.now - self.data_age, self.horizon)

    def chase(self, side: i64, mid: float) -> None:
        if side and self.may_send(side):
            price: float = side * ceil(side * mid + self.reach)  # rounded away from the mid
            self.limit(side, self.nearest_tick(price), self.size, True)
            self.next_order = self.clock.now + self.wait
