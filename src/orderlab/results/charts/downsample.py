"""Thin long series for drawing, so that their extremes and gaps survive."""

from collections.abc import Sequence

import numpy as np
import polars as pl

_EVEN_BUCKETS = 360
_REFINED_BUCKETS = 16
_REFINEMENT = 20
_MOST_GAPS = 300


def bucket_edges(start: float, end: float, guides: Sequence[pl.DataFrame] = ()) -> pl.Series:
    """Cut a span into buckets, finer where a guide (time, value) moves most: readers zoom there."""
    even = pl.Series(np.linspace(start, end, _EVEN_BUCKETS + 1))
    edges = [even]
    for guide in guides:
        moves = (
            guide.drop_nulls("value")
            .group_by(bucket=_bucket(even).clip(1, _EVEN_BUCKETS))
            .agg(move=pl.col("value").max() - pl.col("value").min())
            .top_k(_REFINED_BUCKETS, by=["move", "bucket"])
        )
        edges += [
            pl.Series(np.linspace(even[bucket - 1], even[bucket], _REFINEMENT + 1))
            for bucket in moves["bucket"]
        ]
    return pl.concat(edges).unique().sort()


def downsample(series: pl.DataFrame, edges: pl.Series) -> pl.DataFrame:
    """Keep each bucket's lowest, highest and last row of (time, value), and the longest gaps."""
    series = series.sort("time", maintain_order=True)
    if series.height <= 3 * len(edges):
        return series
    row, value = pl.col("row"), pl.col("value")
    rows = series.with_row_index("row").cast({"row": pl.Int64})
    extremes = (
        rows.drop_nulls("value")
        .group_by(_bucket(edges).alias("bucket"))
        .agg(low=row.get(value.arg_min()), high=row.get(value.arg_max()), last=row.last())
    )
    gaps = (
        rows.with_columns(run=value.is_null().rle_id())
        .filter(value.is_null())
        .group_by("run")
        .agg(first=row.first(), length=pl.len())
        .top_k(_MOST_GAPS, by=["length", "first"])
    )
    first, after = gaps["first"], gaps["first"] + gaps["length"]
    around_gaps = [first - 1, first, after - 1, after]
    kept = pl.concat([pl.Series([0, series.height - 1]), *extremes.drop("bucket"), *around_gaps])
    return rows.filter(row.is_in(kept.implode())).drop("row")


def _bucket(edges: pl.Series) -> pl.Expr:
    return pl.lit(edges).search_sorted(pl.col("time").cast(pl.Float64), side="right")
