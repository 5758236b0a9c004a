"""Market makers who follow the best quotes as closely as their delays allow."""

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import floor

from orderlab.engine.quotes import Quote
from orderlab.params import Duration, Quantity, param
from orderlab.traders.makers.fast_trader import FastTrader, FastTraderParams

if not cython.compiled:
    from orderlab.traders.makers.fast_trader import ask_in, bid_in


class FastMakerParams(FastTraderParams):
    size: Quantity = param(50, "Size of its bid and of its ask", "shares")
    min_spread: Quantity = param(4, "Least gap between its bid and its ask", "ticks")
    lifetime: Duration = param("0s", "Time after which an order expires; 0s for never")


@cython.cclass
class FastMaker(FastTrader):
    """Keeps one bid and one ask at the best quotes that it sees (Rump 2014).

    If those are closer than its minimum spread, each side gives way by as much as that quote has
    moved since its last look. An order that is off target is cancelled and replaced at once.
    """

    kind = "fast_maker"
    Params = FastMakerParams

    min_spread: i64
    lifetime: i64
    has_looked: bint
    seen_bid: i64
    seen_ask: i64
    bid_price: i64
    ask_price: i64
    bid_order: i64
    ask_order: i64

    def __init__(self, params: FastMakerParams) -> None:
        FastTrader.__init__(self, params, params.size)
        self.min_spread = params.min_spread
        self.lifetime = params.lifetime
        self.has_looked = False
        self.seen_bid = self.seen_ask = self.bid_price = self.ask_price = 0
        self.bid_order = self.ask_order = 0

    @cython.cfunc
    def decide(self, quote: Quote) -> None:
        bid: i64 = bid_in(quote)
        ask: i64 = ask_in(quote)
        bid_move: float = abs(bid - self.seen_bid)
        ask_move: float = abs(ask - self.seen_ask)
        self.seen_bid, self.seen_ask = bid, ask
        shortfall: i64 = self.min_spread - (ask - bid)
        if shortfall > 0 and self.has_looked and bid_move + ask_move == 0:
            bid, ask = self.bid_price, self.ask_price
        elif shortfall > 0:
            share: float = (
                bid_move / (bid_move + ask_move) if self.has_looked else self.rng.random()
            )
            bid -= cython.cast(i64, floor(shortfall * share + 0.5))
            ask = bid + self.min_spread
        self.has_looked = True
        # At the edge of the price range, it must still not trade with itself.
        bid = self.nearest_tick(min(bid, self.venue.max_price - 1))
        ask = self.nearest_tick(max(ask, self.venue.min_price + 1))
        self.bid_order = self.keep(1, self.bid_order, self.bid_price, bid)
        self.ask_order = self.keep(-1, self.ask_order, self.ask_price, ask)
        self.bid_price, self.ask_price = bid, ask

    @cython.cfunc
    def keep(self, side: i64, order: i64, price: i64, target: i64) -> i64:
        """Return the order that now stands for this side, or 0 if it may have none."""
        if self.remaining(order):
            is_covered: bint = self.may_borrow or (
                self._funds >= 0 if side > 0 else self.position >= self.remaining(order)
            )
            if price == target and is_covered:
                return order
            self.cancel(order)
        if not self.may_send(side):
            return 0
        return self.limit(side, target, self.size, False, False, self.lifetime)
