# cython: nonecheck=False, boundscheck=False, wraparound=False
"""The nanosecond clock and its event loop."""

import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import cython
from cython import bint, longlong as i64, ulonglong as u64

from orderlab.engine.column import Column
from orderlab.engine.events import EventQueue
from orderlab.errors import OrderlabWarning
from orderlab.units import format_duration

if not cython.compiled:
    from orderlab.engine.native import MESSAGE, WAKE, check_signals

CALLS_IN_ONE_INSTANT = 1_000_000  # and 100 more for each part
PACE_CALLS = 1 << 20  # how often the pace of a run is judged


class StalledError(Exception):
    """Parts keep calling each other while no time passes."""


class Task:
    """Anything that the clock can run: a part's wake-up or a message."""

    def _perform(self) -> None:
        pass

    def _receive(self, kind: i64, order_id: i64, first: i64, second: i64) -> None:
        """Take delivery of what was given to `EventQueue.post`."""
        raise NotImplementedError


class Clock:
    """Parts keep a slot for good; a message borrows one in `messages`.

    While a venue is at work the clock is `busy`, and requests wait their turn. An error leaves
    it busy for good, so the run fails even if the part that set the work off catches the error.
    """

    def __init__(self, seed: u64, step: i64) -> None:
        self.seed = seed
        self.step = step
        self.now = 0
        self.acting = self.culprit = -1
        self.busy = self.calls = self.stalled_at = self.stalled_calls = 0
        self.paced_at = self.until = self.settled = 0
        self.hearing = self.serving = self.has_requests = False
        self.failure: BaseException | None = None
        self.notes: list[str] = []
        self.requests: list[Task] = []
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

    def ask(self, request: Task) -> None:
        """Keep a request from a hook until the venue has finished what it is doing."""
        if self.failure is not None:
            raise self.failure
        if len(self.requests) > CALLS_IN_ONE_INSTANT + 100 * len(self.parts):
            raise StalledError
        if not self.has_requests:
            self.has_requests = True
            self.defer(Task())  # so that `settle` runs, should the work be an auction's
        self.requests.append(request)

    def later(self, function: Callable[..., object], arguments: Sequence[object]) -> None:
        """Likewise keep any call, on behalf of the acting part."""
        call: Later = Later.__new__(Later)
        call.clock, call.slot, call.function, call.arguments = (
            self,
            self.acting,
            function,
            arguments,
        )
        self.ask(call)

    def note(self, message: str) -> None:
        """Warn of something once, and keep it for the run's result."""
        if message not in self.notes:
            self.notes.append(message)
            warnings.warn(message, OrderlabWarning, stacklevel=1)

    def _fail(self) -> None:
        if self.failure is None:
            self.failure, self.culprit = sys.exception(), self.acting
            self.defer(Task())

    if not cython.compiled:  # the twins of inline methods in clock.pxd

        def begin(self, slot: int) -> None:
            """Note whose code is about to run, to name it if it fails."""
            self.acting = slot
            self.calls += 1
            if self.calls & 255 == 0:
                self._watch()

        def enter(self, slot: int) -> int:
            """Begin a venue's work. Call `leave` in a `finally`, which costs nothing."""
            caller, self.acting = self.acting, slot
            self.busy += 1
            return caller

        def leave(self, caller: int, finished: bool) -> None:
            if finished:
                self.acting = caller
                self.busy -= 1
            else:
                self._fail()

    def _watch(self) -> None:
        check_signals()
        if self.now != self.stalled_at:
            self.stalled_at = self.now
            self.stalled_calls = self.calls
        elif self.calls - self.stalled_calls > CALLS_IN_ONE_INSTANT + 100 * len(self.parts):
            raise StalledError
        if self.calls & (PACE_CALLS - 1) == 0:
            self._judge_pace()

    def _judge_pace(self) -> None:
        passed: i64 = self.now - self.paced_at
        self.paced_at = self.now
        if 0 < passed < 1000 * PACE_CALLS and (self.until - self.now) // passed > 1000:
            self.note(
                f"{self.parts[self.acting].name!r} or another part acts more than once a "
                f"microsecond, so {format_duration(self.until)} will take very long. Times are "
                "nanoseconds: for five seconds, write wake_in(orderlab.seconds(5))"
            )

    def serve(self) -> None:
        """Carry out the requests that hooks have made, and any that those set off."""
        if self.busy or self.serving:
            return
        self.serving = True
        caller: i64 = self.acting
        finished: bint = False
        try:
            while self.has_requests:
                due, self.requests, self.has_requests = self.requests, [], False
                for request in due:
                    cython.cast(Task, request)._perform()
            finished = True
        finally:
            self.busy += 1
            self.leave(caller, finished)
        self.serving = False

    def settle(self) -> None:
        """Run the deferred tasks, and any that they defer."""
        while self.settled < len(self.deferred):
            if self.failure is not None:
                raise self.failure
            if self.busy:
                return
            if self.has_requests:
                self.serve()
            task: Task = self.deferred[self.settled]
            self.settled += 1
            task._perform()
        if self.settled:
            self.settled = 0
            del self.deferred[:]

    def run(self, until: i64) -> None:
        """Run every event before `until`."""
        queue: EventQueue = self.queue
        self.until = until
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


class Later(Task):
    if not cython.compiled:
        clock: Clock
        slot = 0
        function: Callable[..., object]
        arguments: Sequence[object]

    def _perform(self) -> None:
        self.clock.begin(self.slot)
        self.function(*self.arguments)
