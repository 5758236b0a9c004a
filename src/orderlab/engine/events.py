# cython: nonecheck=False
"""A binary heap of events, ordered by time, then phase, then arrival."""

import cython
from cython import bint, longlong as i64

if not cython.compiled:
    from orderlab.engine._native import Event, release, resized


def _before(a: Event, b: Event) -> bint:
    return (a.time < b.time) | ((a.time == b.time) & (a.rank < b.rank))


class EventQueue:
    def __init__(self) -> None:
        if not cython.compiled:
            self.heap: list[Event] = []
            self.size = self.capacity = 0
        self.sequence = 0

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

    def push(self, time: i64, phase: i64, slot: i64) -> None:
        self._insert(Event(time, phase << 56 | self.sequence, slot))
        self.sequence += 1

    def pop(self) -> Event:
        """Remove and return the first event. The caller knows that there is one."""
        heap = self.heap
        top: Event = heap[0]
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
        return top

    def __reduce__(self) -> tuple[object, ...]:
        events = [(event.time, event.rank, event.slot) for event in self.heap[: self.size]]
        return EventQueue, (), (self.sequence, events)

    def __setstate__(self, state: tuple[int, list[tuple[int, int, int]]]) -> None:
        self.sequence, events = state
        for time, rank, slot in events:
            self._insert(Event(time, rank, slot))
