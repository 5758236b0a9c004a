# cython: nonecheck=False, cdivision=True
"""Events, ordered by time, then phase, then arrival."""

from typing import Any

import cython
from cython import bint, longlong as i64

from orderlab.engine.column import Column

if not cython.compiled:
    from orderlab.engine._native import Event, release, resized


def _before(a: Event, b: Event) -> bint:
    return (a.time < b.time) | ((a.time == b.time) & (a.rank < b.rank))


class EventQueue:
    """A binary heap of chains. Events of one instant and phase share a chain, and so a heap entry.

    A link is eight numbers in `links`: time, phase, the next link or 0, and five that are the
    clock's. `tails` holds the latest link by a hash of its time and phase; after a collision a
    second chain simply begins.
    """

    def __init__(self) -> None:
        if not cython.compiled:
            self.heap: list[Event] = []
            self.size = self.capacity = 0
        self.sequence = self.unused = 0
        self.links = Column()
        self.links.resize(8)
        self.links.data[0] = -1
        self.tails = Column()
        self.tails.resize(251 * 5)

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

    def push(self, time: i64, phase: i64) -> i64:
        """Add an event, and return where its five numbers go in `links`."""
        link: i64 = self.unused
        if link == 0:
            link = self.links.size
            self.links.resize(link + 8)
        links = self.links.data
        self.unused = links[link + 2]
        cell: i64 = time % 251 * 5 + phase
        tail: i64 = self.tails.data[cell]
        if links[tail] == time and links[tail + 1] == phase:
            links[tail + 2] = link
        else:
            self._insert(Event(time, phase << 56 | self.sequence, link))
            self.sequence += 1
        links[link], links[link + 1], links[link + 2] = time, phase, 0
        self.tails.data[cell] = link
        return link + 3

    def pop(self) -> i64:
        """Remove the first event, which must exist. Its numbers stay until the next push."""
        top: Event = self.heap[0]
        links = self.links.data
        link: i64 = top.link
        if links[link + 2]:
            self.heap[0] = Event(top.time, top.rank, links[link + 2])
        else:
            self._drop_first()
        links[link], links[link + 2] = -1, self.unused
        self.unused = link
        return link + 3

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
