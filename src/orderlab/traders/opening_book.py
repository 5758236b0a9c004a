"""The orders that are in the book when a run begins."""

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import fabs, floor

from orderlab.engine.trader import Trader
from orderlab.params import Count, NonNegative, Params, param


class OpeningBookParams(Params):
    orders: Count = param(1000, "Number of orders, half on each side", le=10_000_000)
    width: NonNegative = param(100.0, "Deviation of their distance from the price", "ticks")
    size_mean: NonNegative = param(20.0, "Mean of a normal size, made positive", "shares", le=1e9)
    size_sd: NonNegative = param(5.0, "Deviation of that size", "shares", le=1e9)
    size_added: NonNegative = param(0.0, "Added to a size before it is rounded", "shares", le=1e9)


@cython.cclass
class OpeningBook(Trader):
    """Fills the book once with orders that are never cancelled (Rump 2014).

    Asks lie a half-normal distance above the starting price, and bids as far below the tick
    under it. Orders outside the venue's range are left out.
    """

    kind = "opening_book"
    Params = OpeningBookParams
    is_crowd = True

    orders: i64
    width: float
    size_mean: float
    size_sd: float
    size_added: float
    is_placed: bint

    def __init__(self, params: OpeningBookParams) -> None:
        self.orders = params.orders
        self.width = params.width
        self.size_mean = params.size_mean
        self.size_sd = params.size_sd
        self.size_added = params.size_added
        self.is_placed = False

    @cython.ccall
    def on_start(self) -> None:
        self.venue.need_price(self)

    @cython.ccall
    def on_wake(self) -> None:
        if self.is_placed:
            return
        self.is_placed = True
        centre: i64 = self.nearest_tick(self.look().mid)
        i: i64
        for i in range(self.orders * self.members):
            distance: float = floor(fabs(self.rng.normal(0.0, self.width)))
            size: float = fabs(self.rng.normal(self.size_mean, self.size_sd)) + self.size_added
            price: float = centre + distance if i & 1 else centre - 1 - distance
            if self.venue.min_price <= price <= self.venue.max_price:
                self.limit(-1 if i & 1 else 1, price, max(floor(size + 0.5), 1.0))
