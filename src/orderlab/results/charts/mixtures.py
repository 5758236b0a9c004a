"""Mixtures of strategies: as bars, through time, and on the simplex."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import polars as pl

from orderlab.results.charts import data
from orderlab.results.charts.theme import HEIGHT, INK, MUTED, VERMILION, WIDTH, colour_by, themed
from orderlab.stats.series import Floats

_CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.5, 0.75**0.5]])
_ARROW = 0.036


def _weights(frame: pl.DataFrame, **more: pl.Series) -> pl.DataFrame:
    own = {"series": data.labels(frame, "strategy"), "weight": data.numbers(frame, "weight")}
    return pl.DataFrame(own | more)


@themed
def mixture_bars(frame: pl.DataFrame) -> alt.Chart:
    """A stacked bar for each `label`, from the columns `strategy` and `weight`."""
    table = _weights(frame, label=data.labels(frame, "label"))
    rows, names = data.distinct(table["label"]), data.distinct(table["series"])
    table = table.with_columns(place=pl.Series([names.index(name) for name in table["series"]]))
    titles = {"series": "strategy", "weight": "weight"}
    base = alt.Chart(data.with_tooltip(table, titles), width=WIDTH, height=26 * max(len(rows), 2))
    chart: alt.Chart = base.mark_bar(stroke="white").encode(
        alt.X("weight:Q", title="Weight", scale=alt.Scale(domain=[0, 1])),
        alt.Y("label:N", title=None, scale=alt.Scale(domain=rows), axis={"labelLimit": 260}),
        colour_by(names),
        order="place:Q",
        tooltip="tooltip:N",
    )
    return chart


@themed
def mixture_path(frame: pl.DataFrame, x_title: str) -> alt.Chart:
    """A line for each `strategy`, of its `weight` against `index`."""
    table = _weights(frame, x=data.numbers(frame, "index"))
    table = table.with_columns(pl.col("weight").round(4))
    base = alt.Chart(data.inline(table), width=WIDTH, height=HEIGHT)
    chart: alt.Chart = base.mark_line(strokeWidth=1.5).encode(
        alt.X("x:Q", title=x_title, axis=alt.Axis(tickMinStep=1)),
        alt.Y("weight:Q", title="Weight", scale=alt.Scale(domain=[0, 1])),
        colour_by(data.distinct(table["series"])),
    )
    return chart


@themed
def simplex(
    strategies: Sequence[str], marks: Sequence[Sequence[float]], field: pl.DataFrame | None = None
) -> alt.LayerChart:
    """The triangle of three strategies' mixtures, with some of them marked.

    `field` has rows of three weights, the drift of each, and `regret`.
    """
    x = alt.X("x:Q", axis=None, scale=alt.Scale(domain=[-0.2, 1.2], nice=False))
    y = alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[-0.09, 0.96], nice=False))

    def placed(points: Floats, **more: object) -> pl.DataFrame:
        return pl.DataFrame({"x": points[:, 0].round(4), "y": points[:, 1].round(4), **more})

    def lines(starts: Floats, ends: Floats, colour: str) -> alt.Chart:
        table = data.inline(placed(starts, x2=ends[:, 0].round(4), y2=ends[:, 1].round(4)))
        rule: alt.Chart = alt.Chart(table).mark_rule(color=colour).encode(x, y, x2="x2", y2="y2")
        return rule

    layers = [lines(_CORNERS, np.roll(_CORNERS, 1, axis=0), MUTED)]
    if field is not None:
        values = field.to_numpy()
        at, drift = values[:, :3] @ _CORNERS, values[:, 3:6] @ _CORNERS
        shade = alt.Color("regret:Q", title="Regret", scale={"range": ["#f4f8fb", "#5aa2d0"]})
        table = data.with_tooltip(placed(at, regret=field["regret"]), {"regret": "regret"})
        dots = alt.Chart(table).mark_circle(size=330, opacity=1)
        layers.insert(0, dots.encode(x, y, shade, tooltip="tooltip:N"))
        speed = np.hypot(*drift.T)
        moving = speed > 1e-9 * speed.max()
        along = _ARROW * drift[moving] / speed[moving, None]
        tips, across = at[moving] + along / 2, along[:, ::-1] * [-0.2, 0.2]
        tails = [tips - along, tips - 0.35 * along + across, tips - 0.35 * along - across]
        layers.append(lines(np.tile(tips, (3, 1)), np.vstack(tails), INK))
    names = data.labels(pl.DataFrame({"name": list(strategies)}), "name")
    corners = placed(_CORNERS + np.array([[0, -0.06], [0, -0.06], [0, 0.06]]), name=names)
    text = alt.Chart(data.inline(corners)).mark_text(color=INK, fontSize=13, limit=150)
    weights = np.array(marks, dtype=float)
    tips = [", ".join(f"{n}: {w:.3g}" for n, w in zip(names, row, strict=True)) for row in weights]
    found = alt.Chart(data.inline(placed(weights @ _CORNERS, tooltip=tips))).mark_point(
        shape="diamond", size=220, filled=True, color=VERMILION, stroke="white", opacity=1
    )
    layers += [text.encode(x, y, text="name:N"), found.encode(x, y, tooltip="tooltip:N")]
    return alt.LayerChart(layer=layers, width=WIDTH, height=480)
