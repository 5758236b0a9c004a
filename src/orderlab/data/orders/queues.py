# cython: nonecheck=False, boundscheck=False, wraparound=False
"""One side of a record's own book: its orders by price, in their order of priority."""

import cython
from cython import longlong as i64

from orderlab.engine.column import Column


@cython.no_gc
@cython.freelist(256)
@cython.cclass
class Entry:
    """A recorded order. `left` is what the record has left of it; `placed` is its id at a venue."""

    if not cython.compiled:
        name = side = price = left = since = placed = 0


@cython.freelist(32)
@cython.cclass
class Queue:
    """The entries at one price, oldest first. Spent ones linger, so that removal is quick.

    `traded` is what has traded since a file of levels last gave this one's total.
    """

    if not cython.compiled:
        price = size = count = traded = 0
        entries: list[Entry]


class Queues:
    """Bids (side 1) or asks (side -1). A key is side * price, so the best level is the last."""

    def __init__(self, side: i64) -> None:
        self.side = side
        self.keys = Column()
        self.queues: list[Queue] = []

    def ranked(self, rank: i64) -> Queue | None:
        """Return the level that `rank` others beat."""
        at: i64 = self.keys.size - 1 - rank
        return cython.cast(Queue, self.queues[at]) if at >= 0 else None

    def find(self, price: i64) -> Queue | None:
        at: i64 = self.keys.count_up_to(self.side * price) - 1
        if at < 0 or self.keys.data[at] != self.side * price:
            return None
        queue: Queue = cython.cast(Queue, self.queues[at])
        return queue

    def add(self, entry: Entry) -> None:
        queue: Queue | None = self.find(entry.price)
        if queue is None:
            queue = Queue.__new__(Queue)
            queue.price, queue.entries = entry.price, []
            at: i64 = self.keys.count_up_to(self.side * entry.price)
            self.keys.insert(at, self.side * entry.price)
            self.queues.insert(at, queue)
        elif len(queue.entries) > 2 * queue.count + 8:
            queue.entries = [each for each in queue.entries if cython.cast(Entry, each).left]
        queue.entries.append(entry)
        queue.size += entry.left
        queue.count += 1

    def shrink(self, entry: Entry, qty: i64) -> None:
        """Take up to all that is left of an entry that is here."""
        at: i64 = self.keys.count_up_to(self.side * entry.price) - 1
        queue: Queue = cython.cast(Queue, self.queues[at])
        entry.left -= qty
        queue.size -= qty
        queue.count -= entry.left == 0
        if queue.count == 0:
            self.keys.remove(at, 1)
            del self.queues[at]
