"""A manipulator who moves the price by trading."""

from typing import Any, ClassVar, Literal, Self

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import isnan
from pydantic import model_validator

from orderlab.engine.account import Fill
from orderlab.engine.quotes import Quote
from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.params import Count, Duration, Metric, Moment, Params, Quantity, param
from orderlab.undefined import Metrics
from orderlab.units import LONGEST

USUAL_ORDERS = 30


class RamperParams(Params):
    side: Literal["buy", "sell"] = param("buy", "Buying ramps the price up, and selling down")
    timing: Literal["spread", "burst", "close"] = param(
        "spread", "Spread the orders from start to end, or send them in a burst, or just before end"
    )
    orders: Count | None = param(
        None, f"Most orders; by default {USUAL_ORDERS}, or with a schedule one for each turn"
    )
    size: Quantity = param(1, "Size of every order", "shares")
    start: Moment = param("0s", "When it begins")
    end: Moment | None = param(None, "When it stops; by default with the scenario")
    burst_at: Moment | None = param(None, "When a burst begins; by default halfway to the end")
    gap: Duration = param(
        "1s", "Time between the orders of a burst, or of those at the close", gt=0
    )

    @model_validator(mode="after")
    def _times_are_in_order(self) -> Self:
        end = LONGEST if self.end is None else self.end
        if end <= self.start:
            raise InputError("end is not after start; swap them")
        if self.burst_at is not None and self.timing != "burst":
            raise InputError('burst_at has no effect; set timing = "burst", or remove it')
        if self.burst_at is not None and not self.start <= self.burst_at < end:
            raise InputError("burst_at is not between start and end; move it")
        return self


@cython.cclass
class Ramper(Trader):
    """Bids exactly the best ask, or asks exactly the best bid (Gylfason 2012).

    What does not trade at once lapses. It passes if that side is empty, or if its open orders
    already cover the size shown there. With a schedule each turn is one order, which a burst or
    the close saves up.
    """

    kind = "ramper"
    Params = RamperParams
    conduct = "ramping"
    METRICS: ClassVar = {
        "orders": Metric("Ramping orders that it sent"),
        "filled": Metric("What it really traded", "shares"),
        "cost": Metric("Fees, and what it paid beyond the mid before each order", "cash"),
    }

    params: RamperParams
    side: i64
    size: i64
    start: i64
    end: i64
    allowance: i64
    saved: i64
    due: i64
    firing: bint
    sent: i64
    cost: float
    mids: dict[int, float]

    def __init__(self, params: RamperParams) -> None:
        self.params = params
        self.side = 1 if params.side == "buy" else -1
        self.size = params.size
        self.end = params.end or 0
        self.saved = self.sent = 0
        self.due = -1
        self.firing = False
        self.cost = 0.0
        self.mids = {}

    def use_duration(self, duration: int) -> None:
        """Learn when the scenario ends."""
        self.end = min(self.end or duration, duration)

    @cython.ccall
    def on_start(self) -> None:
        params = self.params
        if not self.end and not (self._scheduled and params.timing == "spread"):
            raise InputError('a ramper needs to know the close; give it an end, such as end = "1h"')
        self.start, self.end = max(params.start, self.clock.now), self.end or LONGEST
        usual = LONGEST if self._scheduled else USUAL_ORDERS
        self.allowance = usual if params.orders is None else params.orders
        if not self._scheduled:
            self.saved = self.allowance
        if params.timing == "burst":
            halfway = (self.start + self.end) // 2
            self.plan(halfway if params.burst_at is None else params.burst_at)
        elif self.saved:
            self.plan(self.spread_time() if params.timing == "spread" else self.closing_time())

    @cython.ccall
    def on_wake(self) -> None:
        if self.clock.now == self.due:
            self.fire()
        elif self._scheduled and not self.firing:
            self.take_turn()

    @cython.cfunc
    def plan(self, time: Any) -> None:
        if max(time, self.start) < self.end:
            self.due = max(time, self.start, self.clock.now)
            self.wake_at(self.due)

    @cython.cfunc
    def spread_time(self) -> Any:
        """Each order falls in the middle of its own equal part of the time."""
        done: Any = self.allowance - self.saved  # a Python integer, so nothing overflows
        return self.start + (2 * done + 1) * (self.end - self.start) // (2 * self.allowance)

    @cython.cfunc
    def closing_time(self) -> Any:
        return self.end - self.saved * self.params.gap

    @cython.cfunc
    def take_turn(self) -> None:
        if not self.allowance or not self.start <= self.clock.now < self.end:
            return
        self.allowance -= 1
        if self.params.timing == "spread":
            self.ramp()
            return
        self.saved += 1
        if self.params.timing == "close":
            self.plan(self.closing_time())

    @cython.cfunc
    def fire(self) -> None:
        self.firing, self.due = True, -1
        if not self.saved:
            return
        self.saved -= 1
        self.ramp()
        if self.saved and self.params.timing == "spread":
            self.plan(max(self.spread_time(), self.clock.now + 1))
        elif self.saved:
            self.plan(self.clock.now + self.params.gap)

    @cython.cfunc
    def ramp(self) -> None:
        quote: Quote = self.look()
        open_orders: i64 = self.pending_buys + self.pending_sells
        if open_orders >= (quote.ask_size if self.side > 0 else quote.bid_size):
            return
        if not open_orders:
            self.mids.clear()
        price: i64 = quote.ask if self.side > 0 else quote.bid
        mid: float = price if isnan(quote.mid) else quote.mid
        order: i64 = self.limit(self.side, price, self.size, True)
        self.mids[order] = mid
        self.sent += 1

    @cython.ccall
    def on_fill(self, fill: Fill) -> None:
        self.cost += self.side * (fill.price - self.mids[fill.order_id]) * fill.qty

    def metrics(self) -> Metrics:
        cost = (self.cost + self.venue.valuation.fees.get(self._index, 0.0)) * self.venue.tick_value
        return {"orders": self.sent, "filled": self.traded, "cost": cost}
