"""Limits on the prices that orders may carry."""

from typing import Annotated, ClassVar

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import ceil, fabs, floor
from pydantic import Field

from orderlab.engine.book import BookSide
from orderlab.engine.orders import Level, Order
from orderlab.engine.safeguard import Safeguard
from orderlab.mechanisms.valid_prices import ValidPrices
from orderlab.params import Duration, Metric, Params, Positive, param
from orderlab.undefined import Metrics

if not cython.compiled:
    from orderlab.engine.orders import MAX_PRICE


class PriceBandParams(Params):
    width: Positive = param(0.05, "Reach of the band on each side of its centre", "fraction", le=10)
    interval: Annotated[Duration, Field(gt=0)] | None = param(
        None, "Time between moves of its centre to the last price; by default it stays at the open"
    )


@cython.cclass
class PriceBand(Safeguard):
    """Refuses limit orders priced outside a band; one exactly on its edge is accepted.

    When the band moves, the resting orders that it leaves behind are taken out. So the book
    holds nothing outside it, and a market order cannot trade there either. After an interval
    with no trade it moves to the edge against which the refused orders pressed, if any did.
    """

    kind = "price_band"
    Params = PriceBandParams
    METRICS: ClassVar = {
        "refused": Metric("Orders refused for lying outside the band"),
        "removed": Metric("Resting orders that the band left behind"),
    }

    width: float
    interval: i64
    centre: float
    reach: float
    refused: i64
    removed: i64
    pressure: i64  # in this interval, from above less from below
    trades_before: i64

    def __init__(self, params: PriceBandParams) -> None:
        self.width = params.width * (1 + 1e-12)  # so that the edge is not lost to rounding
        self.interval = params.interval or 0
        self.refused = self.removed = self.pressure = self.trades_before = 0

    @cython.ccall
    def on_start(self) -> None:
        self.venue.need_price(self)
        self.move_to(self.venue.quote.mid)

    @cython.ccall
    def on_wake(self) -> None:
        centre: float = self.centre
        if self.venue.trades > self.trades_before:
            centre = self.venue.last_price
        elif self.pressure and not self.venue.halted:
            centre += max(floor(self.reach), 1.0) * (1 if self.pressure > 0 else -1)
        self.pressure, self.trades_before = 0, self.venue.trades
        self.move_to(centre)

    @cython.cfunc
    def move_to(self, centre: float) -> None:
        self.centre, self.reach = centre, self.width * fabs(centre)
        edges = int(ceil(centre - self.reach)), int(floor(centre + self.reach))
        self.venue.shared(ValidPrices).confine(self.name, *edges)
        left_behind = self.strays(self.venue.bids) + self.strays(self.venue.asks)
        self.removed += len(left_behind)
        self.evict(left_behind, "the price band has moved away from its price")
        if self.interval:
            self.wake_in(self.interval)

    @cython.cfunc
    def strays(self, book: BookSide) -> list[Order]:
        found: list[Order] = []
        level: Level | None = book.best
        while level is not None:
            order: Order | None = book.oldest(level)
            while order is not None and self.is_outside(order):
                found.append(order)
                order = book.behind(order)
            level = book.after(level)
        return found

    @cython.cfunc
    def is_outside(self, order: Order) -> bint:
        return abs(order.price) <= MAX_PRICE and fabs(order.price - self.centre) > self.reach

    @cython.ccall
    def objection(self, order: Order) -> str | None:
        if not self.is_outside(order):
            return None
        self.refused += 1
        # A far bid or ask presses only if its side has nothing better to trade with.
        above: bint = order.price > self.centre
        own: BookSide = self.venue.bids if order.side > 0 else self.venue.asks
        if above == (order.side > 0) or own.best is None:
            self.pressure += 1 if above else -1
        return "its price is outside the price band"

    def metrics(self) -> Metrics:
        return {"refused": self.refused, "removed": self.removed}
