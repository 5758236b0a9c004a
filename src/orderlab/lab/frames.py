"""Samples as tables: one row a run, or one row a cell with intervals."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from orderlab.errors import InputError
from orderlab.lab.caveats import caveats as caveats
from orderlab.lab.sample import Sample
from orderlab.stats import Estimate, mean_interval, quantile_interval
from orderlab.stats.series import Floats
from orderlab.undefined import Undefined
from orderlab.units import SECOND, parse_duration

Label = Mapping[str, Any]


def as_numbers(values: pl.Series, step: int = 0) -> pl.Series:
    """True and false as 1 and 0, and times in seconds. Any other text stays as it is."""
    if values.dtype != pl.String:
        return values.cast(pl.Float64)
    try:
        texts = values.drop_nulls().unique()
        seconds = {text: parse_duration(text, step) / SECOND for text in texts}
    except InputError:
        return values
    return values.replace_strict(seconds, return_dtype=pl.Float64)


def label_frame(labels: Sequence[Label]) -> pl.DataFrame:
    """A column for each key. Tables, lists and values of mixed types become text."""
    columns = []
    for key in {key: None for label in labels for key in label}:
        values: list[Any] = [label.get(key) for label in labels]
        types = {type(value) for value in values if value is not None}
        if types == {int, float}:
            values = [None if value is None else float(value) for value in values]
        elif len(types) > 1 or not types <= {bool, int, float, str}:
            values = [
                v if isinstance(v, str | None) else json.dumps(v, default=str) for v in values
            ]
        columns.append(pl.Series(key, values))
    return pl.DataFrame(columns)


def side_names(labels: Sequence[Label]) -> list[str]:
    """Each label as text, such as "makers=5, rate=2"."""
    rows = label_frame(labels).to_dicts()
    return [", ".join(f"{key}={value}" for key, value in row.items()) for row in rows]


def metric_names(samples: Iterable[Sample]) -> list[str]:
    return list({name: None for sample in samples for name in sample.values})


def column_of(metric: str, keys: Iterable[str]) -> str:
    """A metric that shares its name with a varied key gives way."""
    return f"metric.{metric}" if metric in (*keys, "seed", "error") else metric


def runs_frame(labels: Sequence[Label], samples: Sequence[Sample]) -> pl.DataFrame:
    """The labels' keys, `seed`, the metrics, and `error` for a run that raised."""
    keys = label_frame(labels)
    sizes = [len(sample) for sample in samples]
    rows = np.repeat(np.arange(len(samples)), sizes)
    columns = [column.gather(rows) for column in keys]
    columns.append(pl.Series("seed", np.concatenate([sample.seeds for sample in samples])))
    for name in metric_names(samples):
        values = np.concatenate([values_of(sample, name) for sample in samples])
        columns.append(pl.Series(column_of(name, keys.columns), values, nan_to_null=True))
    errors = pl.repeat(None, rows.size, dtype=pl.String, eager=True)
    if any(sample.errors for sample in samples):
        texts = [sample.errors.get(seed) for sample in samples for seed in sample.seeds.tolist()]
        errors = pl.Series(texts, dtype=pl.String)
    return pl.DataFrame([*columns, errors.alias("error")])


def paths_frame(labels: Sequence[Label], samples: Sequence[Sample]) -> pl.DataFrame:
    """The mean over runs of each array metric: the labels' keys, `path`, `index` and `mean`."""
    keys, frames = label_frame(labels), []
    for cell, sample in enumerate(samples):
        for name, rows in sample.paths.items():
            length = min(map(len, rows.values()), default=0)
            mean = np.mean([rows[seed][:length] for seed in sorted(rows)], axis=0)
            columns = {column.name: column.gather([cell] * length) for column in keys}
            own = {"path": [name] * length, "index": np.arange(length), "mean": mean}
            frames += [pl.DataFrame(columns | own)] if length else []
    return pl.concat(frames) if frames else pl.DataFrame()


def values_of(sample: Sample, metric: str) -> Floats:
    return sample.values[metric] if metric in sample.values else np.full(len(sample), np.nan)


def defined(values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=np.float64).ravel()
    kept: Floats = array[np.isfinite(array)]
    return kept


def bounds(estimate: Estimate | Undefined) -> tuple[float | None, float | None, float | None]:
    if isinstance(estimate, Undefined):
        return None, None, None
    return estimate.value, estimate.low, estimate.high


def summary_frame(
    labels: Sequence[Label],
    samples: Sequence[Sample],
    quantiles: Sequence[float],
    leading: Sequence[str],
) -> pl.DataFrame:
    """For each metric its mean with an interval; for the leading ones, quantiles too."""
    keys, columns = label_frame(labels), {}
    statistics = {"median": 0.5} | {f"q{100 * share:g}": share for share in quantiles}
    distinct = [sample.distinct() for sample in samples]
    for name in metric_names(samples):
        values = [defined(values_of(sample, name)) for sample in distinct]
        estimates = {"mean": [mean_interval(each) for each in values]}
        for statistic, share in statistics.items() if name in leading else ():
            estimates[statistic] = [quantile_interval(each, share) for each in values]
        for statistic, each in estimates.items():
            triples = zip(*map(bounds, each), strict=True)
            for suffix, numbers in zip(("", "_low", "_high"), triples, strict=True):
                columns[f"{name}_{statistic}{suffix}"] = pl.Series(numbers, dtype=pl.Float64)
    counts = {"runs": list(map(len, samples)), "failed": [len(each.errors) for each in samples]}
    return pl.DataFrame({**counts, **columns, **keys.to_dict()}).select(
        *(pl.selectors.by_name(key) for key in keys.columns), ~pl.selectors.by_name(keys.columns)
    )
