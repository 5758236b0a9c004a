"""A value over the mixtures of three things."""

import altair as alt
import polars as pl

from orderlab.errors import InputError
from orderlab.results.charts import data
from orderlab.results.charts.formats import format_value
from orderlab.results.charts.theme import INK, MUTED, themed

_PANEL_WIDTH, _PANEL_HEIGHT = 280, 240
_MOST_LABELLED_ROWS = 10
_SMALLEST_CELL = 0.02


@themed
def ternary(
    frame: pl.DataFrame,
    left: str,
    right: str,
    top: str,
    value: str = "value",
    *,
    panel: str | None = None,
    value_title: str | None = None,
) -> alt.ConcatChart:
    """A triangle of cells, each nearer a corner the larger that column's share of the three.

    There is a triangle for each value of `panel`, all on one colour scale. Two hues show two signs.
    """
    table = _cells(frame, (left, right, top), value, panel)
    scale, shade = _shading(table["value"])
    texts = pl.Series(map(_short, table["value"]), dtype=pl.String)
    table = table.with_columns(shade=shade.round(2), text=texts)
    titles = {"left": left, "right": right, "top": top, "value": value_title or value}
    colour = alt.Color("value:Q", title=titles["value"], scale=scale)
    panels = [
        _triangle(table.filter(panel=name), titles, colour).properties(
            title=alt.Title(f"{panel} {name}" if panel else "", fontSize=12, anchor="middle")
        )
        for name in data.distinct(table["panel"])
    ]
    return alt.ConcatChart(concat=panels, columns=3)


def _cells(
    frame: pl.DataFrame, corners: tuple[str, str, str], value: str, panel: str | None
) -> pl.DataFrame:
    left, right, top = (data.numbers(frame, name) for name in corners)
    total = left + right + top
    if not frame.height or total.null_count() or not (total > 0).all():
        raise InputError(f"give rows in which {', '.join(corners)} are numbers with a sum above 0")
    if any((amounts < 0).any() for amounts in (left, right, top)):
        raise InputError(f"one of {', '.join(corners)} is negative; give counts or shares")
    shares = [(amounts / total).round(6).unique().sort() for amounts in (left, right, top)]
    gaps = pl.concat(each.diff().drop_nulls() for each in shares).to_list()
    half = max(min(gaps, default=0.1), _SMALLEST_CELL) / 2
    x, y = (right + top / 2) / total, top / total
    return pl.DataFrame(
        {
            **{"left": left, "right": right, "top": top, "x": x, "y": y},
            **{"x0": x - half, "x1": x + half, "y0": y - half, "y1": y + half},
            "value": data.numbers(frame, value),
            "panel": data.labels(frame, panel),
        }
    )


def _shading(values: pl.Series) -> tuple[alt.Scale, pl.Series]:
    """The colour scale, and how dark each value is on it, from 0 to 1."""
    known = values.drop_nulls().to_list() or [0.0]
    least, most = min(known), max(known)
    reach = max(most, -least) or 1.0
    if least < 0 < most:
        domain, colours = [-reach, 0, reach], ["#9c4500", "#f7f7f7", "#005a8f"]
    elif least < 0:
        domain, colours = [-reach, 0], ["#9c4500", "#f7f7f7"]
    else:
        domain, colours = [0, reach], ["#eef5fa", "#005a8f"]
    return alt.Scale(domain=domain, range=colours, interpolate="lab"), values.abs() / reach


def _short(value: float | None) -> str:
    """A number in about four characters, which is all that a cell holds."""
    if value is None:
        return format_value(None)
    if abs(value) >= 1e4:
        return f"{value:.0e}".replace("+0", "")
    decimals = 0 if abs(value) >= 9.95 else 1 if abs(value) >= 0.995 else 2
    return f"{value:z.{decimals}f}".replace("0.", ".")


def _triangle(table: pl.DataFrame, titles: dict[str, str], colour: alt.Color) -> alt.LayerChart:
    x0, x1, y0, y1 = table.select(pl.min("x0"), pl.max("x1"), pl.min("y0"), pl.max("y1")).row(0)
    margin = (y1 - y0) / 12
    across = alt.X("x:Q", axis=None, scale=alt.Scale(domain=[x0, x1], nice=False, zero=False))
    extent = [y0 - margin, y1 + margin]
    up = alt.Y("y:Q", axis=None, scale=alt.Scale(domain=extent, nice=False, zero=False))
    cells = alt.Chart(data.with_tooltip(table, titles)).encode(tooltip="tooltip:N")
    edges = alt.X("x0:Q", axis=None), alt.X2("x1"), alt.Y("y0:Q", axis=None), alt.Y2("y1")
    layers = [cells.mark_rect(stroke="white", strokeWidth=1.5).encode(*edges, colour)]
    if table["y"].round(6).n_unique() <= _MOST_LABELLED_ROWS:
        ink = alt.ExprRef(f"datum.shade > 0.6 ? 'white' : '{INK}'")
        layers.append(cells.mark_text(color=ink, fontSize=10).encode(across, up, text="text:N"))
    for corner, x, y, align in (
        ("left", x0, y0 - margin / 2, "left"),
        ("right", x1, y0 - margin / 2, "right"),
        ("top", (x0 + x1) / 2, y1 + margin / 2, "center"),
    ):
        text = f"{format_value(table[corner].max())} {titles[corner]}"
        label = alt.Chart(data.inline(pl.DataFrame({"x": x, "y": y, "text": text})))
        mark = label.mark_text(color=MUTED, fontSize=11, align=alt.ExprRef(f"'{align}'"))
        layers.append(mark.encode(across, up, text="text:N"))
    return alt.LayerChart(layer=layers, width=_PANEL_WIDTH, height=_PANEL_HEIGHT)
