"""The SEC's Rule 201, the alternative uptick rule."""

from typing import ClassVar

from orderlab.engine.listener import Trade
from orderlab.engine.orders import Order
from orderlab.engine.safeguard import Safeguard
from orderlab.mechanisms.safeguards.open_size import OpenSize
from orderlab.mechanisms.safeguards.prices.common import (
    need_continuous_trading,
    prior_close,
    prior_close_param,
)
from orderlab.mechanisms.safeguards.repricing import Repricer
from orderlab.mechanisms.valid_prices import has_fallen
from orderlab.params import Metric, Params, Positive, param
from orderlab.undefined import Metrics, Undefined
from orderlab.units import SECOND


class ShortSaleRestrictionParams(Params):
    fall: Positive = param(0.10, "Fall from the prior close that starts it", "fraction", lt=1)
    prior_close: float | None = prior_close_param()
    carried_over: bool = param(False, "It started the day before, and so holds from the open")


class ShortSaleRestriction(Safeguard):
    """After a fall, a short sale is repriced to a tick above the best bid.

    A sale is short if it exceeds the trader's position less its open sales.
    """

    kind = "short_sale_restriction"
    Params = ShortSaleRestrictionParams
    METRICS: ClassVar = {
        "started": Metric("When it came into force", "clock"),
        "repriced": Metric("Short sales that it repriced"),
    }

    def __init__(self, params: ShortSaleRestrictionParams) -> None:
        self.params = params
        self.started = 0 if params.carried_over else None
        self.repriced = 0

    def on_start(self) -> None:
        need_continuous_trading(self)
        self.prior_close = prior_close(self, self.params.prior_close)
        self.open: OpenSize = self.venue.shared(OpenSize)
        self.repricer: Repricer = self.venue.shared(Repricer)

    def on_trade(self, trade: Trade) -> None:
        if self.started is None and has_fallen(trade.price, self.prior_close, self.params.fall):
            self.started = self.now

    def restricts(self, order: Order) -> bool:
        if self.started is None or order.side > 0:
            return False
        return self.open.total[order.owner, -1] > self.venue.owner(order).settled_position

    def objection(self, order: Order) -> str | None:
        if not self.restricts(order):
            return None
        quote, best = self.venue.quote, self.venue.bids.best
        bid = None if best is None else best.price
        if self.venue.halted:  # the live book is sealed
            bid = quote.bid if quote.has_bid else None
        if bid is None or order.price > bid:
            return None
        self.repriced += 1
        self.note_action()
        return self.repricer.hold(order, self.name, bid + 1)

    def fill_objection(self, order: Order, price: float) -> str | None:
        """It stops the rest of the very order that started it."""
        return "a short sale may not trade at the best bid" if self.restricts(order) else None

    def metrics(self) -> Metrics:
        never = Undefined("the price never fell that far")
        started = never if self.started is None else self.started / SECOND
        return {"started": started, "repriced": self.repriced}
