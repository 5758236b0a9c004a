"""Run a scenario over a grid of values, or over a design that fills ranges."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import polars as pl

from orderlab.errors import InputError
from orderlab.lab import designs, frames
from orderlab.lab.lab import MOST_RUNS, Lab, Request, run_seeds
from orderlab.lab.options import Options, ProgressLike
from orderlab.lab.sample import Sample
from orderlab.results.calls import repeatable
from orderlab.runs.wording import key_metrics, scenario_manifest
from orderlab.scenario.scenario import Plugins, PricesLike, ScenarioLike, load_scenario
from orderlab.stats.series import Floats, require_fraction
from orderlab.workflows.sweep.result import Sweep

_MOST_CELLS_WITH_EVERY_MEDIAN = 100


@repeatable(Sweep.kind)
def sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Iterable[object]] | None = None,
    *,
    runs: int | None = None,
    seed: int = 1,
    params: Mapping[str, object] | None = None,
    ranges: Mapping[str, tuple[object, object]] | None = None,
    design: designs.Design = "sobol",
    points: int = 64,
    metrics: Sequence[str] = (),
    quantiles: Sequence[float] = (0.05, 0.95),
    prices: PricesLike | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> Sweep:
    """Run every combination of `vary` on the same seeds, 30 by default.

    Or give `ranges` of (low, high), which a `design` fills with `points`, each run once by default.
    With `out`, runs are stored as they finish, and a repeat makes only those that are missing.
    """
    if vary and ranges:
        raise InputError("give values (--vary) or ranges (--range), not both")
    if not isinstance(vary or ranges or {}, Mapping):
        raise InputError('vary should be a dict of keys and lists, as {"makers": [5, 20]}')
    for share in quantiles:
        require_fraction(quantile=share)
    base = load_scenario(scenario, params, prices, plugins)
    runs = (1 if ranges else 30) if runs is None else runs
    seeds, cube = run_seeds(seed, runs), None
    if ranges:
        spans = {key: designs.Range.of(key, ends, base.step) for key, ends in ranges.items()}
        cube = designs.unit_points(design, len(spans), points, seed)
        cells: list[dict[str, object]] = [
            {key: span.at(share) for (key, span), share in zip(spans.items(), point, strict=True)}
            for point in cube.reshape(-1, len(spans))
        ]
        # Each point has seeds of its own, shared only with its partners in the other blocks.
        every = run_seeds(seed, runs * points)
        cell_seeds = [every[place % points :: points] for place in range(len(cells))]
    else:
        cells = designs.grid(vary or {})
        cell_seeds = [seeds] * len(cells)
    if len(cells) * runs > MOST_RUNS:
        raise InputError(f"that is over {MOST_RUNS:,} runs; ask for fewer")
    keys = list(cells[0])
    scenarios = [base.with_params(cell) for cell in cells]
    requests = list(map(Request, scenarios, cell_seeds, cells))
    identity = [base.fingerprint, seed, keys, ranges and [dict(ranges), design]]
    with Lab(Options(jobs, cluster, out, overwrite, progress), Sweep.kind, identity) as lab:
        samples = lab.run(requests, "Sweeping", is_all=True)
        names = frames.metric_names(samples)
        leading = key_metrics(base, names, metrics)
        ranked = leading if len(cells) > _MOST_CELLS_WITH_EVERY_MEDIAN else names
        tables = {
            "runs": frames.runs_frame(cells, samples),
            "summary": frames.summary_frame(cells, samples, quantiles, ranked if runs > 1 else ()),
        }
        if any(sample.paths for sample in samples):
            tables["paths"] = frames.paths_frame(cells, samples)
        if cube is not None:
            tables["sensitivity"] = _sensitivity(cube, keys, samples, leading, seed)
        result = Sweep.new(
            tables,
            scenario_manifest(base, names),
            notes=[
                *base.notes(scenarios),
                *frames.caveats(samples, leading, frames.side_names(cells)),
            ],
            seed=seed,
            runs=runs,
            keys=keys,
            vary={} if ranges else {key: _distinct(cells, key) for key in keys},
            design={"kind": design, "points": points, "ranges": _written(ranges)}
            if ranges
            else None,
            key_metrics=leading,
        )
        return lab.finish(result)


def _distinct(cells: Sequence[frames.Label], key: str) -> list[object]:
    values = {repr(cell[key]): cell[key] for cell in cells}.values()
    return [value.__name__ if isinstance(value, type) else value for value in values]


def _written(ranges: Mapping[str, Iterable[object]]) -> dict[str, list[object]]:
    return {key: [np.asarray(end).item() for end in ends] for key, ends in ranges.items()}


def _sensitivity(
    cube: Floats, keys: list[str], samples: list[Sample], metrics: list[str], seed: int
) -> pl.DataFrame:
    rows = []
    for metric in metrics:
        values = [frames.defined(frames.values_of(sample, metric)) for sample in samples]
        means = np.array([each.mean() if each.size else np.nan for each in values])
        indices = designs.sensitivity(cube, means.reshape(cube.shape[:2]), seed)
        rows += [
            (metric, key, index, *frames.bounds(estimate))
            for index, estimates in indices.items()
            for key, estimate in zip(keys, estimates, strict=True)
        ]
    texts, numbers = ("metric", "key", "index"), ("estimate", "low", "high")
    schema = dict.fromkeys(texts, pl.String) | dict.fromkeys(numbers, pl.Float64)
    return pl.DataFrame(rows, schema=schema, orient="row")
