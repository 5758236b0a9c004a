"""Inverse simulation: find the settings under which a market behaves as wanted."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import polars as pl

from orderlab.errors import InputError
from orderlab.lab import frames
from orderlab.lab.caveats import left_out
from orderlab.lab.designs import Range
from orderlab.lab.lab import MOST_RUNS, Lab, Request, run_seeds
from orderlab.lab.options import Options, ProgressLike
from orderlab.lab.sample import Sample
from orderlab.lab.worker import simulate
from orderlab.results.calls import repeatable
from orderlab.results.manifest import Manifest
from orderlab.runs.metrics import describe
from orderlab.runs.simulation import checked_count
from orderlab.runs.wording import key_metrics, scenario_manifest
from orderlab.scenario.scenario import Plugins, PricesLike, Scenario, ScenarioLike, load_scenario
from orderlab.undefined import Measured
from orderlab.workflows.replicate.checks import mean
from orderlab.workflows.search.evolution import History, Method, SearchSpec, evolve
from orderlab.workflows.search.objectives import Ranking, front, places, read_objectives, scores
from orderlab.workflows.search.result import Search

_MOST_FRESH_RUNS = 100_000
_FIRST_FRESH = MOST_RUNS - _MOST_FRESH_RUNS


@repeatable(Search.kind)
def search(
    scenario: ScenarioLike,
    ranges: Mapping[str, tuple[object, object]],
    objectives: Mapping[str, str | float],
    *,
    method: Method = "nsga2",
    ranking: Ranking = "rank-sum",
    population: int = 20,
    generations: int = 10,
    runs: int = 2,
    open_ended: bool = False,
    winners: int = 5,
    fresh_runs: int = 20,
    seed: int = 1,
    params: Mapping[str, object] | None = None,
    prices: PricesLike | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> Search:
    """Search `ranges` of (low, high) for `objectives`: each a metric with "min", "max" or a value.

    A setting is judged by the mean of its `runs`. The best of many noisy means flatters itself, so
    the `winners` are measured again on `fresh_runs` new seeds. With `out`, a repeat resumes, and
    more `generations` carry the same search on.
    """
    if not isinstance(ranges, Mapping) or not ranges:
        raise InputError(
            "a search needs a key to vary; give --range KEY=LOW..HIGH, "
            'or in Python ranges={"makers": (5, 50)}'
        )
    base = load_scenario(scenario, params, prices, plugins)
    spans = {str(key): Range.of(key, ends, base.step) for key, ends in ranges.items()}
    wanted = read_objectives(objectives)
    spec = SearchSpec(spans, wanted, method, ranking, population, generations, runs, open_ended)
    checked_count("winners", winners, 1, 1000)
    checked_count("fresh_runs", fresh_runs, 1, _MOST_FRESH_RUNS)
    if population * generations * runs > _FIRST_FRESH:
        raise InputError(f"that may be over {_FIRST_FRESH:,} runs; ask for fewer")
    fresh_seeds = run_seeds(seed, fresh_runs, _FIRST_FRESH)
    _check_metrics(base, spec)
    how: Manifest = {
        "ranges": {key: [np.asarray(end).item() for end in ends] for key, ends in ranges.items()},
        "objectives": {each.metric: each.goal for each in wanted},
        "method": method,
        "ranking": ranking,
        "population": int(population),
        "runs": int(runs),
        "open_ended": bool(open_ended),
        "seed": int(seed),
    }
    options = Options(jobs, cluster, out, overwrite, progress)
    with Lab(options, Search.kind, [base.fingerprint, how], adaptive=True) as lab:
        history = evolve(lab, base, spec, seed)
        names = frames.metric_names(history.samples)
        sought = key_metrics(base, names, [each.metric for each in wanted])
        candidates, chosen = _candidates(history, spec, winners)
        labels = [{"candidate": number, **history.settings[number]} for number in chosen]
        requests = [
            Request(base.with_params(history.settings[number]), fresh_seeds, label)
            for number, label in zip(chosen, labels, strict=True)
        ]
        fresh = lab.run(requests, "Measuring the winners afresh", may_fail=True)
        tables = {
            "runs": history.runs(),
            "candidates": candidates,
            "population": history.population(),
            "winners": _winners(labels, fresh, history, spec),
            "fresh_runs": frames.runs_frame(labels, fresh),
        }
        leading = dict.fromkeys([*sought, *base.plan.spec.report.metrics])
        result = Search.new(
            tables,
            scenario_manifest(base, names) | how,
            notes=[
                *base.notes(each.scenario for each in requests),
                *_caveats(history, fresh, sought, chosen),
            ],
            generations=len(history.members),
            fresh_runs=int(fresh_runs),
            keys=list(spans),
            key_metrics=[name for name in leading if name in names],
        )
        return lab.finish(result)


def _check_metrics(base: Scenario, spec: SearchSpec) -> None:
    """Refuse a misspelt metric before the search. A part may report more than it declares."""
    sought, known = [each.metric for each in spec.objectives], list(describe(base.plan))
    if set(sought) <= set(known):
        return
    reported: Mapping[str, Measured] = {}
    with suppress(InputError):
        reported = simulate(base.with_params(spec.setting([0.5] * len(spec.ranges))), 0)
    if reported:
        numbers = [name for name, value in reported.items() if not isinstance(value, np.ndarray)]
        key_metrics(base, [*known, *numbers], sought)


def _candidates(history: History, spec: SearchSpec, count: int) -> tuple[pl.DataFrame, list[int]]:
    """One row a setting, and the winners: the best ranked, and for nsga2 a spread of the front."""
    costs, missing = scores(spec.objectives, history.samples)
    ranked = np.argsort(places(costs, missing, spec.ranking), kind="stable")
    best = front(costs, missing)
    spread = best[np.linspace(0, best.size - 1, count - 1).round().astype(int)]
    order = [ranked[0], *(spread if spec.method == "nsga2" else ()), *ranked]
    ran = [int(n) for n in order if len(history.samples[n].errors) < len(history.samples[n])]
    means = {
        f"{each.metric}_mean": pl.Series(list(map(each.mean, history.samples)), dtype=pl.Float64)
        for each in spec.objectives
    }
    numbers = np.arange(len(missing))
    table = pl.DataFrame({"candidate": numbers, "generation": history.born}).with_columns(
        *frames.label_frame(history.settings),
        **means,
        missing=missing,
        on_front=np.isin(numbers, best),
    )
    return table, list(dict.fromkeys(ran))[:count]


def _winners(
    labels: Sequence[Mapping[str, Any]], fresh: Sequence[Sample], history: History, spec: SearchSpec
) -> pl.DataFrame:
    """Ranked by the fresh runs alone."""
    costs, missing = scores(spec.objectives, fresh)
    distinct = [runs.distinct() for runs in fresh]
    columns: dict[str, Sequence[float | None]] = {}
    for each in spec.objectives:
        estimates = [frames.bounds(mean(frames.values_of(runs, each.metric))) for runs in distinct]
        for end, values in zip(("", "_low", "_high"), zip(*estimates, strict=True), strict=True):
            columns[f"{each.metric}_mean{end}"] = values
        searched = [history.samples[label["candidate"]] for label in labels]
        columns[f"{each.metric}_searched"] = list(map(each.mean, searched))
    table = frames.label_frame(labels).with_columns(
        *(pl.Series(name, values, pl.Float64) for name, values in columns.items()), missing=missing
    )
    order = np.argsort(places(costs, missing, spec.ranking), kind="stable")
    return table[order].with_row_index("rank", 1)


def _caveats(
    history: History, fresh: Sequence[Sample], metrics: Sequence[str], chosen: Sequence[int]
) -> list[str]:
    sides = frames.side_names([history.settings[number] for number in chosen])
    notes = [f"In the search: {note}" for note in left_out(history.samples, metrics)]
    if notes:
        notes.append(
            "A setting with such runs ranks below every setting that has a smaller share of them."
        )
    return [*notes, *frames.caveats(fresh, metrics, sides)]
