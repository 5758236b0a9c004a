"""Cut runs into batches that are worth sending, and keep every worker busy."""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass

from orderlab.fingerprints import engine_digest
from orderlab.lab.executors import Workers
from orderlab.lab.parcels import Contents, Parcel, contents_of, pack
from orderlab.lab.progress import Monitor
from orderlab.lab.worker import Done, Job, Lacking, work
from orderlab.stats.series import Integers

BATCH_SECONDS = 0.25


@dataclass(frozen=True)
class Piece:
    key: str
    job: Job
    seeds: Integers

    def cut(self, start: int, stop: int | None = None) -> "Piece":
        return Piece(self.key, self.job, self.seeds[start:stop])


class Dispatch:
    """Batches are sized by how long the latest runs took. One that overruns is cut short."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers
        self.seconds_a_run = BATCH_SECONDS

    def run(self, pieces: Sequence[Piece], monitor: Monitor) -> Iterator[list[tuple[str, Done]]]:
        """Yield each batch as it finishes, by the keys of its pieces."""
        queue, left = deque(pieces), sum(piece.seeds.size for piece in pieces)
        flying: dict[Future[list[Done] | Lacking], list[Piece]] = {}
        packed: dict[str, Parcel] = {}

        def send(batch: list[Piece], files: Contents) -> None:
            sent = [(self._packed(piece, packed), piece.seeds.tolist()) for piece in batch]
            flying[self.workers.submit(work, sent, engine_digest(), files)] = batch

        count, counted = self.workers.count(), time.monotonic()
        while queue or flying:
            monitor.raise_if_cancelled()
            if time.monotonic() > counted + 2:
                count, counted = self.workers.count(), time.monotonic()
            while queue and len(flying) < (2 * count if self.workers.is_remote else 1):
                size = min(BATCH_SECONDS / self.seconds_a_run, left / count / 2)
                send(_take(queue, max(int(size), 1)), {})
            for future in wait(flying, timeout=0.2, return_when=FIRST_COMPLETED).done:
                batch, results = flying.pop(future), self.workers.result(future)
                if isinstance(results, Lacking):
                    send(batch, contents_of(results.inputs))
                    continue
                rests = [piece.cut(done.runs) for piece, done in zip(batch, results, strict=False)]
                unfinished = [*rests, *batch[len(results) :]]
                queue.extendleft(piece for piece in reversed(unfinished) if piece.seeds.size)
                runs = sum(done.runs for done in results)
                left -= runs
                self.seconds_a_run = max(sum(done.seconds for done in results) / runs, 1e-5)
                yield [(piece.key, done) for piece, done in zip(batch, results, strict=False)]

    def _packed(self, piece: Piece, packed: dict[str, Parcel]) -> Job | Parcel:
        if not self.workers.is_remote:
            return piece.job
        if piece.key not in packed:
            if len(packed) > 64:
                packed.clear()
            packed[piece.key] = pack(piece.job, piece.job[0].plugins)
        return packed[piece.key]


def _take(queue: deque[Piece], size: int) -> list[Piece]:
    batch = []
    while queue and size > 0:
        piece = queue.popleft()
        if piece.seeds.size > size:
            queue.appendleft(piece.cut(size))
        batch.append(piece.cut(0, size))
        size -= piece.seeds.size
    return batch
