"""What a worker does with a batch of runs, wherever the worker is."""

import gc
import time
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from orderlab.errors import InputError
from orderlab.fingerprints import engine_digest
from orderlab.lab import parcels
from orderlab.lab.parcels import Contents, Input, Parcel
from orderlab.lab.sample import Sample
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Scenario
from orderlab.undefined import Measured

Trial = Callable[[Scenario, int], Mapping[str, Measured]]
Job = tuple[Scenario, Trial]

LONGEST_BATCH = 1.0  # seconds; the runs that are left go back in the queue
_collected = [0.0]


class Done(NamedTuple):
    """The first `runs` seeds of a piece of work, as an encoded `Sample`."""

    runs: int
    sample: bytes
    seconds: float


class Lacking(NamedTuple):
    """A worker's answer when it needs files before it can begin."""

    inputs: list[Input]


def simulate(scenario: Scenario, seed: int) -> Mapping[str, Measured]:
    """The usual trial: run to the end, and keep only the metrics."""
    simulation = Simulation.of(scenario, seed)
    simulation.advance()
    return simulation.metrics()


def work(
    pieces: Sequence[tuple[Job | Parcel, Sequence[int]]], engine: str, files: Contents
) -> list[Done] | Lacking:
    """Run the pieces in order, until they are done or the batch has taken long enough."""
    if engine != engine_digest():
        raise InputError("a worker has another version of orderlab; install the same one on all")
    parcels.receive(files)
    needed = {each for job, _ in pieces if isinstance(job, Parcel) for each in job.inputs}
    if any(parcels.find(each) is None for each in needed):
        # With those just sent, as the batch may go to yet another worker next.
        return Lacking(sorted(each for each in needed if each in files or not parcels.find(each)))
    deadline, done = time.monotonic() + LONGEST_BATCH, []
    for job, seeds in pieces:
        scenario, trial = parcels.unpack(job) if isinstance(job, Parcel) else job
        outcomes: dict[int, Mapping[str, Measured] | str] = {}
        began = now = time.monotonic()
        for seed in seeds:
            try:
                outcomes[seed] = trial(scenario, seed)
            except InputError as error:
                outcomes[seed] = str(error)
            except (Exception, SystemExit) as error:
                outcomes[seed] = f"{type(error).__name__}: {error}"
            if (now := time.monotonic()) > deadline:
                break
        done.append(Done(len(outcomes), Sample.of(outcomes).encoded(), now - began))
        if now > deadline:
            break
    # A finished market is one big cycle, whose columns the collector's counts do not see.
    if time.monotonic() > _collected[0] + 2.0:
        gc.collect()
        _collected[0] = time.monotonic()
    return done
