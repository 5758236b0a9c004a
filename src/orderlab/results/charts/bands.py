"""Means over runs through time, with their intervals, on one zoomable clock."""

from collections.abc import Mapping

import altair as alt
import polars as pl

from orderlab.results.charts import data
from orderlab.results.charts.clock import Clock
from orderlab.results.charts.theme import WIDTH, colour_by, themed

_PANEL_HEIGHT = 150
_AXIS_WIDTH = 60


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
        layers.append(
            alt.LayerChart(
                data=data.inline(points),
                layer=[band, line],
                title=alt.TitleParams(title, offset=6),
                width=WIDTH,
                height=_PANEL_HEIGHT,
            )
        )
    hint = "Pinch, or hold Ctrl and scroll, to zoom in time."
    chart = alt.VConcatChart(vconcat=layers, spacing=22, usermeta={"hint": hint})
    chart.params = clock.parameters(views)
    return chart
