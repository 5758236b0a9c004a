"""The orders that are in the book when a run begins."""

from math import erfc, sqrt

import cython
from cython import longlong as i64
from cython.cimports.libc.math import fabs, floor

from orderlab.engine.quotes import Quote
from orderlab.engine.trader import Trader
from orderlab.params import Count, Duration, NonNegative, Params, Positive, Quantity, param

_MOST_ORDERS = 10_000_000


class OpeningBookParams(Params):
    orders: Count = param(1000, "Number of orders, half on each side", le=_MOST_ORDERS)
    width: Positive = param(100.0, "Deviation of their distance from the price", "ticks", le=1e6)
    size_mean: NonNegative = param(20.0, "Mean of a normal size, made positive", "shares", le=1e9)
    size_sd: NonNegative = param(5.0, "Deviation of that size", "shares", le=1e9)
    size_added: NonNegative = param(0.0, "Added to a size before it is rounded", "shares", le=1e9)
    ahead: Quantity | None = param(
        None, "Place an order only once the best price is this near it; by default all", "ticks"
    )
    interval: Duration = param("20ms", "With ahead, the time between looks at the price", gt=0)


@cython.cclass
class Wing:
    """One side of the book: its next price, that price's distance, and the orders still to come."""

    side: i64
    price: i64
    distance: i64
    left: i64

    def __init__(self, side: i64, price: i64, left: i64) -> None:
        self.side, self.price, self.left = side, price, left
        self.distance = 0


@cython.cclass
class OpeningBook(Trader):
    """Fills the book with orders that are never cancelled (Rump 2014).

    Asks lie a half-normal distance above the starting price, and bids as far below the tick
    under it. Most of a deep book never trades, and `ahead` saves the time of placing that part.
    It lowers the depth shown, but changes no trade unless others rest or sweep that far away.
    """

    kind = "opening_book"
    Params = OpeningBookParams
    is_crowd = True

    orders: i64
    width: float
    size_mean: float
    size_sd: float
    size_added: float
    ahead: i64
    interval: i64
    bids: Wing
    asks: Wing

    def __init__(self, params: OpeningBookParams) -> None:
        self.orders = params.orders
        self.width = params.width
        self.size_mean = params.size_mean
        self.size_sd = params.size_sd
        self.size_added = params.size_added
        self.ahead = params.ahead or 1 << 60
        self.interval = params.interval

    @cython.ccall
    def on_start(self) -> None:
        self.venue.need_price(self)
        centre: i64 = self.nearest_tick(self.venue.quote.mid)
        orders = min(int(self.orders) * self.members, _MOST_ORDERS)
        self.bids = Wing(1, centre - 1, orders // 2)
        self.asks = Wing(-1, centre, orders - orders // 2)
        self.extend(self.bids, self.bids.price)
        self.extend(self.asks, self.asks.price)

    @cython.ccall
    def on_wake(self) -> None:
        quote: Quote = self.look()
        if self.clock.now:
            self.extend(self.bids, quote.bid if quote.has_bid else self.bids.price)
            self.extend(self.asks, quote.ask if quote.has_ask else self.asks.price)
        if self.bids.left or self.asks.left:
            self.repeat_in(self.interval)

    @cython.cfunc
    def extend(self, wing: Wing, best: i64) -> None:
        """Place each level up to `ahead` behind the best price, with its share of what is left."""
        _: i64
        while wing.left and wing.side * (best - wing.price) <= self.ahead:
            scale: float = self.width * sqrt(2)
            share: float = 1 - erfc((wing.distance + 1) / scale) / erfc(wing.distance / scale)
            count: i64 = self.rng.binomial(wing.left, share)
            if self.venue.min_price <= wing.price <= self.venue.max_price:
                for _ in range(count):
                    size: float = fabs(self.rng.normal(self.size_mean, self.size_sd))
                    self.limit(wing.side, wing.price, max(floor(size + self.size_added + 0.5), 1.0))
            wing.left -= count
            wing.distance += 1
            wing.price -= wing.side
