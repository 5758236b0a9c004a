# cython: nonecheck=False, boundscheck=False, wraparound=False
"""One side of a record's own book: its orders by price, in their order of priority."""

from typing import Any

import cython
from cython import longlong as i64

from orderlab.engine.column import Column

if not cython.compiled:
    from orderlab.engine.native import hide_from_collector


@cython.no_gc
@cython.freelist(256)
@cython.cclass
class Entry:
    """A recorded order. `left` is what the record has left of it; `placed` is its id at a venue."""

    if not cython.compiled:
        name = side = price = left = since = placed = place = 0


@cython.no_gc
@cython.freelist(32)
@cython.cclass
class Queue:
    """The entries at one price, oldest first. A spent one leaves a blank, to be quick.

    `traded` is what has traded since a file of levels last gave this one's total.
    """

    if not cython.compiled:
        price = size = count = traded = 0
        entries: list[Entry]


class ById:
    """Things by the ids of orders: a dict that makes no Python integer of each key."""

    def __init__(self) -> None:
        self.count = 0
        self._empty(64)

    def _empty(self, size: i64) -> None:
        self.mask = size - 1
        self.names = Column()
        self.names.resize(size)
        self.things: list[Any] = [None] * size
        hide_from_collector(self.things)

    def _home(self, name: i64) -> i64:
        """Ids often rise in even steps, so their bits are mixed."""
        return ((name ^ name >> 29) & 0x7FFFFFFF) * 0x61C88647 >> 24 & self.mask

    def _cell(self, name: i64) -> i64:
        at: i64 = self._home(name)
        while self.things[at] is not None and self.names.data[at] != name:
            at = at + 1 & self.mask
        return at

    if not cython.compiled:  # the twin of an inline method in queues.pxd

        def warm(self, name: int) -> None:
            """Have the processor fetch the cell of a name that will soon be needed."""

    def get(self, name: i64) -> Any:
        return self.things[self._cell(name)]

    def put(self, name: i64, thing: object) -> Any:
        """Return what the name held before."""
        at: i64
        if 2 * self.count > self.mask:
            names: Column = self.names
            things: list[Any] = self.things
            self._empty((32 if names.size < 4096 else 2) * names.size)
            for at in range(names.size):
                if things[at] is not None:
                    cell: i64 = self._cell(names.data[at])
                    self.names.data[cell], self.things[cell] = names.data[at], things[at]
        at = self._cell(name)
        before = self.things[at]
        self.names.data[at], self.things[at] = name, thing
        self.count += before is None
        return before

    def pop(self, name: i64) -> Any:
        hole: i64 = self._cell(name)
        thing = self.things[hole]
        if thing is not None:
            self.count -= 1
            at: i64 = hole + 1 & self.mask
            while self.things[at] is not None:  # move up those that probed past the hole
                if at - self._home(self.names.data[at]) & self.mask >= at - hole & self.mask:
                    self.names.data[hole], self.things[hole] = self.names.data[at], self.things[at]
                    hole = at
                at = at + 1 & self.mask
            self.things[hole] = None
        return thing


class Queues:
    """Bids (side 1) or asks (side -1). A key is side * price, so the best level is the last."""

    def __init__(self, side: i64) -> None:
        self.side = side
        self.keys = Column()
        self.spent: Entry = Entry.__new__(Entry)
        self.queues: list[Queue] = []
        self.recent: list[Any] = [None] * 2048  # by the low bits of a price, to save a search

    def ranked(self, rank: i64) -> Queue | None:
        """Return the level that `rank` others beat."""
        at: i64 = self.keys.size - 1 - rank
        return cython.cast(Queue, self.queues[at]) if at >= 0 else None

    def find(self, price: i64) -> Queue | None:
        queue: Queue = cython.cast(Queue, self.recent[price & 2047])
        if queue is not None and queue.price == price and queue.count:
            return queue
        at: i64 = self.keys.count_up_to(self.side * price) - 1
        if at < 0 or self.keys.data[at] != self.side * price:
            return None
        self.recent[price & 2047] = queue = cython.cast(Queue, self.queues[at])
        return queue

    def add(self, entry: Entry) -> None:
        queue: Queue | None = self.find(entry.price)
        if queue is None:
            queue = Queue.__new__(Queue)
            queue.price, queue.entries = entry.price, []
            hide_from_collector(queue.entries)
            at: i64 = self.keys.count_up_to(self.side * entry.price)
            self.keys.insert(at, self.side * entry.price)
            self.queues.insert(at, queue)
            self.recent[entry.price & 2047] = queue
        elif len(queue.entries) > 2 * queue.count + 8:
            entries: list[Entry] = queue.entries
            kept: i64 = 0
            for at in range(len(entries)):
                if entries[at] is not self.spent:
                    entries[kept] = entries[at]
                    cython.cast(Entry, entries[kept]).place = kept
                    kept += 1
            del entries[kept:]
        entry.place = len(queue.entries)
        if entry.place and queue.entries[entry.place - 1] is self.spent:
            entry.place -= 1  # the newest is the likeliest to have gone
            queue.entries[entry.place] = entry
        else:
            queue.entries.append(entry)
        queue.size += entry.left
        queue.count += 1

    def shrink(self, entry: Entry, qty: i64) -> None:
        """Take up to all that is left of an entry that is here."""
        queue: Queue = cython.cast(Queue, self.find(entry.price))
        entry.left -= qty
        queue.size -= qty
        if entry.left == 0:
            queue.count -= 1
            queue.entries[entry.place] = self.spent
        if queue.count == 0:
            at: i64 = self.keys.count_up_to(self.side * entry.price) - 1
            self.keys.remove(at, 1)
            del self.queues[at]
