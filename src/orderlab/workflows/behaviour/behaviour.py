"""Behaviour analysis: what kinds of market a sweep or a search met, and what brings each about."""

import os
from collections.abc import Mapping, Sequence
from itertools import combinations, product
from typing import TypeAlias, cast, get_args

import numpy as np
import polars as pl

from orderlab.errors import InputError, require_known, unknown
from orderlab.lab.lab import Lab
from orderlab.lab.options import Options, as_list
from orderlab.results.calls import repeatable
from orderlab.results.folder import require_free
from orderlab.results.manifest import Manifest
from orderlab.results.result import Result
from orderlab.runs.simulation import checked_count, checked_seed
from orderlab.scenario.scenario import Plugins
from orderlab.workflows.behaviour import kinds, patterns
from orderlab.workflows.behaviour.clustering import Clustering, standardised
from orderlab.workflows.behaviour.observations import Observations, open_experiment
from orderlab.workflows.behaviour.result import Behaviour
from orderlab.workflows.behaviour.typical_paths import typical_paths
from orderlab.workflows.sources import save_if_asked

Source: TypeAlias = Result | str | os.PathLike[str]

_MOST_METRICS = 6
_OUTLYING_DEVIATIONS = 4
_FROM_SOURCE = ("name", "changes", "start", "inputs", "plugins")


@repeatable(Behaviour.kind, files=["source"])
def behaviour(
    source: Source | Sequence[Source],
    *,
    metrics: Sequence[str] = (),
    where: str | None = None,
    outliers: str | None = None,
    log: Sequence[str] = (),
    groups: Mapping[str, str] | None = None,
    bands: str | None = None,
    ratios: Sequence[str] = (),
    clustering: Clustering = "mixture",
    clusters: int = 12,
    paths: bool = True,
    seed: int = 1,
    plugins: Plugins = (),
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Behaviour:
    """Analyse the runs of a sweep or a search, or of several pooled; each a result or its folder.

    `where`, `outliers` and each of `groups` are rules such as "overshoot > 10 and makers < 50".
    `ratios` are two formulas such as "chartists / makers". `bands` is a key to split profiles by.
    `log` names metrics to cluster by their logarithm. `paths` repeats one run of each cluster.
    """
    if out is not None:
        require_free(out, overwrite)
    require_known("clustering", clustering, get_args(Clustering))
    checked_count("clusters", clusters, 1, 1000)
    if len(ratios := as_list(ratios)) not in (0, 2):
        raise InputError('a map needs two ratios, such as "chartists / makers"; give two or none')
    if not isinstance(groups or {}, Mapping):
        raise InputError('groups should be a dict of names and rules, as {"calm": "flicker < 1"}')
    results = [open_experiment(each) for each in as_list(source)]
    if not results:
        raise InputError("there is nothing to analyse; give a sweep or a search")
    seen, first = Observations.of(results), results[0].manifest
    names = as_list(metrics) or _usual_metrics(seen, first["key_metrics"])
    measures = [seen.column(name) for name in dict.fromkeys(names)]
    keys = [k for k in seen.keys if seen.runs[k].dtype.is_numeric() and seen.runs[k].n_unique() > 1]
    if bands is not None and bands not in keys:
        raise InputError(unknown("varied key", bands, keys))

    status = _status(seen, measures, where, outliers)
    runs = seen.runs.with_columns(status=status)
    is_usable = status.is_in(["typical", "outlier"])
    scores = kinds.typical_scores(runs, measures, [seen.column(name) for name in as_list(log)])
    runs, components = kinds.clustered(
        runs, scores, measures, clustering, clusters, checked_seed(seed)
    )
    usable, columns = runs.filter(is_usable), [*measures, *keys]
    # Selection ties everything in a search together, so only its first generation is a fair draw.
    is_drawn = pl.col("generation").fill_null(0) == 0 if seen.members.height else pl.lit(True)
    members = {
        str(name): seen.where(rule, f"the group {name}") & is_usable
        for name, rule in (groups or {}).items()
    }
    pairs = [*combinations(measures, 2), *product(keys, measures)]
    tables = {
        "runs": runs,
        "correlations": patterns.correlations(usable.filter(is_drawn), pairs),
        "profiles": patterns.profiles(usable, keys, measures, bands),
        "deciles": patterns.deciles(usable, keys, measures),
        "components": components,
        "groups": patterns.group_means(runs, members, columns),
        "overlaps": patterns.overlaps(members),
        "clusters": kinds.cluster_means(runs, columns),
        "undefined": patterns.correlations(
            runs.filter(status="undefined"), list(combinations(keys, 2))
        ),
    }
    if seen.members.height:
        counted = runs.filter(~status.is_in(["failed", "left out"])).drop("generation")
        links = seen.members.join(counted, ["source", "row"], maintain_order="left")
        tables["generations"] = patterns.by_generation(links, columns)
    if ratios:
        x, y = (seen.number(formula, "the ratio").filter(is_usable) for formula in ratios)
        tables["ratios"] = patterns.ratio_map(usable, x, y, measures)
    notes = _notes(results, seen, status)
    if paths:
        try:
            with Lab(Options(jobs=1)) as lab:
                chosen = kinds.typical_runs(runs, scores, results)
                tables["paths"] = typical_paths(lab, chosen, as_list(plugins))
        except InputError as error:
            notes.append(f"There are no price paths: {error}.")
    result = Behaviour.new(
        tables,
        cast(Manifest, {key: dict(first)[key] for key in _FROM_SOURCE if key in first}),
        title=f"Behaviour: {first['title']}",
        meanings={seen.column(name): first["meanings"].get(name, ["", ""]) for name in names},
        notes=notes,
        seed=int(seed),
        measures=measures,
        keys=keys,
        clustering=clustering,
        rules={"where": where, "outliers": outliers, "groups": dict(groups or {})},
        log=as_list(log),
        bands=bands,
        ratios=ratios,
    )
    return save_if_asked(result, out, overwrite)


def _usual_metrics(seen: Observations, leading: Sequence[str]) -> list[str]:
    """The leading metrics, without any that would set most of the runs aside as undefined."""
    common = [m for m in leading if 2 * seen.runs[seen.column(m)].count() >= seen.runs.height]
    return list(common or leading)[:_MOST_METRICS]


def _status(
    seen: Observations, measures: list[str], where: str | None, outliers: str | None
) -> pl.Series:
    runs = seen.runs
    values = np.column_stack([runs[name].to_numpy() for name in measures])
    status = np.full(runs.height, "typical", dtype=object)
    status[np.isnan(values).any(axis=1)] = "undefined"
    if where is not None:
        status[~seen.where(where, "the filter").to_numpy()] = "left out"
    status[runs["error"].is_not_null().to_numpy()] = "failed"
    is_usable = status == "typical"
    if outliers is not None:
        status[is_usable & seen.where(outliers, "the rule for outliers").to_numpy()] = "outlier"
    elif is_usable.any():
        is_far = (abs(standardised(values[is_usable])) > _OUTLYING_DEVIATIONS).any(axis=1)
        status[np.flatnonzero(is_usable)[is_far]] = "outlier"
    if not (status == "typical").any():
        counts = ", ".join(f"{(status == kind).sum():,} {kind}" for kind in sorted(set(status)))
        raise InputError(f"no run is left to analyse ({counts}); change the metrics or the rules")
    return pl.Series("status", status.tolist(), pl.String)


def _notes(results: Sequence[Result], seen: Observations, status: pl.Series) -> list[str]:
    notes = [note for each in results for note in each.manifest["scenario"].get("notes", ())]
    for kind, why in (("failed", "failed"), ("left out", "do not meet the filter")):
        if count := (status == kind).sum():
            notes.append(f"{count:,} of {status.len():,} runs {why}, and are left out.")
    if texts := [key for key in seen.keys if not seen.runs[key].dtype.is_numeric()]:
        notes.append(f"Keys that are not numbers count only in rules: {', '.join(texts)}.")
    if seen.members.height:
        notes.append(
            "A search moves its keys together, so these figures describe its runs and do not "
            "show causes; sweep one key for that. Correlations use its first generation alone."
        )
    return list(dict.fromkeys(notes))
