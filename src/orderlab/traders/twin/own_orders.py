# cython: cdivision=True
"""The orders of a twin in a book that holds everyone's: how they are placed, found and ended."""

import cython
from cython import bint, longlong as i64

from orderlab.engine.book import BookSide
from orderlab.engine.column import Column
from orderlab.engine.orders import Level, Order
from orderlab.engine.trader import Trader
from orderlab.traders.twin.script import Script

if not cython.compiled:
    from orderlab.engine.native import EXPIRE, RESTING


class OwnOrders(Trader):
    """Prices here are the venue's ticks."""

    def __init__(self, script: Script, activity: float) -> None:
        self.script, self.slowness = script, 1 / activity
        self.ranks: int = script.header.levels
        self.whole_depth: float = script.header.whole_depth
        self.claimed: dict[int, int] = {}  # how much of each order the takes in an auction await
        self.claimed_at = -1
        self.last_bid = self.last_ask = 0

    def paced(self, span: i64) -> i64:
        """A recorded time as the run's."""
        return cython.cast(i64, min(span * self.slowness + 0.999, 1e18))

    def book(self, side: i64) -> BookSide:
        return self.venue.bids if side > 0 else self.venue.asks

    def place(self, side: i64, price: i64, size: i64, life: i64) -> i64:
        """Send a limit order, with a lifetime as the fit writes one, and return its id or 0."""
        if not self.venue.min_price <= price <= self.venue.max_price:
            return 0
        order_id: i64 = self._send(self._draft(side, price, size))
        if side > 0:
            self.last_bid = order_id
        else:
            self.last_ask = order_id
        self.expire_in(order_id, self.paced(life if life >= 0 else self.longer_than(-1 - life)))
        return order_id

    def longer_than(self, age: i64) -> i64:
        """Draw a lifetime from those of the record that are above an age."""
        lifetimes: Column = self.script.lifetimes
        shorter: i64 = lifetimes.count_up_to(age)
        if shorter == lifetimes.size:
            return 2 * age + 1_000_000_000
        return lifetimes.data[self.rng.integers(shorter, lifetimes.size)]

    def expire_in(self, order_id: i64, delay: i64) -> None:
        self.clock.queue.post(self.clock.now + delay, self._slot, EXPIRE, order_id, 0, 0)

    def _receive(self, kind: i64, order_id: i64, qty: i64, cash: i64) -> None:
        if kind == EXPIRE:
            self.expire(order_id)
        else:
            Trader._receive(self, kind, order_id, qty, cash)

    def expire(self, order_id: i64) -> None:
        """A lifetime ends. Orders at the best price are left to pulls, and two levels stay."""
        order: Order | None = self._orders.get(order_id)
        if order is None or order.cancelling:
            return
        self.clock.begin(self._slot)
        book: BookSide = self.book(order.side)
        stays: bint = not self.is_free(order)
        if order.state == RESTING and book.best is not None:
            stays |= order.level is book.best or book.depth == book.best.shown + order.shown
        age: i64 = cython.cast(i64, (self.clock.now - order.sent_at) / self.slowness)
        lifetimes: Column = self.script.lifetimes
        if lifetimes.size and age > lifetimes.data[lifetimes.size - 1] + 1:
            stays |= self.shortfall() > 0  # the record cannot say when so old an order goes
        if stays:
            self.expire_in(order_id, self.paced(self.longer_than(age) - age))
        else:
            self.cancel(order_id)

    def is_free(self, order: Order) -> bint:
        """Whether it is a resting order of the twin's that may be withdrawn."""
        if order.owner != self._index or order.cancelling or order.immediate:
            return False
        return self.venue.published_at >= self.claimed_at or order.id not in self.claimed

    def withdraw_to(self, side: i64, price: i64) -> None:
        """Cancel the twin's orders at better prices than this."""
        book: BookSide = self.book(side)
        level: Level | None = book.best
        while level is not None and side * (level.price - price) > 0:
            order: Order | None = self._orders.get(level.head)
            while order is not None:
                following: i64 = order.next
                if self.is_free(order):
                    self.cancel(order.id)
                order = self._orders.get(following)
            level = book.after(level)

    def most_like(self, book: BookSide, level: Level, size: i64, age: i64) -> Order | None:
        """The twin's order at a level that is nearest in the logs of size and age."""
        nearest: Order | None = None
        least: float = 1e300
        order: Order | None = self._orders.get(level.head)
        while order is not None:
            if self.is_free(order):
                sizes: float = order.qty / (1.0 * size)
                ages: float = (self.clock.now - order.sent_at + 1e6) / (age * self.slowness + 1e6)
                apart: float = max(sizes, 1 / sizes) * max(ages, 1 / ages)
                if apart < least:
                    nearest, least = order, apart
            order = self._orders.get(order.next)
        return nearest

    def claim(self, side: i64, limit: i64, size: i64) -> None:
        """A take awaits an auction, and what it would have traded at once must wait for it."""
        if self.venue.published_at >= self.claimed_at:
            self.claimed.clear()
        self.claimed_at = self.clock.now + 1
        book: BookSide = self.book(side)
        level: Level | None = book.best
        while level is not None and size > 0 and side * (level.price - limit) >= 0:
            order: Order | None = book.oldest(level)
            while order is not None and size > 0:
                if order.owner == self._index and not (order.cancelling or order.immediate):
                    before: i64 = self.claimed.get(order.id, 0)
                    self.claimed[order.id] = min(before + size, order.qty)
                    size -= order.qty - before
                order = book.behind(order)
            level = book.after(level)

    def front(self, side: i64) -> Level | None:
        """The best level, but for what the twin's takes will have cleared after an auction."""
        book: BookSide = self.book(side)
        level: Level | None = book.best
        while level is not None and self.venue.published_at < self.claimed_at:
            order: Order | None = book.oldest(level)
            while order is not None:
                if not order.immediate and self.claimed.get(order.id, 0) < order.qty:
                    return level
                order = book.behind(order)
            level = book.after(level)
        return level

    def level_behind(self, side: i64, steps: i64) -> Level | None:
        book: BookSide = self.book(side)
        level: Level | None = book.best
        while level is not None and steps:
            level, steps = book.after(level), steps - 1
        return level

    def own_depth(self, side: i64) -> i64:
        """Its size within the best levels."""
        book: BookSide = self.book(side)
        is_alone: bint = book.depth == (self.pending_buys if side > 0 else self.pending_sells)
        level: Level | None = book.best
        depth: i64 = 0
        rank: i64 = 0
        while level is not None and rank < self.ranks:
            depth += level.shown
            order: Order | None = None if is_alone else self._orders.get(level.head)
            while order is not None:
                depth -= order.shown * (order.owner != self._index)
                order = self._orders.get(order.next)
            level, rank = book.after(level), rank + 1
        return depth

    def shortfall(self) -> float:
        """The share of the record's whole book that the twin's lacks."""
        return 1 - (self.pending_buys + self.pending_sells) / self.whole_depth
