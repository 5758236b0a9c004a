"""A price through time, with its sudden moves marked."""

import altair as alt
import polars as pl

from orderlab.results.charts.data import inline
from orderlab.results.charts.theme import GREEN, HEIGHT, MUTED, VERMILION, colour_by, themed
from orderlab.units import DAY, MINUTE

_WIDTH = 900


@themed
def marked_prices(prices: pl.DataFrame, events: pl.DataFrame, dated: bool = True) -> alt.LayerChart:
    """Draw (time, price), and a line from each event's start to its extreme.

    Events have start, extreme_time, start_price, extreme_price and size. Times are Datetimes,
    and are drawn on their own clock. Without `dated` the date means nothing and is not shown.
    """
    span = int(prices["time"].dt.epoch("ns").diff().sum())
    pattern = "%H:%M:%S" if span < 20 * MINUTE else "%H:%M"
    if span > DAY:
        pattern = "%Y-%m-%d" if span > 7 * DAY else "%d %b %H:%M"
        pattern = pattern if dated else "day %-j %H:%M"
    axis = alt.Axis(format=pattern, tickCount=8, labelSeparation=8)
    x = alt.X("time:T", title=None, scale=alt.Scale(type="utc"), axis=axis)
    y = alt.Y("price:Q", title="Price", scale=alt.Scale(zero=False, nice=False, padding=12))
    path = alt.Chart(inline(prices.select(_milliseconds("time"), "price")))
    layers = [path.mark_line(strokeWidth=1.1, color=MUTED).encode(x, y)]
    if events.height:
        marks = events.select(
            time=_milliseconds("extreme_time"),
            price="extreme_price",
            start=_milliseconds("start"),
            start_price="start_price",
            series=pl.when(pl.col("size") < 0).then(pl.lit("Crash")).otherwise(pl.lit("Flare-up")),
            tooltip=pl.format("{}%", (100 * pl.col("size")).round_sig_figs(3)),
        )
        colour = colour_by(["Crash", "Flare-up"], palette=(VERMILION, GREEN))
        base = alt.Chart(inline(marks)).encode(x, y, colour, tooltip="tooltip:N")
        layers.append(base.mark_rule(strokeWidth=2).encode(x2="start", y2="start_price"))
        layers.append(base.mark_circle(size=60, opacity=1))
    return alt.LayerChart(layer=layers, width=_WIDTH, height=HEIGHT)


def _milliseconds(name: str) -> pl.Expr:
    return pl.col(name).dt.replace_time_zone(None).dt.epoch("ms")
