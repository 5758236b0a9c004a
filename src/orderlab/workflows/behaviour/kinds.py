"""A table of runs, sorted into kinds of market."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from orderlab.errors import InputError, unknown
from orderlab.results.result import Result
from orderlab.stats.series import Floats
from orderlab.workflows.behaviour import patterns
from orderlab.workflows.behaviour.clustering import (
    Clustering,
    cluster,
    in_order,
    most_typical,
    principal_components,
    standardised,
)


def typical_scores(runs: pl.DataFrame, measures: list[str], logged: list[str]) -> Floats:
    """The typical runs' measures, standardised."""
    typical = runs.filter(status="typical")
    for name in logged:
        if name not in measures:
            raise InputError(unknown("analysed metric", name, measures))
        if (typical[name] <= 0).any():
            raise InputError(f'{name} has no logarithm in some runs; keep those where "{name} > 0"')
    columns = [typical[name].log() if name in logged else typical[name] for name in measures]
    return standardised(np.column_stack(columns))


def clustered(
    runs: pl.DataFrame, scores: Floats, measures: list[str], how: Clustering, most: int, seed: int
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The runs with `cluster` and their first two components, and the table of components."""
    rows = (runs["status"] == "typical").arg_true()
    labels = in_order(cluster(scores, how, most, seed), runs[measures[0]].gather(rows).to_numpy())
    names = runs["status"].replace({"failed": None, "left out": None})
    added = [names.alias("cluster").scatter(rows, [f"C{label}" for label in labels])]
    found = []
    if scores.any():
        points, weights, shares = principal_components(scores)
        for axis, values in enumerate(points.T[:2], 1):
            empty = pl.Series(f"component_{axis}", [None] * runs.height, pl.Float64)
            added.append(empty.scatter(rows, values))
        found = [(n + 1, share, *weights[n]) for n, share in enumerate(shares)]
    weighted = {f"{name}_weight": pl.Float64 for name in measures}
    schema = {"component": pl.Int64, "variance_share": pl.Float64} | weighted
    return runs.with_columns(added), pl.DataFrame(found, schema=schema, orient="row")


def _cluster_names(runs: pl.DataFrame) -> list[str]:
    return sorted(runs["cluster"].drop_nulls().unique(), key=lambda name: (len(name), name))


def cluster_means(runs: pl.DataFrame, columns: list[str]) -> pl.DataFrame:
    members = {name: runs["cluster"].eq_missing(name) for name in _cluster_names(runs)}
    return patterns.group_means(runs, members, columns).rename({"group": "cluster"})


def typical_runs(
    runs: pl.DataFrame, scores: Floats, results: Sequence[Result]
) -> dict[str, tuple[Result, int]]:
    """For each cluster its most central run; for those set apart, the first."""
    chosen, typical = {}, runs.filter(status="typical")["cluster"]
    for name in _cluster_names(runs):
        own = scores[(typical == name).to_numpy()]
        run = runs.filter(cluster=name).row(most_typical(own) if len(own) else 0, named=True)
        chosen[name] = results[run["source"]], run["row"]
    return chosen
