# cython: nonecheck=False, cdivision=True
"""Events, ordered by time, then phase, then arrival."""

from typing import Any

import cython
from cython import bint, longlong as i64

from orderlab.engine.column import Column

if not cython.compiled:
    from orderlab.engine.native import DELIVER, Event, release, resized


def _before(a: Event, b: Event) -> bint:
    return a.time < b.time + (a.rank < b.rank)


def _cell(time: i64, phase: i64) -> i64:
    return 2 * (phase * 251 + time % 251)


class EventQueue:
    """A binary heap of chains. Events of one instant and phase share a chain, and so a heap entry.

    A link is six numbers in `links`: the next link or 0, the event's kind, its slot and three
    arguments. `tails` holds a chain's time and last link, by a hash of its time and phase; after a
    collision a second chain simply begins.
    """

    def __init__(self) -> None:
        if not cython.compiled:
            self.heap: list[Event] = []
            self.size = self.capacity = 0
        self.sequence = self.unused = 0
        self.links = Column()
        self.links.resize(6)
        self.tails = Column()
        self.tails.resize(2 * 251 * 5)

    def __dealloc__(self) -> None:
        release(self.heap)

    def _sift_up(self, i: i64, event: Event) -> None:
        while i > 0 and _before(event, self.heap[(i - 1) >> 1]):
            self.heap[i] = self.heap[(i - 1) >> 1]
            i = (i - 1) >> 1
        self.heap[i] = event

    def _insert(self, event: Event) -> None:
        if self.size == self.capacity:
            capacity: i64 = max(32, 2 * self.capacity)
            self.heap = resized(self.heap, capacity)
            self.capacity = capacity
        self._sift_up(self.size, event)
        self.size += 1

    def _link(self, time: i64, phase: i64, kind: i64, slot: i64) -> i64:
        link: i64 = self.unused
        if link == 0:
            link = self.links.size
            self.links.resize(link + 6)
        links = self.links.data
        tails = self.tails.data
        self.unused = links[link]
        cell: i64 = _cell(time, phase)
        if tails[cell] == time and tails[cell + 1]:
            links[tails[cell + 1]] = link
        else:
            self._insert(Event(time, phase << 56 | self.sequence, link))
            self.sequence += 1
        tails[cell], tails[cell + 1] = time, link
        links[link], links[link + 1], links[link + 2] = 0, kind, slot
        return link

    def push(self, time: i64, phase: i64, kind: i64, slot: i64) -> None:
        self._link(time, phase, kind, slot)

    def post(self, time: i64, slot: i64, kind: i64, order_id: i64, first: i64, second: i64) -> None:
        """Send a part a message of a few numbers, which is quicker than sending an object."""
        link: i64 = self._link(time, DELIVER, kind, slot)
        links = self.links.data
        links[link + 3], links[link + 4], links[link + 5] = order_id, first, second

    def pop(self) -> i64:
        """Remove the first event, which must exist, and return its link, good until a push."""
        links = self.links.data
        link: i64 = self.heap[0].link
        if links[link]:
            self.heap[0] = Event(self.heap[0].time, self.heap[0].rank, links[link])
        else:
            cell: i64 = _cell(self.heap[0].time, self.heap[0].rank >> 56)
            if self.tails.data[cell + 1] == link:
                self.tails.data[cell + 1] = 0
            self._drop_first()
        links[link], self.unused = self.unused, link
        return link

    def _drop_first(self) -> None:
        heap = self.heap
        self.size -= 1
        last: i64 = self.size
        i: i64 = 0
        child: i64 = 1
        while child < last:
            child += _before(heap[child + 1], heap[child])
            heap[i] = heap[child]
            i = child
            child = 2 * i + 1
        self._sift_up(i, heap[last])

    def __reduce__(self) -> tuple[object, ...]:
        events = [(event.time, event.rank, event.link) for event in self.heap[: self.size]]
        return EventQueue, (), (self.sequence, self.unused, self.links, self.tails, events)

    def __setstate__(self, state: tuple[int, int, Column, Column, list[Any]]) -> None:
        self.sequence, self.unused, self.links, self.tails, events = state
        for time, rank, link in events:
            self._insert(Event(time, rank, link))
