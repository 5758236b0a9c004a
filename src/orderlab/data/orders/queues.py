# cython: nonecheck=False, boundscheck=False, wraparound=False
"""A record's own book: its orders by id, and each side's by price in their order of priority."""

from typing import Any

import cython
from cython import longlong as i64

from orderlab.engine.column import Column

if not cython.compiled:
    from orderlab.data.orders.codes import ENTRY_CELLS, LEFT, NEWER, OLDER, PLACED, PRICE


@cython.no_gc
@cython.freelist(32)
@cython.cclass
class Queue:
    """The entries at one price. `traded` is since a file of levels last gave this one's total."""

    if not cython.compiled:
        price = size = oldest = newest = traded = 0


class ById:
    """Numbers other than 0 by the ids of orders: a dict that makes no Python integers."""

    def __init__(self) -> None:
        self.count = 0
        self._empty(128)

    def _empty(self, size: i64) -> None:
        self.mask = size - 2
        self.pairs = Column()  # a name and then its number
        self.pairs.resize(size)

    def _cell(self, name: i64) -> i64:
        pairs = self.pairs.data
        at: i64 = self._home(name)
        while pairs[at + 1] and pairs[at] != name:
            at = at + 2 & self.mask
        return at

    if not cython.compiled:  # the twins of inline methods in queues.pxd

        def _home(self, name: int) -> int:
            """Ids often rise in even steps, so their bits are mixed."""
            return ((name ^ name >> 29) & 0x7FFFFFFF) * 0x61C88647 >> 23 & self.mask

        def warm(self, name: int) -> None:
            """Have the processor fetch the cell of a name that will soon be needed."""

    def get(self, name: i64) -> i64:
        return self.pairs.data[self._cell(name) + 1]

    def put(self, name: i64, number: i64) -> i64:
        """Return what the name held before."""
        if 4 * self.count > self.mask:
            self._grow()
        at: i64 = self._cell(name)
        pairs = self.pairs.data
        before: i64 = pairs[at + 1]
        pairs[at], pairs[at + 1] = name, number
        self.count += before == 0
        return before

    def _grow(self) -> None:
        old: Column = self.pairs
        self._empty((32 if old.size < 8192 else 2) * old.size)
        self.count = 0
        at: i64
        for at in range(0, old.size, 2):
            if old.data[at + 1]:
                self.put(old.data[at], old.data[at + 1])

    def pop(self, name: i64) -> i64:
        pairs = self.pairs.data
        hole: i64 = self._cell(name)
        number: i64 = pairs[hole + 1]
        if number:
            self.count -= 1
            at: i64 = hole + 2 & self.mask
            while pairs[at + 1]:  # move up those that probed past the hole
                if at - self._home(pairs[at]) & self.mask >= at - hole & self.mask:
                    pairs[hole], pairs[hole + 1] = pairs[at], pairs[at + 1]
                    hole = at
                at = at + 2 & self.mask
            pairs[hole + 1] = 0
        return number


class Queues:
    """Bids (side 1) or asks (side -1). A key is side * price, so the best level is the last.

    An entry is the index of its first cell in `entries`, which both sides share: as objects they
    would lie scattered in memory. Entry 0 stands for none, and its PLACED heads the spent ones.
    """

    def __init__(self, side: i64, entries: Column) -> None:
        self.side, self.entries = side, entries
        entries.resize(ENTRY_CELLS)
        self.keys = Column()
        self.queues: list[Queue] = []
        self.recent: list[Any] = [None] * 2048  # by the low bits of a price, to save a search

    def ranked(self, rank: i64) -> Queue | None:
        """Return the level that `rank` others beat."""
        at: i64 = self.keys.size - 1 - rank
        return cython.cast(Queue, self.queues[at]) if at >= 0 else None

    def find(self, price: i64) -> Queue | None:
        queue: Queue = cython.cast(Queue, self.recent[price & 2047])
        if queue is not None and queue.price == price and queue.oldest:
            return queue
        at: i64 = self.keys.count_up_to(self.side * price) - 1
        if at < 0 or self.keys.data[at] != self.side * price:
            return None
        self.recent[price & 2047] = queue = cython.cast(Queue, self.queues[at])
        return queue

    def add(self, price: i64, qty: i64) -> i64:
        """Make an entry at the back of its queue. This may move the cells of all entries."""
        entry: i64 = self.entries.data[PLACED]
        if entry:
            self.entries.data[PLACED] = self.entries.data[entry + NEWER]
        else:
            entry = self.entries.size
            self.entries.resize(entry + ENTRY_CELLS)
        queue: Queue | None = self.find(price)
        if queue is None:
            queue = Queue.__new__(Queue)
            queue.price, queue.oldest = price, entry
            at: i64 = self.keys.count_up_to(self.side * price)
            self.keys.insert(at, self.side * price)
            self.queues.insert(at, queue)
            self.recent[price & 2047] = queue
        cells = self.entries.data
        cells[entry + PRICE], cells[entry + LEFT], cells[entry + PLACED] = price, qty, 0
        cells[entry + OLDER], cells[entry + NEWER] = queue.newest, 0
        cells[queue.newest + NEWER] = entry
        queue.newest = entry
        queue.size += qty
        return entry

    def shrink(self, entry: i64, qty: i64) -> None:
        """Take up to all that is left of an entry. A spent one can be read until the next `add`."""
        cells = self.entries.data
        queue: Queue = cython.cast(Queue, self.find(cells[entry + PRICE]))
        cells[entry + LEFT] -= qty
        queue.size -= qty
        if cells[entry + LEFT] == 0:
            older: i64 = cells[entry + OLDER]
            newer: i64 = cells[entry + NEWER]
            cells[older + NEWER], cells[newer + OLDER] = newer, older
            queue.oldest = queue.oldest if older else newer
            queue.newest = queue.newest if newer else older
            cells[entry + NEWER], cells[PLACED] = cells[PLACED], entry
        if queue.size == 0:
            at: i64 = self.keys.count_up_to(self.side * queue.price) - 1
            self.keys.remove(at, 1)
            del self.queues[at]
