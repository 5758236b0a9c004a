"""Tables that describe how measures and parameters go together (Rump 2014, sections 9 to 15)."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import polars as pl

_PROFILE_BINS = 10
_MAP_CELLS, _MAP_END = 10, 5.0
_VALUE = pl.col("value")


def by_generation(members: pl.DataFrame, columns: Sequence[str]) -> pl.DataFrame:
    """`members` has a row for each run of each member of each generation of each source."""
    return pl.concat(
        members.select("source", "generation", name=pl.lit(name), value=members[name])
        .group_by("source", "generation", "name", maintain_order=True)
        .agg(mean=_VALUE.mean(), median=_VALUE.median(), min=_VALUE.min(), sd=_VALUE.std())
        for name in columns
    )


def pearson(x: pl.Series, y: pl.Series) -> float | None:
    both = pl.DataFrame({"x": x, "y": y}).drop_nulls().to_numpy()
    if len(both) < 3 or not np.ptp(both, axis=0).all():
        return None
    return float(np.corrcoef(both.T)[0, 1])


def correlations(rows: pl.DataFrame, pairs: Sequence[tuple[str, str]]) -> pl.DataFrame:
    found = [(a, b, pearson(rows[a], rows[b])) for a, b in pairs]
    schema = {"first": pl.String, "second": pl.String, "correlation": pl.Float64}
    return pl.DataFrame(found, schema=schema, orient="row")


def _bins(values: pl.Series, most: int) -> pl.Series:
    """Each value as a bin, or bins of about equal counts if there are too many values."""
    if values.n_unique() <= most:
        return values.rank("dense").cast(pl.Int64)
    return (values.rank("min").cast(pl.Int64) - 1) * most // values.count()


def profiles(
    rows: pl.DataFrame, keys: Sequence[str], measures: Sequence[str], band_key: str | None = None
) -> pl.DataFrame:
    """Each measure's mean and deviation along each key, and again within thirds of `band_key`."""
    texts = dict.fromkeys(("key", "measure", "band"), pl.String)
    numbers = dict.fromkeys(("at", "mean", "sd"), pl.Float64)
    tables = [pl.DataFrame(schema=texts | numbers | {"runs": pl.UInt32})]
    bands = {"all": rows}
    for part in _split(rows, band_key) if band_key else ():
        low, high = part[str(band_key)].min(), part[str(band_key)].max()
        bands[f"{low:g}" if low == high else f"{low:g} to {high:g}"] = part  # type: ignore[str-bytes-safe]
    for band, part in bands.items():
        for key in keys if band == "all" else [key for key in keys if key != band_key]:
            tables += [
                pl.DataFrame({"bin": _bins(part[key], _PROFILE_BINS), "at": part[key]})
                .with_columns(value=part[measure])
                .drop_nulls()
                .group_by("bin")
                .agg(pl.mean("at"), mean=_VALUE.mean(), sd=_VALUE.std(), runs=pl.len())
                .sort("bin")
                .with_columns(key=pl.lit(key), measure=pl.lit(measure), band=pl.lit(band))
                .select(tables[0].columns)
                for measure in measures
            ]
    return pl.concat(tables)


def _split(rows: pl.DataFrame, key: str) -> list[pl.DataFrame]:
    bins = _bins(rows[key], 3)
    return [rows.filter(bins == each) for each in bins.drop_nulls().unique().sort()]


def deciles(rows: pl.DataFrame, keys: Sequence[str], measures: Sequence[str]) -> pl.DataFrame:
    """Each measure's mean up to a key's first decile, and from its ninth."""
    found = []
    for key in keys:
        first, ninth = rows[key].quantile(0.1, "lower"), rows[key].quantile(0.9, "higher")
        if first is not None:
            low, high = rows.filter(rows[key] <= first), rows.filter(rows[key] >= ninth)
            found += [(key, first, ninth, m, low[m].mean(), high[m].mean()) for m in measures]
    names = ("key", "first_decile", "ninth_decile", "measure", "mean_below", "mean_above")
    schema = {name: pl.String if name in ("key", "measure") else pl.Float64 for name in names}
    return pl.DataFrame(found, schema=schema, orient="row")


def group_means(
    rows: pl.DataFrame, members: Mapping[str, pl.Series], columns: Sequence[str]
) -> pl.DataFrame:
    """`group`, `count`, and `NAME_mean` for each column."""
    found = [
        (name, chosen.sum(), *(rows[column].filter(chosen).mean() for column in columns))
        for name, chosen in members.items()
    ]
    schema = {"group": pl.String, "count": pl.Int64} | {f"{c}_mean": pl.Float64 for c in columns}
    return pl.DataFrame(found, schema=schema, orient="row")


def overlaps(members: Mapping[str, pl.Series]) -> pl.DataFrame:
    """The runs in both of two groups, as a share of the smaller. None if one is empty."""
    found = []
    for (first, a), (second, b) in combinations(members.items(), 2):
        smaller = min(int(a.sum()), int(b.sum()))
        found.append((first, second, int((a & b).sum()) / smaller if smaller else None))
    schema = {"first": pl.String, "second": pl.String, "overlap": pl.Float64}
    return pl.DataFrame(found, schema=schema, orient="row")


def ratio_map(
    rows: pl.DataFrame, x: pl.Series, y: pl.Series, measures: Sequence[str]
) -> pl.DataFrame:
    """Each measure's mean on a grid of two ratios from 0 to 5. A cell goes by its centre."""
    width = _MAP_END / _MAP_CELLS
    inside = [pl.col(axis).is_between(0, _MAP_END, "left") for axis in "xy"]
    return pl.concat(
        pl.DataFrame({"x": x, "y": y, "value": rows[measure]})
        .filter(*inside, _VALUE.is_not_null())
        .with_columns(((pl.col("x", "y") / width).floor() + 0.5) * width)
        .group_by("x", "y")
        .agg(measure=pl.lit(measure), mean=_VALUE.mean(), runs=pl.len())
        .sort("x", "y")
        for measure in measures
    )
