"""Raw observations. Arguments name columns; titles default to those names."""

from collections.abc import Mapping

import altair as alt
import numpy as np
import polars as pl

from orderlab.errors import InputError
from orderlab.results.charts import data
from orderlab.results.charts.downsample import bucket_edges, downsample
from orderlab.results.charts.theme import BLUE, HEIGHT, INK, PALETTE, WIDTH, colour_by, themed

_MOST_POINTS = 5_000


@themed
def histogram(
    frame: pl.DataFrame,
    value: str = "value",
    *,
    group: str | None = None,
    x_title: str | None = None,
    y_title: str = "Count",
    bins: int | None = None,
    marked: Mapping[str, float] | None = None,
) -> alt.LayerChart:
    """Counts in bins that all groups share, with a labelled line at each marked value."""
    if bins is not None and bins < 1:
        raise InputError(f"a histogram cannot have {bins} bins; ask for at least one")
    x_title = x_title or value
    table = pl.DataFrame({"value": data.numbers(frame, value), "series": data.labels(frame, group)})
    table = table.drop_nulls()
    names = data.distinct(table["series"]) or [""]
    edges = _bin_edges(table["value"], bins)
    heights = {name: np.histogram(table.filter(series=name)["value"], edges)[0] for name in names}
    counts = pl.concat(
        pl.DataFrame({"from": edges[:-1], "to": edges[1:], "count": count, "series": name})
        for name, count in heights.items()
    )
    titles = {"series": group, "from": "from", "to": "to", "count": y_title}
    # Outlines keep overlapping groups apart, where solid bars would blend into a third colour.
    outlines = pl.concat(
        pl.DataFrame({"from": np.repeat(edges, 2), "count": [0, *np.repeat(part["count"], 2), 0]})
        .with_columns(series=pl.lit(name))
        .with_row_index()
        for (name,), part in counts.partition_by("series", as_dict=True).items()
    )
    tallest = max(counts["count"].to_list()) * (1.05 + 0.06 * len(marked or ()))
    shared = (
        alt.X("from:Q", title=x_title, scale=data.number_scale(counts["from"], x_title)),
        alt.Y(
            "count:Q",
            title=y_title,
            scale=alt.Scale(domain=[0, max(tallest, 1)], nice=False),
            axis=alt.Axis(tickMinStep=1),
        ),
        colour_by(names, group),
    )
    layers = [
        alt.Chart(data.with_tooltip(counts, titles))
        .mark_rect(fillOpacity=0.45 if len(names) == 1 else 0.16)
        .encode(*shared, alt.X2("to"), alt.Y2(datum=0), tooltip="tooltip:N"),
        alt.Chart(data.inline(outlines))
        .mark_line(strokeWidth=1.6)
        .encode(*shared, order="index:Q"),
    ]
    if marked:
        marks = pl.DataFrame(
            {"label": list(marked), "at": pl.Series(marked.values(), dtype=pl.Float64)}
        )
        base = alt.Chart(data.inline(marks.with_row_index())).encode(alt.X("at:Q", title=x_title))
        is_right = "scale('x', datum.at) > width / 2"
        text = base.mark_text(
            color=INK,
            align=alt.ExprRef(f"{is_right} ? 'right' : 'left'"),
            dx=alt.ExprRef(f"{is_right} ? -5 : 5"),
            dy=alt.ExprRef("8 + 15 * datum.index"),
            limit=150,
        )
        layers += [
            base.mark_rule(color=INK, strokeDash=[4, 3]),
            text.encode(y=alt.value(0), text="label:N"),
        ]
    return alt.LayerChart(layer=layers, width=WIDTH, height=HEIGHT)


@themed
def scatter(
    frame: pl.DataFrame,
    x: str = "x",
    y: str = "y",
    *,
    colour: str | None = None,
    x_title: str | None = None,
    y_title: str | None = None,
    log_x: bool = False,
    log_y: bool = False,
) -> alt.Chart:
    """Points, coloured by a category or a number. Of very many it draws a sample, and says so."""
    x_title, y_title = x_title or x, y_title or y
    if colour is not None and data.column(frame, colour).dtype.is_numeric():
        series = data.numbers(frame, colour)
        shades = alt.Color("series:Q", title=colour, scale=alt.Scale(scheme="viridis"))
    else:
        series = data.labels(frame, colour)
        shades = colour_by(data.distinct(series), colour)
    table = _points(frame, x, y, series).drop_nulls(["x", "y"])
    chart = alt.Chart(width=WIDTH, height=HEIGHT)
    if table.height > _MOST_POINTS:
        note = f"A random {_MOST_POINTS:,} of {table.height:,} points"
        chart.title = alt.TitleParams(note, fontSize=11, fontWeight="normal", anchor="end")
        table = table.sample(_MOST_POINTS, seed=0)
    chart.data = data.with_tooltip(table, {"series": colour, "x": x_title, "y": y_title})
    points: alt.Chart = chart.mark_circle(
        size=48 if table.height < 500 else 18, opacity=0.7
    ).encode(*_axes(table, x_title, y_title, log_x, log_y), shades, tooltip="tooltip:N")
    return points


@themed
def against_equality(
    frame: pl.DataFrame, x: str, y: str, *, colour: str, x_title: str, y_title: str
) -> alt.LayerChart:
    """A scatter of two measurements of one thing, over the line on which they are equal."""
    points = scatter(frame, x, y, colour=colour, x_title=x_title, y_title=y_title)
    points.config = alt.Undefined  # only the outermost chart may have a theme
    ends = pl.DataFrame({"at": data.numbers(frame, x)}).select(pl.min("at").append(pl.max("at")))
    line = alt.Chart(data.inline(ends)).mark_line(color=INK, strokeDash=[4, 3], strokeWidth=1)
    line = line.encode(alt.X("at:Q", title=x_title), alt.Y("at:Q", title=y_title))
    return alt.LayerChart(layer=[points, line], width=WIDTH, height=HEIGHT)


@themed
def lines(
    frame: pl.DataFrame,
    x: str = "x",
    y: str = "y",
    *,
    series: str | None = None,
    x_title: str | None = None,
    y_title: str | None = None,
    log_x: bool = False,
    log_y: bool = False,
) -> alt.Chart:
    """A path for each series. More paths than the palette has colours are drawn as one bundle."""
    table = _points(frame, x, y, data.labels(frame, series)).drop_nulls("x")
    axes = _axes(table, x_title or x, y_title or y, log_x, log_y)
    names = data.distinct(table["series"])
    if names:
        along = pl.col("x").log() if log_x else pl.col("x")
        paths = table.with_columns(time=along, value="y")
        edges = bucket_edges(*paths.select(start=pl.min("time"), end=pl.max("time")).row(0))
        thinned = pl.concat(downsample(path, edges) for path in paths.partition_by("series"))
        table = thinned.select("x", pl.col("y").round_sig_figs(8), "series")
    is_bundle = len(names) > len(PALETTE)
    chart: alt.Chart = (
        alt.Chart(data.inline(table), width=WIDTH, height=HEIGHT)
        .mark_line(strokeWidth=1 if is_bundle else 1.6, opacity=0.4 if is_bundle else 1)
        .encode(
            *axes,
            colour_by(names, series, (BLUE,) if is_bundle else PALETTE),
            tooltip=alt.Tooltip("series:N") if series else alt.Undefined,
        )
    )
    return chart


def _points(frame: pl.DataFrame, x: str, y: str, series: pl.Series) -> pl.DataFrame:
    return pl.DataFrame(
        {"x": data.numbers(frame, x), "y": data.numbers(frame, y), "series": series}
    )


def _axes(
    table: pl.DataFrame, x_title: str, y_title: str, log_x: bool, log_y: bool
) -> tuple[alt.X, alt.Y]:
    return (
        alt.X("x:Q", title=x_title, scale=data.number_scale(table["x"], x_title, log_x)),
        alt.Y("y:Q", title=y_title, scale=data.number_scale(table["y"], y_title, log_y)),
    )


def _bin_edges(values: pl.Series, bins: int | None) -> np.ndarray:
    array = values.to_numpy()
    count = bins or int(np.clip(2 * len(array) ** (1 / 3), 5, 60))
    if bins is None and len(array) and (array == array.round()).all():
        # Whole numbers get bins of a whole width, or some bins would hold more of them than others.
        width = np.ceil((np.ptp(array) + 1) / max(count, 30))
        return np.asarray(np.arange(array.min() - 0.5, array.max() + width, width))
    return np.histogram_bin_edges(array, count)
