"""Fit a scenario's parameters to a series of prices, and say how well it then fits."""

import datetime as dt
import hashlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from orderlab.data.options import ReadOptions
from orderlab.errors import InputError, require_known
from orderlab.lab.lab import Lab, run_seeds
from orderlab.lab.options import Options, ProgressLike, as_list
from orderlab.results.calls import repeatable
from orderlab.results.manifest import Manifest
from orderlab.scenario.scenario import Plugins, Scenario, ScenarioLike, load_scenario
from orderlab.scenario.short_times import step_notes
from orderlab.scenario.writing import commented_toml
from orderlab.stats.series import require_positive
from orderlab.units import parse_duration
from orderlab.workflows.calibrate.distances import DISTANCES, Distance, MomentCriterion
from orderlab.workflows.calibrate.fit import Validation, fit, validate
from orderlab.workflows.calibrate.free_parameters import (
    Free,
    FreeParameter,
    free_parameters,
    present_value,
)
from orderlab.workflows.calibrate.market_setup import MarketSetup, set_up_market
from orderlab.workflows.calibrate.result import Calibration
from orderlab.workflows.calibrate.surrogate import Budget
from orderlab.workflows.calibrate.tables import fit_tables, validation_tables
from orderlab.workflows.calibrate.target import OWN, SMOOTHED, Sampling, Series, Target, load_target

_FEWEST_TEST_RUNS = 20  # with fewer, no p-value above 0 is under 0.05


@repeatable(Calibration.kind, files=["fundamental", "test_on"])
def calibrate(
    scenario: ScenarioLike,
    prices: Series,
    *,
    free: Free | None = None,
    fundamental: Series | None = None,
    distance: Distance = "strict",
    budget: int | None = None,
    runs: int = 60,
    test_on: Series | dt.date | Sequence[Series | dt.date] = (),
    hours: tuple[str, str] | str | None = None,
    interval: str | None = None,
    tick: float | None = None,
    reading: Mapping[str, Any] | None = None,
    seed: int = 1,
    params: Mapping[str, object] | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> Calibration:
    """Fit a scenario to one day of `prices`: a file, a frame from `read_prices`, or a run.

    `free` is keys, or keys with (low, high); by default those of the scenario's [calibration].
    `fundamental` is "smoothed" from the prices, the "scenario"'s own, or the true one, as a file,
    a frame or a column's name. By default a run brings its own, and other prices are smoothed.
    `budget` is the runs of the search; 0 tests the scenario as it is. The result is tested on
    `runs` fresh seeds, and likewise against each file, or date of this file, in `test_on`.
    `reading` holds arguments of `read_prices`. With `out`, a repeat makes only the missing runs.
    """
    require_known("distance", distance, DISTANCES)
    run_seeds(seed, runs)
    if tick is not None:
        require_positive(tick=tick)
    base = load_scenario(scenario, params, None, plugins)
    spacing = None if interval is None else parse_duration(interval, base.step)
    if spacing == 0:
        raise InputError("the interval is 0; give a time such as 1s")
    sampling = Sampling(ReadOptions(**(reading or {})), hours, spacing, fundamental)
    keep = isinstance(fundamental, str) and fundamental == OWN
    setups = [set_up_market(base, each, keep, tick) for each in _targets(prices, test_on, sampling)]
    setup, criteria = setups[0], [MomentCriterion.of(each.target, seed) for each in setups]
    parameters = free_parameters(setup.lean, free)
    if not parameters and budget != 0:
        raise InputError(
            f"{base.name} leaves no parameter to fit; name some, as --free KEY=LOW..HIGH"
        )
    plan = None if budget == 0 else Budget.of(budget, len(parameters))
    series = hashlib.sha256(setup.target.prices.tobytes()).hexdigest()
    identity = [setup.lean.fingerprint, series, seed, distance, parameters, plan]
    with Lab(Options(jobs, cluster, out, overwrite, progress), Calibration.kind, identity) as lab:
        found = plan and fit(lab, setup, criteria[0], parameters, distance, plan, seed)
        values = found.values if found else {}
        tests = [
            validate(lab, each, criterion, values, runs, seed)
            for each, criterion in zip(setups, criteria, strict=True)
        ]
        tables = validation_tables(tests)
        if found:
            tables |= fit_tables(found, parameters, tests[0], distance, seed)
        inputs = {path: sha for each in setups for path, sha in each.target.inputs.items()}
        result = Calibration.new(
            tables,
            cast(Manifest, base.provenance()),
            inputs=base.inputs | inputs,
            title=f"{base.name} {'fitted to' if found else 'tested on'} {setup.target.name}",
            seed=seed,
            runs=runs,
            distance=distance,
            budget=vars(plan) if plan else None,
            start=setup.target.start,
            parameters=values or {p.key: present_value(setup.lean, p.key) for p in parameters},
        )
        result.manifest["notes"] = [
            *step_notes([setup.lean.with_params(values).plan]),
            *base.plan.spec.notes,
            *result.cautions(),
            *_notes(tests),
        ]
        result.manifest["fitted"] = _written(setup, values, parameters, result)
        return lab.finish(result)


def _targets(prices: Series, test_on: object, sampling: Sampling) -> Iterator[Target]:
    first = load_target(prices, sampling)
    yield first
    given = sampling.fundamental
    is_own = isinstance(given, str) and given in (SMOOTHED, OWN)
    for other in as_list(test_on):
        is_date = isinstance(other, dt.date | str) and re.fullmatch(r"\d{4}-\d\d-\d\d", str(other))
        options = sampling.reading.model_dump() | {"date": other if is_date else None}
        # A true fundamental belongs to one file.
        fundamental = given if is_own or is_date else None
        yield load_target(
            prices if is_date else other,
            replace(sampling, reading=ReadOptions(**options), fundamental=fundamental),
        )


def _notes(tests: Sequence[Validation]) -> list[str]:
    notes = []
    for test in tests:
        setup, sample = test.setup, test.sample
        notes += [*setup.target.notes, *test.criterion.notes, *setup.notes]
        if faults := [*sample.errors.values(), *sample.reasons.values()]:
            gaps = np.isnan(list(sample.values.values()))
            lacking = gaps.any(axis=0).sum() if sample.values else len(sample)
            notes.append(
                f"{lacking} of {len(sample)} runs against {setup.target.name} lack a moment, and "
                f"count as missing the target: {faults[0]}."
            )
    if len(tests[0].sample) < _FEWEST_TEST_RUNS:
        notes.append(f"{len(tests[0].sample)} runs are few for a p-value; the usual number is 60.")
    return list(dict.fromkeys(notes))


def _written(
    setup: MarketSetup,
    values: Mapping[str, object],
    free: Sequence[FreeParameter],
    result: Calibration,
) -> str:
    """The fitted scenario, as a file that needs no other."""
    fitted = setup.whole.with_params(values)
    document, spec = dict(fitted.document), fitted.plan.spec
    document["description"] = result.title
    document["notes"] = [*spec.notes, f"{result.title}. {result.headline}"]
    document["report"] = {"title": result.title, "metrics": list(spec.report.metrics)}
    document["calibration"] = document.get("calibration", {}) | {
        "free": [[each.key, each.value(0), each.value(1)] for each in free],
        "fixed": {key: present_value(fitted, key) for key in spec.calibration.fixed},
    }
    return commented_toml(Scenario(fitted.name, document, fitted.plugins, fitted.prices))
