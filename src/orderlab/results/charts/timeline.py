"""Markets through time: price, liquidity and inventories on one zoomable clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import altair as alt
import polars as pl

from orderlab.errors import InputError
from orderlab.results.charts.clock import Clock, in_view
from orderlab.results.charts.data import distinct, finite, inline
from orderlab.results.charts.downsample import bucket_edges, downsample
from orderlab.results.charts.formats import VEGA_ALIASES, format_value
from orderlab.results.charts.theme import AMBER, BLUE, INK, MUTED, VERMILION, colour_by, themed

_FULL_WIDTH = 960
_AXIS_WIDTH = 52
_UNSIGNED_LABEL = "format(abs(datum.value), ',')"
_ZOOM_HINT = (
    "Pinch, or hold Ctrl and scroll, to zoom in time. Drag to move; double-click to see it all."
    " Long series are thinned to their highs and lows, least where the price moves most."
)


@dataclass(frozen=True)
class MarketFrames:
    """What one market recorded. `time` is in nanoseconds from the run's start."""

    quotes: pl.DataFrame
    """time, bid, ask, mid, fundamental, bid_depth, ask_depth, volume (since the last sample)"""
    positions: pl.DataFrame
    """time, group, position"""
    signals: pl.DataFrame
    """time, signal, value"""


@dataclass(frozen=True)
class _Row:
    title: str
    markets: Sequence[pl.DataFrame]  # each (time, series, value)
    height: int = 90
    from_zero: bool = True
    palette: Mapping[str, str] | None = None
    is_mirrored: bool = False


@themed
def timeline(markets: Mapping[str, MarketFrames], clock_start_ns: int = 0) -> alt.VConcatChart:
    """Draw markets side by side. `clock_start_ns` is the time of day at which the runs start."""
    if not markets:
        raise InputError("a timeline has no market to draw; give at least one")
    frames = list(markets.values())
    clock = Clock(clock_start_ns, *_time_span(frames))
    prices = [
        market.quotes.select("time", value=finite(pl.coalesce("mid", "bid", "ask")))
        for market in frames
        if market.quotes.height
    ]
    edges = bucket_edges(clock.start, clock.end, prices)
    rows = [(row.title, _line_panels(row, clock, edges)) for row in _rows(frames)]
    grid = [_side_by_side(title, panels, list(markets)) for title, panels in rows]
    views = []
    for row_number, row in enumerate(grid):
        for column_number, panel in enumerate(row.concat):
            panel.name = f"panel_{row_number}_{column_number}"
            views.append(panel.name)
    chart = alt.VConcatChart(vconcat=grid, spacing=22, usermeta={"hint": _ZOOM_HINT})
    chart.params = clock.parameters(views)
    chart.resolve = alt.Resolve(scale={"color": "independent"})
    return chart


@themed
def price_paths(quotes: Mapping[str, pl.DataFrame], clock_start_ns: int = 0) -> alt.VConcatChart:
    """The mids of several runs in one panel, with the fundamental value of the first."""
    frames = [MarketFrames(each, pl.DataFrame(), pl.DataFrame()) for each in quotes.values()]
    clock = Clock(clock_start_ns, *_time_span(frames))
    mids = [_long(each, pl.lit(name), pl.col("mid")) for name, each in quotes.items()]
    value = _long(frames[0].quotes, pl.lit("Fundamental value"), pl.col("fundamental"))
    colours = dict(zip(quotes, (BLUE, MUTED, VERMILION), strict=False))
    row = _Row(
        "", [pl.concat([value, *mids[::-1]])], 200, False, colours | {"Fundamental value": AMBER}
    )
    [panel] = _line_panels(row, clock, bucket_edges(clock.start, clock.end, mids))
    panel.name, panel.width = "prices", _FULL_WIDTH - _AXIS_WIDTH
    chart = alt.VConcatChart(vconcat=[panel])
    chart.params = clock.parameters([panel.name])
    return chart


def _time_span(markets: Sequence[MarketFrames]) -> tuple[int, int]:
    times = [
        time
        for market in markets
        for frame in (market.quotes, market.positions, market.signals)
        if frame.height
        for time in frame.select(first=pl.min("time"), last=pl.max("time")).row(0)
    ]
    start, end = min(times, default=0), max(times, default=0)
    return start, end if end > start else start + 10**9


def _long(frame: pl.DataFrame, series: pl.Expr, value: pl.Expr) -> pl.DataFrame:
    if frame.is_empty():
        return pl.DataFrame(schema={"time": pl.Int64, "series": pl.String, "value": pl.Float64})
    return frame.select(
        "time", series=series.cast(pl.String).replace(VEGA_ALIASES), value=finite(value)
    )


def _rows(markets: Sequence[MarketFrames]) -> list[_Row]:
    def quoted(series: Mapping[str, pl.Expr]) -> list[pl.DataFrame]:
        return [
            pl.concat(_long(market.quotes, pl.lit(name), value) for name, value in series.items())
            for market in markets
        ]

    bid, ask, mid = (finite(pl.col(name)) for name in ("bid", "ask", "mid"))
    prices = {
        "Mid price": mid,
        "Fundamental": pl.col("fundamental"),
        "Only side quoted": pl.when(mid.is_null()).then(pl.coalesce(bid, ask)),
    }
    price_colours = dict(zip(prices, (BLUE, AMBER, INK), strict=True))
    depths = {"Asks (above)": pl.col("ask_depth"), "Bids (below)": -finite(pl.col("bid_depth"))}
    depth_colours = dict(zip(depths, (VERMILION, BLUE), strict=True))
    gained = pl.col("position") - pl.col("position").first().over("group")  # without endowments
    positions = [_long(each.positions, pl.col("group"), gained) for each in markets]
    signals = [_long(each.signals, pl.col("signal"), pl.col("value")) for each in markets]
    return [
        _Row("Price", quoted(prices), 220, from_zero=False, palette=price_colours),
        _Row("Spread", quoted({"": ask - bid}), palette={"": MUTED}),
        _Row("Depth", quoted(depths), 120, palette=depth_colours, is_mirrored=True),
        _Row(_volume_title(markets), quoted({"": pl.col("volume")}), palette={"": MUTED}),
        *[_Row("Inventory by trader type, from the start", positions, 160)]
        * any(map(len, positions)),
        *(
            _Row(
                name,
                [each.filter(series=name).with_columns(series=pl.lit("")) for each in signals],
                height=70,
                from_zero=False,
                palette={"": MUTED},
            )
            for name in distinct(pl.concat(signals)["series"])
        ),
    ]


def _volume_title(markets: Sequence[MarketFrames]) -> str:
    intervals = {
        market.quotes.select(pl.col("time").diff().median()).item()
        for market in markets
        if market.quotes.height > 1
    }
    if len(intervals) != 1:
        return "Volume per sample"
    return f"Volume per {format_value(intervals.pop() / 1e9)} s"


def _line_panels(row: _Row, clock: Clock, edges: pl.Series) -> list[alt.Chart]:
    names = distinct(pl.concat(row.markets).drop_nulls("value")["series"])
    palette = [row.palette[name] for name in names] if row.palette else None
    y = _y("value:Q", row.height, row.from_zero, row.is_mirrored)
    # Names are sent once and looked up by number, to keep the page small.
    key = alt.LookupData(
        data=alt.InlineData(values=[{"id": n, "series": name} for n, name in enumerate(names)]),
        key="id",
        fields=["series"],
    )
    panels = []
    for market in row.markets:
        thinned = [
            downsample(market.filter(series=name), edges).select(
                time=clock.milliseconds("time"), value=pl.col("value").round_sig_figs(8), id=number
            )
            for number, name in enumerate(names)
        ]
        points = pl.concat(thinned) if thinned else market.drop("series").clear()
        # A step would hold a thinned series at each extreme for far longer than it stayed there.
        is_thinned = points.height < market.filter(pl.col("series").is_in(names)).height
        interpolation: Literal["linear", "step-after"] = "linear" if is_thinned else "step-after"
        panels.append(
            alt.Chart(inline(points), height=row.height)
            .transform_lookup(lookup="id", from_=key)
            .transform_window(before="lag(time)", after="lead(time)", groupby=["id"])
            .transform_filter(in_view("datum.before || datum.time", "datum.after || datum.time"))
            .mark_line(interpolate=interpolation, strokeWidth=1.1, clip=True)
            .encode(
                x=clock.encoding(),
                y=y,
                color=colour_by(names, palette=palette),
                tooltip=alt.Tooltip("series:N") if any(names) else alt.Undefined,
            )
        )
    return panels


def _y(field: str, height: int, from_zero: bool, is_mirrored: bool = False) -> alt.Y:
    axis = alt.Axis(tickCount=max(2, height // 28), minExtent=_AXIS_WIDTH, maxExtent=_AXIS_WIDTH)
    if is_mirrored:
        axis["labelExpr"] = _UNSIGNED_LABEL
    scale = alt.Scale(zero=True) if from_zero else alt.Scale(zero=False, nice=False, padding=6)
    return alt.Y(field, title=None, scale=scale, axis=axis)


def _side_by_side(title: str, panels: list[alt.Chart], names: list[str]) -> alt.ConcatChart:
    caption: dict[str, Any] = {"fontSize": 12, "fontWeight": "bold", "color": MUTED}
    for panel, name in zip(panels, names, strict=True):
        panel.width = max(200, _FULL_WIDTH // len(panels) - _AXIS_WIDTH)
        if len(panels) > 1:
            panel.title = alt.TitleParams(
                name, anchor="middle", frame="group", limit=280, offset=2, **caption
            )
    heading = alt.TitleParams(title, offset=6, limit=340)
    shared = alt.Resolve(scale={"y": "shared", "color": "shared"})
    return alt.ConcatChart(
        concat=panels, columns=len(panels), spacing=12, title=heading, resolve=shared
    )
