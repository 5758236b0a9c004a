"""Follow a job, by a callback or a bar on standard error, and cancel it."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from orderlab.errors import one_line
from orderlab.params import Metric

_SECONDS_BETWEEN_LINES = 30


class Progress(NamedTuple):
    """One phase of a job, such as a generation. Runs found in the store are not counted."""

    title: str
    done: int
    total: int


class CancelledError(Exception):
    """A job was cancelled. With `out`, its finished runs are stored, and a repeat resumes."""


class Monitor:
    """Pass one as `progress` to follow a job with `callback`, and to `cancel` it."""

    def __init__(self, callback: Callable[[Progress], object] = lambda progress: None) -> None:
        self.callback, self._cancelled = callback, threading.Event()

    def __call__(self, progress: Progress) -> None:
        self.callback(progress)

    def cancel(self) -> None:
        """From any thread. Workers are stopped; with `jobs=1`, the current batch ends first."""
        self._cancelled.set()

    def raise_if_cancelled(self) -> None:
        if self._cancelled.is_set():
            raise CancelledError("the job was cancelled; repeat it with the same out to resume")


ProgressLike = bool | Callable[[Progress], object] | None


@contextmanager
def reporting(title: str, total: int, shown: ProgressLike) -> Iterator[Callable[[int], object]]:
    """Yield a function to call with the runs done. By default only a person is shown the bar."""
    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    if callable(shown):
        shown(Progress(title, 0, total))
        yield lambda done: shown(Progress(title, done, total))
    elif shown is False or not total or not (shown or watched):
        yield lambda done: None
    elif watched:
        from rich import progress
        from rich.console import Console

        with progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
            refresh_per_second=4,
        ) as bar:
            task = bar.add_task(one_line(title), total=total)
            yield lambda done: bar.update(task, completed=done)
    else:
        yield _Lines(one_line(title), total).update


class _Lines:
    """In a log, a line now and then takes the bar's place."""

    def __init__(self, title: str, total: int) -> None:
        self.title, self.total = title, total
        self.began = self.written = time.monotonic()

    def update(self, done: int) -> None:
        now = time.monotonic()
        if now > self.written + _SECONDS_BETWEEN_LINES and done:
            self.written = now
            left = Metric("", "seconds").format((now - self.began) * (self.total / done - 1))
            line = f"{self.title}: {done:,} of {self.total:,} runs, about {left} left"
            print(line, file=sys.stderr, flush=True)
