# cython: nonecheck=False, boundscheck=False, wraparound=False
"""One side of a sparse price-time order book."""

import cython
from cython import longlong as i64

from orderlab.engine.column import Column
from orderlab.engine.ladder import Ladder
from orderlab.engine.orders import Level, Order, OrderTable


class BookSide:
    """Bids (sign 1) or asks (sign -1). The ladder's key is sign * price, so its top is the best.

    `recent` finds a level without a search. While a level is there it may stay in the ladder
    empty, since an order will probably come back to it.
    """

    def __init__(self, sign: i64, orders: OrderTable) -> None:
        self.sign = sign
        self.orders = orders
        self.ladder = Ladder()
        self.recent: list[Level | None] = [None] * 64
        self.best: Level | None = None
        self.depth = self.places = 0
        self.journal: Column | None = None  # every change in shown size, if a feed needs them

    def find(self, price: i64) -> Level | None:
        level: Level | None = self.ladder.at_most(self.sign * price)
        return level if level is not None and level.price == price else None

    def after(self, level: Level) -> Level | None:
        """Return the next worse level that holds an order."""
        if level is None:
            raise TypeError("expected a level, not None")
        worse: Level | None = self.ladder.at_most(self.sign * level.price - 1)
        while worse is not None and worse.head == 0:
            worse = self.ladder.at_most(self.sign * worse.price - 1)
        return worse

    def oldest(self, level: Level) -> Order | None:
        return None if level is None else self.orders.get(level.head)

    def newest(self, level: Level) -> Order | None:
        return None if level is None else self.orders.get(level.tail)

    def behind(self, order: Order) -> Order | None:
        """Return the next order in the queue at the same price."""
        return None if order is None else self.orders.get(order.next)

    def levels(self, most: i64 = 1 << 62) -> list[tuple[int, int]]:
        """List (price, shown quantity), best first."""
        found: list[tuple[int, int]] = []
        level: Level | None = self.best
        while level is not None and len(found) < most:
            found.append((level.price, level.shown))
            level = self.after(level)
        return found

    def _open(self, price: i64) -> Level:
        cached: Level | None = self.recent[price & 63]
        if cached is not None:
            if cached.price == price:
                return cached
            if cached.head == 0:
                self.ladder.remove(self.sign * cached.price)
        level: Level | None = self.find(price)
        if level is None:
            level = Level.__new__(Level)
            level.price = price
            self.ladder.insert(self.sign * price, level)
        self.recent[price & 63] = level
        return level

    def _log(self, order: Order, change: i64) -> None:
        journal: Column = cython.cast(Column, self.journal)
        at: i64 = journal.size
        if at + 5 > journal.capacity:
            journal._reserve(at + 5)
        journal.size = at + 5 * (change != 0)
        cells = journal.data
        cells[at], cells[at + 1], cells[at + 2] = self.sign, order.level.price, change
        cells[at + 3], cells[at + 4] = order.id, order.place

    def add(self, order: Order, price: i64) -> None:
        """Put an order at the back of the queue at `price`, showing no more than its peak."""
        level: Level = self._open(price)
        order.level = level
        order.shown = order.peak if 0 < order.peak < order.qty else order.qty
        order.previous = level.tail
        order.next = 0
        if level.tail:
            self.orders.at(level.tail).next = order.id
        else:
            level.head = order.id
        level.tail = order.id
        level.shown += order.shown
        level.hidden += order.qty - order.shown
        self.depth += order.shown
        self.places += 1
        order.place = self.places
        if self.journal is not None:
            self._log(order, order.shown)
        if self.best is None or self.sign * (price - self.best.price) > 0:
            self.best = level

    def reduce(self, order: Order, shown: i64, hidden: i64) -> None:
        order.qty -= shown + hidden
        order.shown -= shown
        order.level.shown -= shown
        order.level.hidden -= hidden
        self.depth -= shown
        if self.journal is not None:
            self._log(order, -shown)

    def remove(self, order: Order) -> None:
        """Take an order out of the book, leaving its quantity as it is."""
        level: Level = order.level
        level.shown -= order.shown
        level.hidden -= order.qty - order.shown
        self.depth -= order.shown
        if self.journal is not None:
            self._log(order, -order.shown)
        order.shown = 0
        if order.previous:
            self.orders.at(order.previous).next = order.next
        else:
            level.head = order.next
        if order.next:
            self.orders.at(order.next).previous = order.previous
        else:
            level.tail = order.previous
        if level.head == 0:
            self._close(level)

    def _close(self, level: Level) -> None:
        if level is self.best:
            while self.best is not None and self.best.head == 0:
                if self.recent[self.best.price & 63] is self.best:
                    self.recent[self.best.price & 63] = None
                self.ladder.remove(self.sign * self.best.price)
                self.best = self.ladder.top()
        elif self.recent[level.price & 63] is not level:
            self.ladder.remove(self.sign * level.price)
