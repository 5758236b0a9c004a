"""Fit a staged scenario to its target, and test it on seeds that the search never saw."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from orderlab.engine.samplers import QuoteSampler
from orderlab.errors import InputError
from orderlab.experiments.lab import Lab, Request, run_seeds
from orderlab.experiments.sample import Sample
from orderlab.experiments.worker import Trial
from orderlab.fitting.distances import Distance, Yardstick, moments_of
from orderlab.fitting.free_parameters import FreeParameter, values_at
from orderlab.fitting.stage import Stage
from orderlab.fitting.surrogate import Budget, Trail, explore
from orderlab.measures.series import Floats
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Scenario

PATH_POINTS = 600
_FIRST_FRESH_SEED = 1000
# At this share of a run, a volatility this many times above or below the target's is hopeless.
_CHECKPOINTS = {1 / 16: 4.0, 1 / 4: 2.0}
_FEWEST_RETURNS_TO_JUDGE = 500


def measure_run(
    scenario: Scenario, seed: int, *, offset: int, interval: int, target_sd: float | None = None
) -> dict[str, Any]:
    """The moments of a run's mid. Given `target_sd`, a hopeless run is judged on its beginning."""
    simulation = Simulation.of(scenario, seed)
    venue = next(iter(simulation.world.venues.values()))
    sampler = venue.shared(QuoteSampler, interval)
    length = (scenario.duration or 0) - offset

    def mids_until(time: int) -> Floats:
        simulation.advance(time)
        mids: Floats = sampler.columns()["mid"][offset // interval :]
        return mids[~np.isnan(mids)]

    for share, factor in _CHECKPOINTS.items():
        if target_sd and share * length >= _FEWEST_RETURNS_TO_JUDGE * interval:
            mids = mids_until(offset + int(share * length))
            if mids.size > _FEWEST_RETURNS_TO_JUDGE / 2 and (mids > 0).all():
                ratio = np.diff(np.log(mids)).std() / target_sd
                if not 1 / factor <= ratio <= factor:
                    return dict(moments_of(mids, interval))
    mids = mids_until(offset + length)
    path = {} if target_sd else {"path": mids[:: path_stride(length // interval)] * venue.tick}
    return {**moments_of(mids, interval), **path}


def path_stride(prices: int) -> int:
    return -(-prices // PATH_POINTS)


def trial_for(stage: Stage, stop_early: bool = False) -> Trial:
    target = stage.target
    deviation = float(np.diff(np.log(target.prices)).std()) if stop_early else None
    return partial(measure_run, offset=stage.offset, interval=target.interval, target_sd=deviation)


@dataclass(frozen=True, eq=False)
class Fit:
    """`best` is in shares of the ranges, and `values` is the same point as the scenario has it."""

    best: Floats
    values: dict[str, Any]
    trail: Trail


@dataclass(frozen=True, eq=False)
class Validation:
    """The moments of fresh runs and of the control, a row each, beside their target."""

    stage: Stage
    yardstick: Yardstick
    sample: Sample
    model: Floats
    control: Floats


def fit(
    lab: Lab,
    stage: Stage,
    yardstick: Yardstick,
    parameters: Sequence[FreeParameter],
    distance: Distance,
    budget: Budget,
    seed: int,
) -> Fit:
    """Search on one seed that all candidates share, then choose among the best on further ones."""
    reasons: list[str] = []

    def distances(points: Floats, title: str, seeds: range, stop_early: bool) -> Floats:
        trial, requests = trial_for(stage, stop_early), {}
        for row, point in enumerate(points):
            values = values_at(parameters, point)
            try:
                requests[row] = Request(stage.lean.with_params(values), seeds, values, trial)
            except InputError as error:  # values that are allowed alone, but not together
                reasons.append(str(error))
        found = np.full(len(points), np.inf)
        for row, sample in zip(requests, lab.run(list(requests.values()), title), strict=True):
            reasons.extend([*sample.errors.values(), *sample.reasons.values()])
            found[row] = yardstick.distances(_moments(sample, yardstick), distance).mean()
        return found

    score = partial(distances, seeds=run_seeds(seed, 1), stop_early=True)
    trail = explore(score, len(parameters), budget, seed)
    if not np.isfinite(trail.distances).any():
        raise InputError(
            f"no run of {stage.whole.name} had moments to compare ({reasons[0]}); "
            "check that its price moves, and try other ranges"
        )
    ranked = trail.best(trail.surrogate(), len(trail.points))
    distinct = {repr(values_at(parameters, point)): point for point in ranked}
    finalists = np.array(list(distinct.values())[: budget.finalists])
    final = distances(finalists, "Finalists", run_seeds(seed, budget.repeats, 1), False)
    best = finalists[final.argmin()]
    return Fit(best, values_at(parameters, best), trail)


def validate(
    lab: Lab, stage: Stage, yardstick: Yardstick, values: Mapping[str, Any], runs: int, seed: int
) -> Validation:
    """Whole runs on fresh seeds, and as many draws of the control."""
    seeds, target = run_seeds(seed, runs, _FIRST_FRESH_SEED), stage.target
    request = Request(stage.lean.with_params(values), seeds, values, trial_for(stage))
    (sample,) = lab.run([request], f"Testing on {target.name}")
    control = yardstick.control(target, target.tick, runs, seed)
    return Validation(stage, yardstick, sample, _moments(sample, yardstick), control)


def _moments(sample: Sample, yardstick: Yardstick) -> Floats:
    return np.column_stack([sample[name] for name in yardstick.names])
