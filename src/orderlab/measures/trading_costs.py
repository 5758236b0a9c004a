"""What it costs to trade at once."""

from bisect import bisect_left
from math import nan
from typing import ClassVar

import cython
from cython import bint, longlong as i64

from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order
from orderlab.params import Metric, Params
from orderlab.undefined import Metrics, Undefined
from orderlab.units import SECOND

_NO_TAKER = Undefined("no taker traded against a book with two sides")


@cython.cclass
class TradingCosts(Observer):
    """What takers pay, and how long they wait, weighted by what they trade.

    A taker's order trades on arrival; in an auction, it is one that would have when it was sent.
    Orders sent while a side was empty have no mid, and are left out of the costs. So is what never
    traded, which shows in the volume.
    """

    kind = "trading_costs"
    Params = Params
    METRICS: ClassVar = {
        "effective_spread": Metric("Twice what takers paid beyond the mid before the trade", "bp"),
        "taker_shortfall": Metric("What they paid beyond the mid when they sent, with fees", "bp"),
        "taker_time_to_fill": Metric("Their mean wait from sending to trading", "seconds"),
        "vwap": Metric("Mean price of all that traded", "price"),
    }

    times: list[int]
    quotes: list[tuple[float, float]]
    fees: dict[int, float]
    beyond_quote: float
    quoted_worth: float
    shortfall: float
    sent_worth: float
    waited: float
    taken: float
    turnover: float

    def __init__(self, params: object = None) -> None:
        self.times, self.quotes, self.fees = [], [(nan, nan)], {}
        self.beyond_quote = self.quoted_worth = self.shortfall = self.sent_worth = 0.0
        self.waited = self.taken = self.turnover = 0.0

    @cython.ccall
    def on_start(self) -> None:
        self.venue.valuation.fee_listeners.append(self)

    def on_fee(self, order: Order, fee: float) -> None:
        # A rule hears of each event before a measure does, so the event then claims its fee.
        self.fees[order.id] = self.fees.get(order.id, 0.0) + fee

    @cython.ccall
    def on_cancel(self, order: Order, qty: i64, reason: i64) -> None:
        self.fees.clear()

    @cython.ccall
    def on_publish(self, moved: bint) -> None:
        if moved:
            quote = self.venue.quote
            self.times.append(self.clock.now)
            self.quotes.append(
                (quote.bid if quote.has_bid else nan, quote.ask if quote.has_ask else nan)
            )

    @cython.ccall
    def on_trade(self, trade: Trade) -> None:
        self.turnover += trade.price * trade.qty
        if trade.aggressor >= 0:
            self.count(trade.buy, trade)
        if trade.aggressor <= 0:
            self.count(trade.sell, trade)
        self.fees.clear()

    @cython.cfunc
    def count(self, order: Order, trade: Trade) -> None:
        now: i64 = self.clock.now
        sent: i64 = order.time if order.is_stop else max(order.sent_at, order.changed_at)
        bid: float
        ask: float
        bid, ask = self.quotes[-1 if sent == now else bisect_left(self.times, sent)]
        crosses: bint = order.price >= ask if order.side > 0 else order.price <= bid
        if not (trade.aggressor or order.is_market or crosses):
            return
        self.taken += trade.qty
        self.waited += 1.0 * trade.qty * (now - sent)
        if bid + ask > 0:
            self.shortfall += order.side * trade.qty * (trade.price - (bid + ask) / 2)
            self.shortfall += self.fees.get(order.id, 0.0)
            self.sent_worth += trade.qty * (bid + ask) / 2
        bid, ask = self.quotes[-1]
        if bid + ask > 0 and self.venue.is_open:  # the quote from before a halt is no quote
            self.beyond_quote += order.side * trade.qty * (trade.price - (bid + ask) / 2)
            self.quoted_worth += trade.qty * (bid + ask) / 2

    def metrics(self) -> Metrics:
        volume, quoted, sent = self.venue.volume, self.quoted_worth, self.sent_worth
        return {
            "effective_spread": 2e4 * self.beyond_quote / quoted if quoted else _NO_TAKER,
            "taker_shortfall": 1e4 * self.shortfall / sent if sent else _NO_TAKER,
            "taker_time_to_fill": self.waited / self.taken / SECOND
            if self.taken
            else Undefined("no taker traded"),
            "vwap": self.turnover / volume * self.venue.tick
            if volume
            else Undefined("nothing traded"),
        }
