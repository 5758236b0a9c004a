"""A table of short texts, shaded by kind."""

import textwrap
from collections.abc import Mapping

import altair as alt
import polars as pl

from orderlab.results.charts import data
from orderlab.results.charts.theme import INK, RULE, WIDTH, themed

_LINE = 13  # pixels
_HEADING_LETTERS = 19


@themed
def text_matrix(
    frame: pl.DataFrame,
    x: str,
    y: str,
    text: str,
    shade: str,
    colours: Mapping[str, str],
    *,
    note: str | None = None,
) -> alt.LayerChart:
    """A cell for each row, in the frame's order. `colours` maps the values of `shade`.

    A text or a heading may have several lines. `note` is shown only in the tooltip.
    """
    named = {"x": x, "y": y, "text": text, "shade": shade, "note": note}
    table = pl.DataFrame({field: data.labels(frame, name) for field, name in named.items()})
    headings = [
        "\n".join(textwrap.fill(line, _HEADING_LETTERS) for line in heading.split("\n"))
        for heading in table["x"]
    ]
    lines = table["text"].str.count_matches("\n") + 1
    table = table.with_columns(x=pl.Series(headings, dtype=pl.String), lines=lines)
    columns, rows = data.distinct(table["x"]), data.distinct(table["y"])
    tallest = max((heading.count("\n") for heading in columns), default=0)
    top = alt.Axis(
        orient="top",
        labelAngle=0,
        labelColor=INK,
        labelExpr="split(datum.value, '\\n')",
        labelFontSize=alt.ExprRef(f"clamp(width / {9.5 * max(len(columns), 1)}, 5, 11)"),
        labelLineHeight=_LINE,
        labelPadding=6 + _LINE * tallest,
        domain=False,
        ticks=False,
    )
    base = alt.Chart(data.with_tooltip(table, named)).encode(
        alt.X("x:N", title=None, scale=alt.Scale(domain=columns), axis=top),
        alt.Y("y:N", title=None, scale=alt.Scale(domain=rows), axis=alt.Axis(labelColor=INK)),
        tooltip="tooltip:N",
    )
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    legend = alt.Legend(orient="bottom", symbolStrokeWidth=0.5)
    fill = alt.Color("shade:N", title=None, scale=scale, legend=legend)
    cells = base.mark_rect(stroke=RULE, strokeWidth=0.5).encode(fill)
    words = base.mark_text(
        color=INK,
        lineBreak="\n",
        lineHeight=_LINE,
        dy=alt.ExprRef(f"(1 - datum.lines) * {_LINE / 2}"),
        fontSize=alt.ExprRef("clamp(bandwidth('x') / 9, 5, 11)"),
    ).encode(text="text:N")
    height = max(len(rows), 1) * (10 + _LINE * max(lines.to_list(), default=1))
    return alt.LayerChart(layer=[cells, words], width=WIDTH, height=height)
