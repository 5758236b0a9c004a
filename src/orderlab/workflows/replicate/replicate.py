"""Run a study's experiments, and judge its findings."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast, get_args

import polars as pl

from orderlab.errors import InputError, unknown
from orderlab.fingerprints import engine_digest
from orderlab.lab.caveats import left_out
from orderlab.lab.lab import Lab
from orderlab.lab.options import Options, ProgressLike
from orderlab.results.calls import repeatable
from orderlab.results.manifest import Manifest
from orderlab.scenario.scenario import Plugins, ScenarioLike, load_scenario
from orderlab.workflows.replicate.checks import Check
from orderlab.workflows.replicate.result import Scorecard
from orderlab.workflows.replicate.study import (
    Cells,
    Experiment,
    Finding,
    Size,
    experiments_of,
    find_study,
)

_SIZES = {
    "quick": "This is the quick size, which cuts seeds and grids hard.",
    "default": "This is the default size, which cuts some seeds, grids and searches.",
    "full": "This is the full size.",
}
_SECONDS_TO_ESTIMATE = 1.0


@repeatable(Scorecard.kind)
def replicate(
    study: str,
    *,
    size: Size = "default",
    only: Sequence[str] = (),
    seed: int = 1,
    scenario: ScenarioLike | None = None,
    params: Mapping[str, object] | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> Scorecard:
    """Say which of a paper's findings hold. `only` takes their ids, such as "G9".

    The study "policies" can be run in your own `scenario`, to which `params` and `plugins` apply.
    """
    if size not in get_args(Size):
        raise InputError(unknown("size", size, get_args(Size)))
    declared = find_study(study)
    only = [only] if isinstance(only, str) else only
    identity, market = [study, seed, engine_digest()], None
    if scenario is None:
        if params or plugins:
            raise InputError("settings and plug-ins are for your own market; give --scenario too")
        _chosen(declared.findings, only)
    elif declared.in_market is None:
        raise InputError(f"{study} runs only in its own markets; drop --scenario, or try policies")
    else:
        market = load_scenario(scenario, params, None, plugins)
        identity.append(market.fingerprint)
    options = Options(jobs, cluster, out, overwrite, progress)
    with Lab(options, Scorecard.kind, identity, adaptive=not only) as lab:
        if market and declared.in_market:
            declared = declared.in_market(market, lab, seed)
        findings = _chosen(declared.findings, only)
        needed = list(dict.fromkeys(each for one in findings for each in experiments_of(one)))
        if size == "full" and progress is not False and not callable(progress):
            print(_estimate(lab, needed, seed), file=sys.stderr, flush=True)
        outcomes = {experiment: experiment.perform(lab, size, seed) for experiment in needed}
        tables = {"findings": pl.DataFrame([_judged(each, outcomes, size) for each in findings])}
        if declared.values:
            values = {"name": list(declared.values), "value": list(declared.values.values())}
            tables["values"] = pl.DataFrame(values)
        exhibits = [e for e in declared.exhibits if outcomes.keys() >= set(experiments_of(e))]
        for exhibit in exhibits:
            used = [outcomes[experiment] for experiment in experiments_of(exhibit)]
            tables[f"exhibit-{exhibit.name}"] = exhibit.table(*used)
        grids = [outcome for outcome in outcomes.values() if isinstance(outcome, Cells)]
        result = Scorecard.new(
            tables,
            cast(Manifest, market.provenance()) if market else None,
            study=study,
            title=declared.title,
            source=declared.source,
            size=size,
            seed=seed,
            exhibits={each.name: [each.title, each.caption] for each in exhibits},
            notes=[
                _SIZES[size],
                *declared.notes,
                *left_out([sample for cells in grids for sample in cells.samples], ()),
            ],
        )
        return lab.finish(result)


def _chosen(findings: Sequence[Finding], only: Iterable[str]) -> list[Finding]:
    ids = {finding.id.lower(): finding.id for finding in findings}
    wanted = [each.strip() for given in only for each in given.split(",") if each.strip()]
    for each in wanted:
        if each.lower() not in ids:
            raise InputError(unknown("finding", each, ids.values()))
    chosen = {ids[each.lower()] for each in wanted}
    return [finding for finding in findings if not chosen or finding.id in chosen]


def verdict(checks: Sequence[Check], is_cut: bool) -> str:
    """With too few runs, only a check that more runs would not overturn decides anything."""
    judged = [check for check in checks if not check.is_empty]
    if any(not check.holds and (check.settled or not is_cut) for check in judged):
        return "not reproduced"
    if _lacks_evidence(checks) or (is_cut and not all(check.settled for check in checks)):
        return "inconclusive"
    return "reproduced"


def _lacks_evidence(checks: Sequence[Check]) -> bool:
    return not checks or any(check.is_empty for check in checks)


def _judged(finding: Finding, outcomes: dict[Experiment, Any], size: Size) -> dict[str, str]:
    used = experiments_of(finding)
    judged = finding.judge(*(outcomes[experiment] for experiment in used))
    checks = [judged] if isinstance(judged, Check) else list(judged)
    found = verdict(checks, any(experiment.is_cut(size) for experiment in used))
    missed = [check for check in checks if not check.holds]
    marks = {False: " [fails]", True: ""} if len(checks) > 1 else {False: "", True: ""}
    reason = finding.reason if found == "not reproduced" else ""
    if found == "inconclusive" and _lacks_evidence(checks):
        reason = "The runs gave nothing to judge, for all or part of the criterion."
    elif found == "inconclusive":
        leaning = "miss" if missed else "meet"
        reason = (
            f"The estimates {leaning} the criterion, but this size has too few runs to be sure."
        )
    said = {}
    if finding.outcome:
        said["outcome"], reason = finding.outcome(*(outcomes[experiment] for experiment in used))
    return {
        "id": finding.id,
        "preset": finding.preset,
        "claim": finding.claim,
        "paper": finding.paper,
        "measured": "; ".join(
            check.text + marks[bool(check.holds or check.is_empty)] for check in checks
        ),
        "verdict": found,
        "criterion": finding.criterion,
        "reason": reason,
        **said,
    }


def _estimate(lab: Lab, experiments: Sequence[Experiment], seed: int) -> str:
    """Time a run or two of each experiment here, and scale up."""
    runs, seconds, counted = 0, 0.0, set()
    for experiment in experiments:
        load = [
            (request, count)
            for request, count in experiment.workload("full", seed)
            if (request.fingerprint(), count) not in counted
        ]
        counted |= {(request.fingerprint(), count) for request, count in load}
        times: list[float] = []
        for request, _ in load[len(load) // 2 :: max(len(load) // 6, 1)]:
            began = time.perf_counter()
            Lab(Options(jobs=1, progress=False)).run([replace(request, seeds=request.seeds[:1])])
            times.append(time.perf_counter() - began)
            if sum(times) > _SECONDS_TO_ESTIMATE:
                break
        total = sum(count for _, count in load)
        runs, seconds = runs + total, seconds + total * sum(times) / max(len(times), 1)
    workers = lab.dispatch.workers.count()
    minutes = seconds / workers / 60
    span = f"{minutes / 60:.1f} hours" if minutes > 90 else f"{max(minutes, 1):.0f} minutes"
    return f"The full size is about {runs:,} runs: roughly {span} on {workers} workers."
