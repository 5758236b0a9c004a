# cython: nonecheck=False, boundscheck=False, wraparound=False
"""The nanosecond clock and its event loop."""

from typing import Any

import cython
from cython import longlong as i64, ulonglong as u64

from orderlab.engine.column import Column
from orderlab.engine.events import EventQueue

if not cython.compiled:
    from orderlab.engine.native import MESSAGE, WAKE, check_signals

CALLS_IN_ONE_INSTANT = 1_000_000  # and 100 more for each part


class StalledError(Exception):
    """Parts keep calling each other while no time passes."""


class Task:
    """Anything that the clock can run: a part's wake-up or a message."""

    def _perform(self) -> None:
        raise NotImplementedError

    def _receive(self, kind: i64, order_id: i64, first: i64, second: i64) -> None:
        """Take delivery of what was given to `EventQueue.post`."""
        raise NotImplementedError


class Clock:
    """Parts keep a slot for good; a message borrows one in `messages`."""

    def __init__(self, seed: u64, step: i64) -> None:
        self.seed = seed
        self.step = step
        self.now = 0
        self.acting = -1
        self.calls = self.stalled_at = self.stalled_calls = 0
        self.queue = EventQueue()
        self.parts: list[Any] = []
        self.messages: list[Task | None] = []
        self.deferred: list[Task] = []
        self.venues: dict[str, Any] = {}
        self.free = Column()

    def enrol(self, part: Task) -> i64:
        self.parts.append(part)
        return len(self.parts) - 1

    def send(self, time: i64, phase: i64, message: Task) -> None:
        slot: i64
        if self.free.size:
            self.free.size -= 1
            slot = self.free.data[self.free.size]
            self.messages[slot] = message
        else:
            slot = len(self.messages)
            self.messages.append(message)
        self.queue.push(time, phase, MESSAGE, slot)

    def defer(self, task: Task) -> None:
        """Run a task as soon as the acting part returns, so that no part is ever re-entered."""
        self.deferred.append(task)

    if not cython.compiled:  # the twin of an inline method in clock.pxd

        def begin(self, slot: int) -> None:
            """Note whose code is about to run, to name it if it fails."""
            self.acting = slot
            self.calls += 1
            if self.calls & 255 == 0:
                self._watch()

    def _watch(self) -> None:
        check_signals()
        if self.now != self.stalled_at:
            self.stalled_at = self.now
            self.stalled_calls = self.calls
        elif self.calls - self.stalled_calls > CALLS_IN_ONE_INSTANT + 100 * len(self.parts):
            raise StalledError

    def settle(self) -> None:
        """Run the deferred tasks, and any that they defer."""
        done: i64 = 0
        while done < len(self.deferred):
            task: Task = self.deferred[done]
            done += 1
            task._perform()
        if done:
            del self.deferred[:]

    def run(self, until: i64) -> None:
        """Run every event before `until`."""
        queue: EventQueue = self.queue
        self.settle()
        while queue.size and queue.heap[0].time < until:
            self.now = queue.heap[0].time
            link: i64 = queue.pop()
            links = queue.links.data
            kind: i64 = links[link + 1]
            slot: i64 = links[link + 2]
            if kind == WAKE:
                cython.cast(Task, self.parts[slot])._perform()
            elif kind == MESSAGE:
                message: Task = cython.cast(Task, self.messages[slot])
                self.messages[slot] = None
                self.free.append(slot)
                message._perform()
            else:
                cython.cast(Task, self.parts[slot])._receive(
                    kind, links[link + 3], links[link + 4], links[link + 5]
                )
            if self.deferred:
                self.settle()
        self.now = until
