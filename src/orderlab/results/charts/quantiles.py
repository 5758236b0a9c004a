"""Samples against the normal law. Arguments name columns; titles default to those names."""

import altair as alt
import numpy as np
import polars as pl

from orderlab.results.charts import data
from orderlab.results.charts.theme import HEIGHT, WIDTH, colour_by, themed

_MOST_POINTS = 150


@themed
def normal_qq(
    frame: pl.DataFrame,
    value: str = "value",
    *,
    group: str | None = None,
    y_title: str | None = None,
) -> alt.LayerChart:
    """Each group's sorted values against normal quantiles, with a line for its mean and sd.

    A large sample is thinned evenly along the axis, so its tails are kept.
    """
    x_title, y_title = "Standard normal quantile", y_title or value
    table = pl.DataFrame({"y": data.numbers(frame, value), "series": data.labels(frame, group)})
    table = table.drop_nulls()
    parts = table.partition_by("series") or [table]
    points = pl.concat(map(_points, parts))
    shared = (
        alt.X("x:Q", title=x_title, scale=data.number_scale(points["x"], x_title)),
        colour_by(data.distinct(table["series"]), group),
    )
    scale = data.number_scale(points["y"], y_title)
    normal, y = (alt.Y(field, title=y_title, scale=scale) for field in ("normal:Q", "y:Q"))
    titles = {"series": group, "x": x_title, "y": y_title}
    base = alt.Chart(data.with_tooltip(points, titles)).encode(*shared)
    line = base.mark_line(strokeWidth=1, strokeDash=[4, 3]).encode(normal)
    dots = base.mark_circle(size=18, opacity=0.8).encode(y, tooltip="tooltip:N")
    return alt.LayerChart(layer=[line, dots], width=WIDTH, height=HEIGHT)


def _points(sample: pl.DataFrame) -> pl.DataFrame:
    from scipy.special import ndtri

    quantiles = ndtri((np.arange(sample.height) + 0.5) / max(sample.height, 1))
    points = sample.sort("y").with_columns(x=pl.Series(quantiles, dtype=pl.Float64))
    points = points.with_columns(normal=pl.mean("y") + pl.std("y").fill_null(0) * pl.col("x"))
    if sample.height > _MOST_POINTS:
        wanted = np.linspace(quantiles[0], quantiles[-1], _MOST_POINTS)
        points = points[np.unique(np.searchsorted(quantiles, wanted))]
    return points.with_columns(pl.col("x").round(4), pl.col("y", "normal").round_sig_figs(8))
