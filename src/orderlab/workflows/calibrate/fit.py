"""Fit a scenario to its target, and test it on seeds that the search never saw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from orderlab.errors import InputError
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.sample import Sample
from orderlab.stats.series import Floats
from orderlab.workflows.calibrate.distances import Distance, MomentCriterion
from orderlab.workflows.calibrate.free_parameters import FreeParameter, values_at
from orderlab.workflows.calibrate.market_setup import MarketSetup
from orderlab.workflows.calibrate.measured_run import trial_for
from orderlab.workflows.calibrate.surrogate import Budget, Evaluations, explore

_FIRST_FRESH_SEED = 1000


@dataclass(frozen=True, eq=False)
class Fit:
    """`best` is in shares of the ranges, and `values` is the same point as the scenario has it."""

    best: Floats
    values: dict[str, object]
    evaluations: Evaluations


@dataclass(frozen=True, eq=False)
class Validation:
    """The moments of fresh runs and of the control, a row each, beside their target."""

    setup: MarketSetup
    criterion: MomentCriterion
    sample: Sample
    model: Floats
    control: Floats


def fit(
    lab: Lab,
    setup: MarketSetup,
    criterion: MomentCriterion,
    parameters: Sequence[FreeParameter],
    distance: Distance,
    budget: Budget,
    seed: int,
) -> Fit:
    """Search on one seed that all candidates share, then choose among the best on further ones."""
    reasons: list[str] = []

    def distances(points: Floats, title: str, seeds: range, stop_early: bool) -> Floats:
        trial, requests = trial_for(setup, stop_early), {}
        for row, point in enumerate(points):
            values = values_at(parameters, point)
            try:
                requests[row] = Request(setup.lean.with_params(values), seeds, values, trial)
            except InputError as error:  # values that are allowed alone, but not together
                reasons.append(str(error))
        found = np.full(len(points), np.inf)
        for row, sample in zip(requests, lab.run(list(requests.values()), title), strict=True):
            reasons.extend([*sample.errors.values(), *sample.reasons.values()])
            found[row] = criterion.distances(_moments(sample, criterion), distance).mean()
        return found

    score = partial(distances, seeds=run_seeds(seed, 1), stop_early=True)
    evaluations = explore(score, len(parameters), budget, seed)
    if not np.isfinite(evaluations.distances).any():
        raise InputError(
            f"no run of {setup.whole.name} had moments to compare ({reasons[0]}); "
            "check that its price moves, and try other ranges"
        )
    ranked = evaluations.best(evaluations.surrogate(), len(evaluations.points))
    distinct = {repr(values_at(parameters, point)): point for point in ranked}
    finalists = np.array(list(distinct.values())[: budget.finalists])
    final = distances(finalists, "Finalists", run_seeds(seed, budget.repeats, 1), False)
    best = finalists[final.argmin()]
    return Fit(best, values_at(parameters, best), evaluations)


def validate(
    lab: Lab,
    setup: MarketSetup,
    criterion: MomentCriterion,
    values: Mapping[str, object],
    runs: int,
    seed: int,
) -> Validation:
    """Whole runs on fresh seeds, and as many draws of the control."""
    seeds, target = run_seeds(seed, runs, _FIRST_FRESH_SEED), setup.target
    request = Request(setup.lean.with_params(values), seeds, values, trial_for(setup))
    (sample,) = lab.run([request], f"Testing on {target.name}")
    control = criterion.control(target, target.tick, runs, seed)
    return Validation(setup, criterion, sample, _moments(sample, criterion), control)


def _moments(sample: Sample, criterion: MomentCriterion) -> Floats:
    return np.column_stack([sample[name] for name in criterion.names])
