"""What a trader does to a market, and what the market does to it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import polars as pl

from orderlab.errors import InputError
from orderlab.lab import frames
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.options import Options, ProgressLike, as_list
from orderlab.lab.sample import Sample
from orderlab.results.calls import repeatable
from orderlab.runs.metrics import describe
from orderlab.runs.span import Span
from orderlab.scenario.plugins import PluginLike
from orderlab.scenario.scenario import Plugins, PricesLike, Scenario, ScenarioLike, load_scenario
from orderlab.stats import mean_interval
from orderlab.stats.series import Floats
from orderlab.workflows.appraise.candidate import GROUP, Candidate, with_own_params
from orderlab.workflows.appraise.impact import METRICS, PATHS, paired_trial
from orderlab.workflows.appraise.result import KEY_METRICS, Appraisal
from orderlab.workflows.compare.effects import effects_frame

CALM_AND_CRASH = ("gao2024/normal-day", "gao2024/crash")
_BOUNDS = dict.fromkeys(("mean", "low", "high"), pl.Float64)


@repeatable(Appraisal.kind, scenarios=["scenarios"], files=["trader"])
def appraise(
    trader: PluginLike,
    scenarios: ScenarioLike | Sequence[ScenarioLike] = CALM_AND_CRASH,
    *,
    settings: Mapping[str, object] | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    runs: int = 10,
    seed: int = 1,
    params: Mapping[str, object] | None = None,
    prices: PricesLike | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> Appraisal:
    """Run each scenario with a trader and without it, on the same seeds.

    `trader` is a class, "FILE.py", "FILE.py:Class" or a kind such as "twap". `settings` are its
    parameters, and its seat's (latency, venue, count). It joins at `start`, and runs stop at
    `end`. Each of `params` is set in the scenarios that have it.
    """
    given = as_list(scenarios)
    if not given:
        raise InputError("there is no scenario to appraise the trader in; give at least one")
    for name, table in (("settings", settings), ("params", params)):
        if not isinstance(table, Mapping | None):
            raise InputError(f"{name} should be a dict of keys and values, not {table!r}")
    if len(seeds := run_seeds(seed, runs)) < 2:
        raise InputError("an interval takes at least 2 runs; ask for more")
    markets = [load_scenario(each, None, None, plugins) for each in given]
    candidate = Candidate.of(trader, markets[0])
    candidate.refuse_own_keys(params or {}, markets)
    markets = [load_scenario(each, None, prices) for each in with_own_params(markets, params or {})]
    seated = dict(
        zip(_labels(markets), (candidate.seated(m, settings or {}) for m in markets), strict=True)
    )
    spans = {name: Span.of(each, start, end) for name, each in seated.items()}
    requests = [
        Request(each, seeds, {"scenario": name}, partial(paired_trial, **vars(spans[name])))
        for name, each in seated.items()
    ]
    identity = [[request.fingerprint() for request in requests], seed]
    with Lab(Options(jobs, cluster, out, overwrite, progress), Appraisal.kind, identity) as lab:
        samples = dict(zip(seated, lab.run(requests, "Appraising"), strict=True))
        own = {name: _own(sample) for name, sample in samples.items()}
        tables = {
            "summary": _summary(own),
            "runs": frames.runs_frame([each.label for each in requests], list(own.values())),
            "paths": _paths(samples),
            "effects": pl.concat(_effects(name, seated[name], samples[name]) for name in seated),
        }
        first = next(iter(seated.values())).provenance()
        result = Appraisal.new(
            tables,
            title=f"Appraisal of {candidate.kind.name}",
            trader=candidate.kind.name,
            name=", ".join(seated),
            changes=first["changes"],
            plugins=first["plugins"],
            inputs={path: sha for each in seated.values() for path, sha in each.inputs.items()},
            scenarios={
                name: {**each.provenance(), "clock": each.start, **vars(spans[name])}
                for name, each in seated.items()
            },
            meanings={name: [metric.meaning, metric.unit] for name, metric in METRICS.items()},
            notes=_notes(seated, samples),
            seed=seed,
            runs=runs,
        )
        return lab.finish(result)


def _labels(scenarios: Sequence[Scenario]) -> list[str]:
    names = [each.name for each in scenarios]
    return [name if names.count(name) == 1 else f"{name} {i}" for i, name in enumerate(names, 1)]


def _own(sample: Sample) -> Sample:
    """The trader's metrics: the report's, then any that its class gives."""
    values = {name: frames.values_of(sample, name) for name in METRICS}
    for name, column in sample.values.items():
        own = name.removeprefix(f"with.{GROUP}.")
        if own != name and own not in ("profit", "position"):
            values[f"trader.{own}"] = column
    return Sample(sample.seeds, values, reasons=sample.reasons, errors=sample.errors)


def _summary(samples: Mapping[str, Sample]) -> pl.DataFrame:
    rows = []
    for name, sample in samples.items():
        for metric, column in sample.values.items():
            values = frames.defined(column)
            rows.append((name, metric, values.size, *frames.bounds(mean_interval(values))))
    schema = {"scenario": pl.String, "metric": pl.String, "runs": pl.Int64, **_BOUNDS}
    return pl.DataFrame(rows, schema, orient="row")


def _paths(samples: Mapping[str, Sample]) -> pl.DataFrame:
    rows = [
        (name, path, round(time), *frames.bounds(mean_interval(frames.defined(values))))
        for name, sample in samples.items()
        if sample.paths
        for path in PATHS
        for time, values in zip(
            sample.path("path.time")[0], sample.path(f"path.{path}").T, strict=True
        )
    ]
    schema = {"scenario": pl.String, "path": pl.String, "time": pl.Int64, **_BOUNDS}
    return pl.DataFrame(rows, schema, orient="row")


def _effects(name: str, scenario: Scenario, sample: Sample) -> pl.DataFrame:
    """What the trader did to the metrics that the scenario leads with."""
    metrics = scenario.plan.spec.report.metrics or ("volume",)
    sides = {
        side: Sample(sample.seeds, {m: frames.values_of(sample, f"{side}.{m}") for m in metrics})
        for side in ("without", "with")
    }
    effects = effects_frame(sides, metrics, True, describe(scenario.plan), scenario.start)
    return effects.rename({"variant": "scenario"}).with_columns(scenario=pl.lit(name))


def _notes(scenarios: Mapping[str, Scenario], samples: Mapping[str, Sample]) -> list[str]:
    notes = []
    for name, sample in samples.items():
        notes += scenarios[name].notes()
        notes += [f"{name}: {note}" for note in frames.caveats([sample], KEY_METRICS)]
        impacts = frames.defined(frames.values_of(sample, "impact"))
        if _is_skewed(impacts):
            notes.append(
                f"{name}: a few seeds sway the mean impact (the median is "
                f"{METRICS['impact'].format(float(np.median(impacts)))}), so its interval may be "
                "too narrow; use more --runs."
            )
        here, everywhere = (frames.values_of(sample, m) for m in ("profit", f"with.{GROUP}.profit"))
        if not np.allclose(here, everywhere, atol=1e-3, equal_nan=True):
            notes.append(f"{name}: it traded at other venues too, which these figures leave out.")
    first, *others = samples
    for name in others:
        if np.nansum(frames.values_of(samples[name], "traded")) and all(
            np.array_equal(samples[first].values.get(m, []), samples[name][m], equal_nan=True)
            for m in ("traded", "shortfall", "impact")
        ):
            notes.append(
                f"It traded exactly alike in {first} and {name}, probably because it had finished "
                "before they differ; let it join later with --start (the seller of gao2024/crash "
                "begins at 14:30)."
            )
    return list(dict.fromkeys(notes))


def _is_skewed(values: Floats) -> bool:
    """Whether mean and median are further apart than in about 95% of normal samples."""
    if values.size < 5:
        return False
    return bool(
        abs(values.mean() - np.median(values)) > 1.5 * values.std(ddof=1) / values.size**0.5
    )
