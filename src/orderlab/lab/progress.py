"""A progress bar with the time remaining, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from orderlab.errors import one_line
from orderlab.params import Metric

_SECONDS_BETWEEN_LINES = 30


@contextmanager
def progress_bar(title: str, total: int, shown: bool | None) -> Iterator[Callable[[int], None]]:
    """Yield a function that counts finished runs. By default only a person is shown the bar."""
    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    if shown is False or not total or not (shown or watched):
        yield lambda runs: None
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
            yield lambda runs: bar.advance(task, runs)
    else:
        yield _Lines(one_line(title), total).advance


class _Lines:
    """In a log, a line now and then takes the bar's place."""

    def __init__(self, title: str, total: int) -> None:
        self.title, self.total, self.done = title, total, 0
        self.began = self.written = time.monotonic()

    def advance(self, runs: int) -> None:
        self.done += runs
        now = time.monotonic()
        if now > self.written + _SECONDS_BETWEEN_LINES and self.done:
            self.written = now
            left = Metric("", "seconds").format((now - self.began) * (self.total / self.done - 1))
            line = f"{self.title}: {self.done:,} of {self.total:,} runs, about {left} left"
            print(line, file=sys.stderr, flush=True)
