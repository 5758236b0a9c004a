"""Where runs happen: this process, this machine's cores, or a Dask cluster."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from orderlab.errors import InputError, OrderlabWarning

Returned = TypeVar("Returned")
PATIENCE = 3.0  # seconds without a worker, after which the user is told
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers:
    """This process alone."""

    is_remote = False

    def count(self) -> int:
        return 1

    def submit(self, function: Callable[..., Returned], *arguments: object) -> Future[Returned]:
        future: Future[Returned] = Future()
        future.set_result(function(*arguments))
        return future

    def result(self, future: Future[Returned]) -> Returned:
        try:
            return future.result()
        except InputError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {''.join(str(error).strip().splitlines()[:1])}"
            raise InputError(
                f"a worker died or could not take the job ({cause}). Stored runs are kept; "
                "repeat the command, with --jobs 1 if it happens again"
            ) from error

    def close(self, abandon: bool) -> None:
        """Let go of the workers, and with `abandon`, of whatever they are still running."""


class Cores(Workers):
    """Processes that start when first needed, and stay a little while for the next job."""

    is_remote = True

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self.pool: Any = None

    def count(self) -> int:
        return self.jobs

    def submit(self, function: Callable[..., Returned], *arguments: object) -> Future[Returned]:
        from loky import get_reusable_executor

        self.pool = get_reusable_executor(
            self.jobs, timeout=30, initializer=_start_worker, env=_ONE_THREAD
        )
        future: Future[Returned] = self.pool.submit(function, *arguments)
        return future

    def close(self, abandon: bool) -> None:
        if abandon and self.pool is not None:
            self.pool.shutdown(wait=True, kill_workers=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C for all
    parent = os.getppid()

    def follow_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


class Cluster(Workers):
    """A Dask scheduler's workers. It reruns the batches of one that is lost."""

    is_remote = True

    def __init__(self, cluster: Any) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a cluster needs Dask; install orderlab's `cluster` extra") from None
        self.is_ours = not isinstance(cluster, Client)
        connect: Any = Client
        try:
            self.client = (
                connect(cluster, timeout=10, set_as_default=False) if self.is_ours else cluster
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {cluster}: {error}; "
                "start one with `dask scheduler`, and give its address as tcp://HOST:8786"
            ) from error
        self.address = getattr(self.client.scheduler, "address", cluster)
        self.staffed, self.has_warned = time.monotonic(), False
        self.executor = self.client.get_executor(pure=False)

    def count(self) -> int:
        with self._connected():
            threads: int = sum(self.client.nthreads().values())
        if threads:
            self.staffed, self.has_warned = time.monotonic(), False
        elif time.monotonic() > self.staffed + PATIENCE and not self.has_warned:
            self.has_warned = True
            warnings.warn(
                f"the Dask scheduler at {self.address} has no worker, so the job is waiting; "
                f"start one with `dask worker {self.address}`, or stop with Ctrl-C.",
                OrderlabWarning,
                stacklevel=2,
            )
        return max(threads, 1)

    def submit(self, function: Callable[..., Returned], *arguments: object) -> Future[Returned]:
        with self._connected():
            future: Future[Returned] = self.executor.submit(function, *arguments)
        return future

    def result(self, future: Future[Returned]) -> Returned:
        with self._connected():
            return super().result(future)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        """Whatever goes wrong once the scheduler is gone, that is the cause to name."""
        try:
            if self.client.status != "running":
                raise ConnectionError(self.client.status)
            yield
        except Exception as error:
            if not isinstance(error, OSError) and self._answers():
                raise
            raise InputError(
                f"the Dask scheduler at {self.address} has stopped, or can no longer be reached. "
                "Stored runs are kept; start it again and repeat the command"
            ) from error

    def _answers(self) -> bool:
        with suppress(Exception):
            return self.client.status == "running" and self.client.nthreads() is not None
        return False

    def close(self, abandon: bool) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self.executor.shutdown(wait=False)
        if self.is_ours:
            self.client.close()


def choose_workers(jobs: int | None, cluster: object) -> Workers:
    if jobs is not None and (isinstance(jobs, bool) or not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs is {jobs!r}; give a whole number from 1, or leave it out for all")
    if cluster is not None:
        return Cluster(cluster)
    if jobs is None:
        from loky import cpu_count

        jobs = int(cpu_count())
    return Workers() if jobs == 1 else Cores(jobs)
