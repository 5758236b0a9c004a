"""Estimates with their uncertainty. Arguments name columns; titles default to those names."""

import altair as alt
import polars as pl

from orderlab.results.charts import data
from orderlab.results.charts.formats import format_value
from orderlab.results.charts.theme import HEIGHT, INK, MUTED, WIDTH, colour_by, themed

_MOST_LABELLED_COLUMNS = 12


@themed
def line_band(
    frame: pl.DataFrame,
    x: str = "x",
    estimate: str = "estimate",
    low: str = "low",
    high: str = "high",
    *,
    series: str | None = None,
    x_title: str | None = None,
    y_title: str | None = None,
    log_x: bool = False,
    reference: pl.DataFrame | None = None,
    reference_label: str = "Reference",
) -> alt.LayerChart:
    """A line with a band, or points with error bars if `x` is not a number.

    `reference` has the columns `x` and `estimate`, and perhaps `series`: a paper's values, say.
    """
    x_title, y_title = x_title or x, y_title or estimate
    is_numeric = data.column(frame, x).dtype.is_numeric()
    read_x = data.numbers if is_numeric else data.labels
    table = _estimates(frame, estimate, low, high, series).with_columns(x=read_x(frame, x))
    given = frame.clear() if reference is None else reference
    marked = pl.DataFrame(
        {
            "x": read_x(given, x),
            "estimate": data.numbers(given, estimate),
            "series": data.labels(given, series if series in given.columns else None),
        }
    ).with_columns(source=pl.lit(reference_label))
    titles = {"series": series, "x": x_title, "estimate": y_title}
    every_x, names = pl.concat([table["x"], marked["x"]]), data.distinct(table["series"])
    colour = colour_by(names, series)
    base = alt.Chart(data.with_tooltip(table, titles | {"interval": "interval"})).encode(colour)
    y = alt.Y("estimate:Q", title=y_title, scale=data.number_scale(table["estimate"], y_title))
    if is_numeric:
        across = alt.X("x:Q", title=x_title, scale=data.number_scale(every_x, x_title, log_x))
        base = base.encode(across)
        layers = [base.mark_area(opacity=0.16), base.mark_line(strokeWidth=2).encode(y)]
    else:
        categories = data.distinct(every_x)
        scale, axis = alt.Scale(domain=categories), data.category_axis(categories)
        across = alt.X("x:N", title=x_title, scale=scale, axis=axis)
        base = base.encode(across, alt.XOffset("series:N", scale=_dodged(names)))
        layers = [base.mark_rule(strokeWidth=2)]
    layers[0] = layers[0].encode(y=alt.Y("low:Q", title=y_title), y2="high")
    layers.append(base.mark_circle(size=55, opacity=1).encode(y, tooltip="tooltip:N"))
    if marked.height:
        diamonds = alt.Scale(range=["diamond"])
        shape = alt.Shape("source:N", title=" " if series else None, scale=diamonds)
        points = (
            alt.Chart(data.with_tooltip(marked, {**titles, "source": "source"}))
            .mark_point(size=90, strokeWidth=1.5, opacity=1, color=INK)
            .encode(across, y, shape, tooltip="tooltip:N")
        )
        if series in given.columns:
            points = points.encode(colour)
            if not is_numeric:
                points = points.encode(alt.XOffset("series:N", scale=_dodged(names)))
        layers.append(points)
    return alt.LayerChart(layer=layers, width=WIDTH, height=HEIGHT)


@themed
def intervals(
    frame: pl.DataFrame,
    label: str = "label",
    estimate: str = "estimate",
    low: str = "low",
    high: str = "high",
    *,
    group: str | None = None,
    x_title: str | None = None,
    reference: float | None = 0.0,
) -> alt.LayerChart:
    """A forest plot: an interval for each label, in the frame's order, against a reference line."""
    x_title = x_title or estimate
    table = _estimates(frame, estimate, low, high, group)
    table = table.with_columns(label=data.labels(frame, label))
    rows, names = data.distinct(table["label"]), data.distinct(table["series"])
    titles = {"label": label, "series": group, "estimate": x_title, "interval": "interval"}
    axis = alt.Axis(labelLimit=alt.ExprRef("max(110, width / 2)"), labelColor=INK, labelFontSize=12)
    base = alt.Chart(data.with_tooltip(table, titles)).encode(
        y=alt.Y("label:N", title=None, scale=alt.Scale(domain=rows), axis=axis),
        yOffset=alt.YOffset("series:N", scale=_dodged(names)),
        color=colour_by(names, group),
        tooltip="tooltip:N",
    )
    scale = data.number_scale(table["estimate"], x_title)
    layers = [
        base.mark_rule(strokeWidth=2).encode(alt.X("low:Q", title=x_title, scale=scale), x2="high"),
        base.mark_circle(size=70, opacity=1).encode(alt.X("estimate:Q", title=x_title)),
    ]
    if reference is not None:
        line = alt.Chart(data.inline(pl.DataFrame({"at": [reference]})))
        rule = line.mark_rule(color=MUTED, strokeDash=[4, 3])
        layers.insert(0, rule.encode(alt.X("at:Q", title=x_title)))
    height = max(len(rows), 1) * (20 + 12 * len(names))
    return alt.LayerChart(layer=layers, width=WIDTH, height=height)


@themed
def heat_map(
    frame: pl.DataFrame,
    x: str = "x",
    y: str = "y",
    value: str = "value",
    *,
    x_title: str | None = None,
    y_title: str | None = None,
    value_title: str | None = None,
) -> alt.LayerChart:
    """A value over two keys, written in each cell where there is room. Two hues show two signs."""
    titles = {"x": x_title or x, "y": y_title or y, "value": value_title or value}
    values = data.numbers(frame, value)
    known = values.drop_nulls().to_list() or [0.0]
    least, most = min(known), max(known)
    if least < 0 < most:
        most = max(most, -least)
        scale = alt.Scale(domain=[-most, 0, most], range=["#9c4500", "#f7f7f7", "#005a8f"])
        shade = values.abs() / most
    else:
        most = most if most > least else least + 1
        scale = alt.Scale(domain=[least, most], range=["#eef5fa", "#005a8f"])
        shade = (values - least) / (most - least)
    scale.interpolate = "lab"
    table = pl.DataFrame(
        {
            "x": data.labels(frame, x),
            "y": data.labels(frame, y),
            "value": values,
            "text": pl.Series(map(format_value, values.round_sig_figs(3)), dtype=pl.String),
            "shade": shade.round(2),
        }
    )
    columns, rows = _ordered(frame, x), _ordered(frame, y)[::-1]
    axis = data.category_axis(columns)
    base = alt.Chart(data.with_tooltip(table, titles)).encode(
        alt.X("x:N", title=titles["x"], scale=alt.Scale(domain=columns), axis=axis),
        alt.Y("y:N", title=titles["y"], scale=alt.Scale(domain=rows)),
        tooltip="tooltip:N",
    )
    colour = alt.Color("value:Q", title=titles["value"], scale=scale)
    layers = [base.mark_rect(stroke="white", strokeWidth=1.5).encode(colour)]
    if len(columns) <= _MOST_LABELLED_COLUMNS:
        text = base.mark_text(
            color=alt.ExprRef(f"datum.shade > 0.6 ? 'white' : '{INK}'"),
            fontSize=alt.ExprRef("clamp(bandwidth('x') / 3.8, 6, 12)"),
        )
        layers.append(text.encode(text="text:N"))
    height = max(min(44 * len(rows), 440), 16 * len(rows), 44)
    return alt.LayerChart(layer=layers, width=WIDTH, height=height)


def _estimates(
    frame: pl.DataFrame, estimate: str, low: str, high: str, series: str | None
) -> pl.DataFrame:
    lows, highs = data.numbers(frame, low), data.numbers(frame, high)
    ranges = [f"{format_value(a)} to {format_value(b)}" for a, b in zip(lows, highs, strict=True)]
    return pl.DataFrame(
        {
            "estimate": data.numbers(frame, estimate),
            "low": lows,
            "high": highs,
            "interval": pl.Series(ranges, dtype=pl.String),
            "series": data.labels(frame, series),
        }
    )


def _dodged(names: list[str]) -> alt.Scale:
    return alt.Scale(domain=names, type="point", padding=1)


def _ordered(frame: pl.DataFrame, key: str) -> list[str]:
    """A key's labels: numbers ascending, anything else in order of appearance."""
    values, labels = data.column(frame, key), data.labels(frame, key)
    return data.distinct(labels.gather(values.arg_sort()) if values.dtype.is_numeric() else labels)
