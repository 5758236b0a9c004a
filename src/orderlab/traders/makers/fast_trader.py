"""What fast makers and fast chartists share: a cycle set by their delays, and short-sale rules."""

from typing import Annotated

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import ceil, floor
from pydantic import Field

from orderlab.engine.quotes import Quote
from orderlab.engine.trader import Trader
from orderlab.params import Duration, Moment, Params, param
from orderlab.units import millis


class FastTraderParams(Params):
    start: Moment = param("0s", "When it first asks for quotes")
    interval: Annotated[Duration, Field(gt=0)] | None = param(
        None, "Least time between decisions; by default one step, or 1ms if there are no steps"
    )
    may_borrow: bool = param(
        True, "If false, it sells only shares that it knows it holds, and buys nothing in debt"
    )


def bid_in(quote: Quote) -> i64:
    """The best bid; on an empty side the last one, or the mid if there has been none."""
    bid: i64 = quote.bid if quote.has_bid or quote.bid else cython.cast(i64, floor(quote.mid))
    return bid


def ask_in(quote: Quote) -> i64:
    ask: i64 = quote.ask if quote.has_ask or quote.ask else cython.cast(i64, ceil(quote.mid))
    return ask


class FastTrader(Trader):
    """Asks for quotes, waits for them, thinks, acts, and at once asks again (Rump 2014)."""

    def __init__(self, params: FastTraderParams, size: i64) -> None:
        self.size = size
        self.start = params.start
        self.least_cycle = params.interval or 0
        self.may_borrow = params.may_borrow

    def on_start(self) -> None:
        self.venue.need_price(self)
        if type(self).__module__.startswith("orderlab."):  # a user's subclass may act on a fill
            self._use_inbox()
        self.cycle = max(self.cycle_time(), self.least_cycle or self.clock.step or millis(1))
        self.first_decision = max(self.start, self.clock.now) + self.cycle_time()

    def on_wake(self) -> None:
        if self.clock.now < self.first_decision:
            self.repeat_in(self.first_decision - self.clock.now)
        else:
            quote: Quote = self.look()
            self._read_inbox(self.clock.now)
            self.decide(quote)
            self.repeat_in(self.cycle)

    def cycle_time(self) -> i64:
        """The request travels as an order does, and the answer as data."""
        return self._order_delay + self.data_age

    def decide(self, quote: Quote) -> None:
        raise NotImplementedError

    def may_send(self, side: i64) -> bint:
        """It goes by its receipts, so a fill that it has not heard of can still leave it short."""
        if self.may_borrow:
            return True
        return self._funds >= 0 if side > 0 else self.position >= self.size
