"""Many runs through time, as means with intervals or one by one, on one zoomable clock."""

from collections.abc import Mapping

import altair as alt
import polars as pl

from orderlab.results.charts import data
from orderlab.results.charts.clock import Clock
from orderlab.results.charts.theme import MUTED, VERMILION, WIDTH, colour_by, themed

_PANEL_HEIGHT = 150
_AXIS_WIDTH = 60
_TALL_PANEL = 260


@themed
def bands(panels: Mapping[str, pl.DataFrame], clock_start_ns: int = 0) -> alt.VConcatChart:
    """A panel for each title. Its frame has time (in nanoseconds), series, mean, low and high."""
    everything = pl.concat(panels.values())
    clock = Clock(clock_start_ns, *everything.select(a=pl.min("time"), b=pl.max("time")).row(0))
    colour = colour_by(data.distinct(data.labels(everything, "series")))
    axis = alt.Axis(tickCount=5, minExtent=_AXIS_WIDTH)
    layers: list[alt.LayerChart] = []
    views: list[str] = []
    for title, frame in panels.items():
        points = frame.select(
            clock.milliseconds("time"),
            data.finite(pl.col("mean", "low", "high")).round_sig_figs(6),
            series=data.labels(frame, "series"),
        )
        base = alt.Chart().encode(x=clock.encoding(), color=colour)
        band = base.mark_area(opacity=0.2, clip=True)
        band = band.encode(y=alt.Y("low:Q", title=None, axis=axis), y2="high")
        line = base.mark_line(strokeWidth=1.6, clip=True)
        line = line.encode(y=alt.Y("mean:Q", title=None), tooltip="series:N")
        line.name = f"panel_{len(views)}"
        views.append(line.name)
        panel = alt.LayerChart(layer=[band, line], width=WIDTH, height=_PANEL_HEIGHT)
        panel.data, panel.title = data.inline(points), alt.TitleParams(title, offset=6)
        layers.append(panel)
    return _stacked(layers, views, clock)


@themed
def paths(
    points: pl.DataFrame, halts: pl.DataFrame, baseline: str, clock_start_ns: int = 0
) -> alt.VConcatChart:
    """A panel for each other variant, over the baseline in grey, all on one scale of price.

    `points` has variant, time and price, and `halts` has variant, start and end.
    """
    times = pl.concat([points["time"], halts["end"]]).to_numpy()
    clock, prices = Clock(clock_start_ns, 0, int(times.max())), points["price"].to_numpy()
    scale = alt.Scale(domain=[float(prices.min()), float(prices.max())], nice=True, zero=False)
    y = alt.Y("price:Q", title="Price", scale=scale, axis=alt.Axis(minExtent=_AXIS_WIDTH))
    others = [name for name in points["variant"].unique(maintain_order=True) if name != baseline]
    layers: list[alt.LayerChart] = []
    views: list[str] = []
    for name in others or [baseline]:
        marks = []
        for side, colour in {baseline: MUTED, name: VERMILION}.items():
            own = points.filter(variant=side).select(clock.milliseconds("time"), "price")
            line = alt.Chart(data.inline(own)).mark_line(
                strokeWidth=1.2, color=colour, clip=True, interpolate="step-after"
            )
            halted = halts.filter(variant=side).select(
                time=clock.milliseconds("start"), end=clock.milliseconds("end")
            )
            if halted.height:  # with an edge, so that a halt of seconds shows
                shade = alt.Chart(data.inline(halted)).mark_rect(
                    color=colour, opacity=0.15, stroke=colour, clip=True
                )
                marks.append(shade.encode(x=clock.encoding(), x2="end"))
            marks.append(line.encode(x=clock.encoding(), y=y))
        views.append(f"panel_{len(views)}")
        marks[-1].name = views[-1]
        title = alt.TitleParams(f"{name}, with the {baseline} in grey", offset=6)
        layers.append(alt.LayerChart(layer=marks, title=title, width=WIDTH, height=_PANEL_HEIGHT))
    return _stacked(layers, views, clock)


def _stacked(layers: list[alt.LayerChart], views: list[str], clock: Clock) -> alt.VConcatChart:
    hint = "Pinch, or hold Ctrl and scroll, to zoom in time."
    chart = alt.VConcatChart(vconcat=layers, spacing=22, usermeta={"hint": hint})
    chart.params = clock.parameters(views)
    return chart


@themed
def paths_by_market(paths: pl.DataFrame, clock_start_ns: int = 0) -> alt.ConcatChart:
    """A panel for each market, on one scale. The frame has time, market, series and value."""
    clock = Clock(clock_start_ns, *paths.select(a=pl.min("time"), b=pl.max("time")).row(0))
    colour = colour_by(data.distinct(data.labels(paths, "series")))
    markets = paths.partition_by("market")
    panels = []
    for number, frame in enumerate(markets):
        points = frame.select(
            clock.milliseconds("time"),
            data.finite(pl.col("value")).round_sig_figs(4),
            series=data.labels(frame, "series"),
        )
        panel = alt.Chart(
            data.inline(points),
            name=f"panel_{number}",
            title=alt.TitleParams(frame["market"][0], offset=6),
            width=WIDTH // len(markets),
            height=_TALL_PANEL,
        ).mark_line(strokeWidth=1.4, clip=True)
        panels.append(panel.encode(clock.encoding(), alt.Y("value:Q", title=None), colour))
    chart = alt.ConcatChart(concat=panels, spacing=12, resolve=alt.Resolve(scale={"y": "shared"}))
    chart.params = clock.parameters([panel.name for panel in panels])
    return chart
