# cython: nonecheck=False
"""The book as it was published a while ago: the live book, with the later changes undone."""

from cython import bint, longlong as i64

from orderlab.engine.book import BookSide
from orderlab.engine.column import Column
from orderlab.engine.orders import Level, Order


def shown_before(book: BookSide, price: i64, place: i64) -> i64:
    """Add up the live size at a price that joined the queue before a place in it."""
    level: Level | None = book.find(price)
    order: Order | None = None if level is None else book.oldest(level)
    total: i64 = 0
    while order is not None and order.place < place:
        total += order.shown
        order = book.behind(order)
    return total


class Feed:
    """Writing costs five numbers a change; whoever reads pays for the undoing.

    An entry of `journal` is a side, a price, a change in shown size, an order and its place.
    `ends` holds the journal's length at each of the `times` when the venue published.
    """

    def __init__(self, bids: BookSide, asks: BookSide, published_at: i64) -> None:
        self.bids, self.asks = bids, asks
        self.journal = bids.journal = asks.journal = Column()
        self.times, self.ends = Column(), Column()
        self.times.append(-1)
        self.ends.append(0)
        self.span = self.pruned = 0
        self.prune_at = 64
        self.remembered: dict[int, tuple[int, int, list[tuple[int, int]]]] = {}
        self._hide_since(bids, published_at)
        self._hide_since(asks, published_at)

    def _hide_since(self, book: BookSide, time: i64) -> None:
        """A feed that starts in the middle of a sealed auction must not show its orders."""
        level: Level | None = book.best
        while level is not None:
            order: Order | None = book.oldest(level)
            while order is not None:
                if order.time > time or order.immediate:
                    book._log(order, order.shown)
                order = book.behind(order)
            level = book.after(level)

    def publish(self, time: i64) -> None:
        if self.times.data[self.times.size - 1] == time:
            self.times.size -= 1
            self.ends.size -= 1
        elif self.times.size > self.prune_at:
            stale: i64 = max(self.times.count_up_to(time - self.span) - 1, 0)
            self.journal.remove(0, self.ends.data[stale] - self.pruned)
            self.pruned = self.ends.data[stale]
            self.times.remove(0, stale)
            self.ends.remove(0, stale)
            self.prune_at = 64 + 2 * self.times.size
        self.times.append(time)
        self.ends.append(self.pruned + self.journal.size)

    def has_changed(self, since: i64) -> bint:
        """Whether any level's size differs from when `pruned + journal.size` was `since`."""
        cells = self.journal.data
        first: i64 = since - self.pruned
        if self.journal.size - first <= 5:
            return self.journal.size > first
        changes: dict[int, int] = {}
        at: i64
        for at in range(first, self.journal.size, 5):
            key = 2 * cells[at + 1] + (cells[at] > 0)
            changes[key] = changes.get(key, 0) + cells[at + 2]
        return any(changes.values())

    def _end_at(self, time: i64) -> i64:
        return self.ends.data[max(self.times.count_up_to(time) - 1, 0)] - self.pruned

    def levels(self, side: i64, count: i64, time: i64) -> list[tuple[int, int]]:
        book: BookSide = self.bids if side > 0 else self.asks
        first: i64 = self._end_at(time)
        if first == self.journal.size:
            return book.levels(count)
        end, most, found = self.remembered.get(side, (-1, 0, []))
        if end != self.pruned + first or most < count:  # a long halt is undone once
            sizes: dict[int, int] = {}
            cells = self.journal.data
            at: i64
            for at in range(first, self.journal.size, 5):
                if cells[at] == side:
                    sizes[cells[at + 1]] = sizes.get(cells[at + 1], 0) - cells[at + 2]
            for price, size in book.levels(count + len(sizes)):
                sizes[price] = sizes.get(price, 0) + size
            found = sorted([each for each in sizes.items() if each[1] > 0], reverse=side > 0)
            self.remembered[side] = self.pruned + first, count, found
        return found[:count]

    def queue_ahead(self, order: Order, time: i64) -> int | None:
        first: i64 = self._end_at(time)
        cells = self.journal.data
        at: i64 = first
        while at < self.journal.size and cells[at + 3] != order.id:
            at += 5
        is_touched: bint = at < self.journal.size
        if (cells[at + 2] > 0) if is_touched else not order.shown:
            return None
        if not is_touched and order.is_stop and not order.triggered:
            return None
        price: i64 = cells[at + 1] if is_touched else order.price
        place: i64 = cells[at + 4] if is_touched else order.place
        ahead: i64 = shown_before(self.bids if order.side > 0 else self.asks, price, place)
        for at in range(first, self.journal.size, 5):
            if cells[at] == order.side and cells[at + 1] == price and cells[at + 4] < place:
                ahead -= cells[at + 2]
        return ahead
