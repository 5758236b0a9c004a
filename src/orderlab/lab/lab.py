"""The one place where many runs are made. Every sweep, study, search and game goes through it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self, TypeVar

import numpy as np

from orderlab.errors import InputError
from orderlab.fingerprints import code_digest, digest
from orderlab.lab.claim import Claim, made_of
from orderlab.lab.dispatch import Dispatch, Piece
from orderlab.lab.executors import choose_workers
from orderlab.lab.options import Options as Options
from orderlab.lab.progress import Monitor, reporting
from orderlab.lab.sample import Sample
from orderlab.lab.worker import Trial, simulate
from orderlab.results.result import Result
from orderlab.runs.simulation import checked_count, checked_seed
from orderlab.scenario.scenario import Scenario
from orderlab.stats.series import Integers

MOST_RUNS = 10_000_000
Finished = TypeVar("Finished", bound=Result)


def run_seeds(seed: int, runs: int, first: int = 0) -> range:
    """Run i of an experiment has the seed `seed * 10**7 + i`, so no two experiments share one."""
    if first + checked_count("runs", runs) > MOST_RUNS:
        raise InputError(f"that is over {MOST_RUNS:,} runs; ask for fewer")
    base = checked_seed(seed, 900_000_000_000) * MOST_RUNS + first
    return range(base, base + runs)


@dataclass(frozen=True)
class Request:
    """Runs of one scenario. `trial(scenario, seed)` may do more than run it, and gives metrics.

    `label` says what the runs are, for whoever opens an unfinished result.
    """

    scenario: Scenario
    seeds: Sequence[int]
    label: Mapping[str, object] = field(default_factory=dict)
    trial: Trial = simulate

    def fingerprint(self) -> str:
        if self.trial is simulate:
            return self.scenario.fingerprint
        return digest([self.scenario.fingerprint, code_digest(self.trial)])


class Lab:
    """Runs what has not been run yet. Use it in a `with` block.

    `identity` is whatever must match for a stored experiment to be this one, resumed or enlarged.
    An `adaptive` one chooses its runs as it goes, so a larger job need not make them all again.
    """

    def __init__(
        self, options: Options, kind: str = "", identity: object = None, *, adaptive: bool = False
    ) -> None:
        self.options, self.kind, self.identity = options, kind, digest([kind, identity])
        self.adaptive = adaptive
        self.memory: dict[str, list[bytes]] = {}
        self.used: dict[str, Integers] = {}
        self.made = self.reused = 0
        self.seconds = 0.0
        self.monitor = options.progress if isinstance(options.progress, Monitor) else Monitor()
        self.claim: Claim | None = None
        if options.out is not None:
            self.claim = Claim(os.fspath(options.out), options.overwrite, kind, self.identity)
        self.dispatch = Dispatch(choose_workers(options.jobs, options.cluster))

    def __enter__(self) -> Self:
        if self.claim is not None:
            self.claim.open()
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        self.dispatch.workers.close(abandon=error is not None)
        if self.claim is not None:
            self.claim.close()

    def run(
        self,
        requests: Sequence[Request],
        title: str = "Running",
        *,
        may_fail: bool = False,
        is_all: bool = False,
    ) -> list[Sample]:
        """One sample for each request. If every run fails, that is an error unless `may_fail`.

        With `is_all` the job has no other runs, so one too small for its folder is refused now.
        """
        self.monitor.raise_if_cancelled()
        keys = [request.fingerprint() for request in requests]
        seeds = [np.asarray(request.seeds, dtype=np.int64) for request in requests]
        first = dict(zip(reversed(keys), reversed(requests), strict=True))
        wanted: dict[str, list[Integers]] = {}
        for key, each in zip(keys, seeds, strict=True):
            wanted.setdefault(key, []).append(each)
        pieces = []
        for key, lists in wanted.items():
            asked = np.unique(np.concatenate(lists))
            self.used[key] = np.union1d(self.used.get(key, asked), asked)
            known = [sample.seeds for sample in self._find(key)]
            missing = np.setdiff1d(asked, np.concatenate(known)) if known else asked
            self.reused += asked.size - missing.size
            if missing.size:
                pieces.append(Piece(key, (first[key].scenario, first[key].trial), missing))
        if is_all and self.claim is not None:
            self.claim.require_no_loss(self.used, self.adaptive)
        total = sum(piece.seeds.size for piece in pieces)
        made_before = self.made
        with reporting(title, total, self.options.progress) as report:
            for batch in self.dispatch.run(pieces, self.monitor):
                self._keep([(key, first[key].label, done.sample) for key, done in batch])
                self.seconds += sum(done.seconds for _, done in batch)
                self.made += sum(done.runs for _, done in batch)
                report(self.made - made_before)
        samples = [
            Sample.gathered(self._find(k), each) for k, each in zip(keys, seeds, strict=True)
        ]
        if (
            samples
            and not may_fail
            and all(len(sample.errors) == len(sample) > 0 for sample in samples)
        ):
            if not made_before and self.claim is not None:
                self.claim.discard()
            seed, error = min(samples[0].errors.items())
            raise InputError(f"every run failed; under seed {seed}: {error}")
        return samples

    def _find(self, key: str) -> list[Sample]:
        if self.claim is not None and self.claim.store is not None:
            return self.claim.store.find(key, retry=True)
        return [Sample.decoded(batch) for batch in self.memory.get(key, ())]

    def _keep(self, batches: list[tuple[str, Mapping[str, object], bytes]]) -> None:
        if self.claim is None:
            for key, _, sample in batches:
                self.memory.setdefault(key, []).append(sample)
        else:
            self.claim.begin().add(batches)

    def finish(self, result: Finished) -> Finished:
        """Store the result beside its runs, if there is a folder."""
        result.manifest |= {"identity": self.identity, "made_of": made_of(self.used)}
        result.manifest |= {"runs_made": self.made, "runs_reused": self.reused}
        if self.claim is not None:
            self.claim.finish(result, self.used, self.adaptive)
        return result
