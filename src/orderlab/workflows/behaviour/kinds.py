"""A table of runs, sorted into kinds of market."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from orderlab.errors import InputError, require_known
from orderlab.results.result import Result
from orderlab.stats.series import Floats
from orderlab.workflows.behaviour import clustering, patterns


def typical_scores(runs: pl.DataFrame, measures: list[str], logged: list[str]) -> Floats:
    """The typical runs' measures, standardised."""
    typical = runs.filter(status="typical")
    for name in logged:
        require_known("analysed metric", name, measures)
        if (typical[name] <= 0).any():
            raise InputError(f'{name} has no logarithm in some runs; keep those where "{name} > 0"')
    columns = [typical[name].log() if name in logged else typical[name] for name in measures]
    return clustering.standardised(np.column_stack(columns))


def clustered(
    runs: pl.DataFrame,
    scores: Floats,
    measures: list[str],
    how: clustering.Clustering,
    most: int,
    seed: int,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The runs with `cluster` and their first two components, and the table of components."""
    rows = (runs["status"] == "typical").arg_true()
    labels = clustering.cluster(scores, how, most, seed)
    labels = clustering.in_order(labels, runs[measures[0]].gather(rows).to_numpy())
    names = runs["status"].replace({"failed": None, "left out": None})
    added = [names.alias("cluster").scatter(rows, [f"C{label}" for label in labels])]
    found = []
    if scores.any():
        points, weights, shares = clustering.principal_components(scores)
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
        row = clustering.most_typical(own) if len(own) else 0
        run = runs.filter(cluster=name).row(row, named=True)
        chosen[name] = results[run["source"]], run["row"]
    return chosen
