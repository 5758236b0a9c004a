"""The European way: an auction in place of a trade outside a range."""

from math import isnan

from orderlab.engine.listener import Trade
from orderlab.engine.orders import Order
from orderlab.mechanisms.safeguards.auctions import Timetable
from orderlab.mechanisms.safeguards.halt import halt_of
from orderlab.mechanisms.safeguards.prices.common import (
    HaltingRule,
    need_continuous_trading,
    prior_close,
    prior_close_param,
    random_end_param,
)
from orderlab.mechanisms.valid_prices import is_beyond
from orderlab.params import Duration, Params, Positive, param


class VolatilityInterruptionParams(Params):
    dynamic: Positive = param(0.03, "Range about the last trade before an order", "fraction", le=10)
    static: Positive = param(0.08, "Range about the last auction's price", "fraction", le=10)
    extended: Positive | None = param(
        None, "Range beyond which the auction is put off; by default twice dynamic", "fraction"
    )
    pause: Duration = param("2m", "Time for which orders gather", gt=0)
    extension: Duration = param("2m", "Time by which the auction is put off, once", gt=0)
    random_end: Duration = random_end_param("30s")
    prior_close: float | None = prior_close_param()


class VolatilityInterruption(HaltingRule):
    """An order trades as far as two ranges allow, and the rest of it waits for an auction (Xetra).

    An opening or closing auction that is priced outside a range is prolonged likewise.
    """

    kind = "volatility_interruption"
    Params = VolatilityInterruptionParams

    def __init__(self, params: VolatilityInterruptionParams) -> None:
        self.params = params
        self.is_interrupting = self.has_extended = False

    def on_start(self) -> None:
        need_continuous_trading(self)
        self.static = self.dynamic = prior_close(self, self.params.prior_close)
        self.halt = halt_of(self.venue)
        self.halt.add_reviewer(self)

    def on_order(self, order: Order) -> None:
        self.follow_trades()

    def follow_trades(self) -> None:
        if not isnan(self.venue.last_price):
            self.dynamic = self.venue.last_price

    def on_trade(self, trade: Trade) -> None:
        if not trade.aggressor:
            self.static = trade.price

    def is_outside(self, price: float) -> bool:
        rules = self.params
        jumps = is_beyond(price, self.dynamic, rules.dynamic)
        return jumps or is_beyond(price, self.static, rules.static)

    def fill_objection(self, order: Order, price: float) -> str | None:
        if not self.is_outside(price):
            return None
        rules, self.is_interrupting = self.params, True
        self.halt.begin(self.now + rules.pause, self.name, False, True, rules.random_end)
        return "trading is interrupted"

    def review(self, price: float) -> None:
        rules = self.params
        self.follow_trades()
        if not self.is_interrupting:
            if self.venue.shared(Timetable).is_calling and self.is_outside(price):
                self.is_interrupting = True
                self.prolong(rules.pause)
        elif not self.has_extended:
            self.has_extended = is_beyond(price, self.dynamic, rules.extended or 2 * rules.dynamic)
            if self.has_extended:
                self.prolong(rules.extension)

    def prolong(self, time: int) -> None:
        """A close is not put off beyond the end of the run, or the day would have none."""
        random_end = self.params.random_end
        fits = self.duration is None or self.now + time + random_end < self.duration
        if fits or not self.halt.is_closing():
            self.halt.prolong(time, self.name, random_end)

    def on_clear(self) -> None:
        self.is_interrupting = self.has_extended = False
