"""Each job has a process of its own, so that any can be stopped and none can hold up the page."""

import multiprocessing
import secrets
import threading
import time
from contextlib import suppress

from orderlab.explore.work import Message, Order, work

_MOST_JOBS = 8
_PATIENCE = 120  # seconds without a look, after which a job's tab is taken to have closed

# Forking a server that has already imported everything saves a second on each job.
_FORKS = "forkserver" in multiprocessing.get_all_start_methods()
_CONTEXT = multiprocessing.get_context("forkserver" if _FORKS else "spawn")
if _FORKS:
    _CONTEXT.set_forkserver_preload(["orderlab.explore.warm"])


class Job:
    def __init__(self, order: Order) -> None:
        self.pipe, theirs = _CONTEXT.Pipe(duplex=False)
        self.process = _CONTEXT.Process(target=work, args=(order, theirs))  # type: ignore[attr-defined]
        self.process.start()
        theirs.close()
        self.latest: Message = {"progress": 0, "title": "Starting"}
        self.looked_at, self.ended = time.monotonic(), threading.Event()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with suppress(EOFError, OSError), self.pipe:
            while "progress" in self.latest and time.monotonic() < self.looked_at + _PATIENCE:
                if self.pipe.poll(1):
                    self.latest = self.pipe.recv()
        if "progress" in self.latest:
            self.latest = {"error": "the job stopped early; the terminal may say why", "key": ""}
        self.ended.set()
        self.process.join(0 if "error" in self.latest else 5)
        self.stop()
        self.process.join()

    def look(self, wait: float) -> Message:
        """Its outcome if that comes within `wait` seconds, or else its progress."""
        self.looked_at = time.monotonic()
        self.ended.wait(wait)
        return self.latest

    def stop(self) -> None:
        self.process.kill()  # its own workers follow when they see it gone


class Jobs:
    def __init__(self) -> None:
        self.jobs: dict[str, Job] = {}
        self.lock = threading.Lock()

    def start(self, order: Order) -> str:
        name, job = secrets.token_hex(8), Job(order)
        with self.lock:
            self.jobs[name] = job
            surplus = list(self.jobs)[:-_MOST_JOBS]
        for oldest in surplus:
            self.drop(oldest)
        return name

    def drop(self, name: str) -> None:
        with self.lock:
            job = self.jobs.pop(name, None)
        if job is not None and not job.ended.is_set():
            job.stop()

    def close(self) -> None:
        for name in list(self.jobs):
            self.drop(name)
