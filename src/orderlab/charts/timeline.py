"""Markets through time: price, liquidity, inventories and the book on one zoomable clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import polars as pl

from orderlab.charts.book import book_cells
from orderlab.charts.data import distinct, finite, inline
from orderlab.charts.downsample import bucket_edges, downsample
from orderlab.charts.formats import format_value
from orderlab.charts.theme import AMBER, BLUE, INK, MUTED, PALETTE, VERMILION, colour_by, themed
from orderlab.errors import InputError

__all__ = ["MarketFrames", "timeline"]

_NS_PER_MS = 1_000_000
_FULL_WIDTH = 960
_AXIS_WIDTH = 52
_ZOOM_HINT = (
    "Pinch, or hold Ctrl and scroll, to zoom in time. Drag to move; double-click to see it all."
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
    book: pl.DataFrame
    """time, side ("buy" or "sell"), price, qty"""


@dataclass(frozen=True)
class _Row:
    title: str
    markets: Sequence[pl.DataFrame]  # each (time, series, value)
    height: int = 90
    from_zero: bool = True
    palette: Sequence[str] = PALETTE


@dataclass(frozen=True)
class _Clock:
    """The time axis. The browser reads it as UTC, so that the reader's zone never shifts it."""

    offset: int
    start: int
    end: int

    def milliseconds(self, name: str) -> pl.Expr:
        return ((pl.col(name).cast(pl.Int64) + self.offset) / _NS_PER_MS).round(6)

    def encoding(self) -> alt.X:
        domain = [(self.offset + time) / _NS_PER_MS for time in (self.start, self.end)]
        span = f"(zoom.time ? zoom.time[1] - zoom.time[0] : {domain[1] - domain[0]})"
        pattern = (
            f"{span} < 5e3 ? '%H:%M:%S.%L' : {span} < 3e5 ? '%H:%M:%S'"
            f" : {span} <= 864e5 ? '%H:%M' : 'day %-j %H:%M'"
        )
        return alt.X(
            "time:T",
            title=None,
            scale=alt.Scale(type="utc", domain=domain),
            axis=alt.Axis(
                labelExpr=f"utcFormat(datum.value, {pattern})",
                tickCount=6,
                labelSeparation=10,
                labelFlush=True,
            ),
        )


@themed
def timeline(markets: Mapping[str, MarketFrames], clock_start_ns: int = 0) -> alt.VConcatChart:
    """Draw markets side by side. `clock_start_ns` is the time of day at which the runs start."""
    if not markets:
        raise InputError("a timeline has no market to draw; give at least one")
    frames = list(markets.values())
    clock = _Clock(clock_start_ns, *_time_span(frames))
    prices = [
        market.quotes.select("time", value=finite(pl.coalesce("mid", "bid", "ask")))
        for market in frames
        if market.quotes.height
    ]
    edges = bucket_edges(clock.start, clock.end, prices)
    rows = [(row.title, _line_panels(row, clock, edges)) for row in _rows(frames)]
    if any(market.book.height for market in frames):
        rows.append(("Order book", _book_panels(frames, clock)))
    grid = [_side_by_side(title, panels, list(markets)) for title, panels in rows]
    views = []
    for row_number, row in enumerate(grid):
        for column_number, panel in enumerate(row.concat):
            panel.name = f"panel_{row_number}_{column_number}"
            views.append(panel.name)
    chart = alt.VConcatChart(vconcat=grid, spacing=22, usermeta={"hint": _ZOOM_HINT})
    # A bare wheel is left to scroll the page. A touchpad's pinch arrives as Ctrl and the wheel.
    select = alt.IntervalSelectionConfig(
        type="interval", encodings=["x"], zoom="wheel![event.ctrlKey || event.metaKey]"
    )
    chart.params = [
        alt.TopLevelSelectionParameter(name="zoom", select=select, bind="scales", views=views)
    ]
    return chart.resolve_scale(color="independent")


def _time_span(markets: Sequence[MarketFrames]) -> tuple[int, int]:
    times = [
        time
        for market in markets
        for frame in (market.quotes, market.positions, market.signals, market.book)
        if frame.height
        for time in frame.select(first=pl.min("time"), last=pl.max("time")).row(0)
    ]
    start, end = min(times, default=0), max(times, default=0)
    return start, end if end > start else start + 1000 * _NS_PER_MS


def _long(frame: pl.DataFrame, series: pl.Expr, value: pl.Expr) -> pl.DataFrame:
    if frame.is_empty():
        return pl.DataFrame(schema={"time": pl.Int64, "series": pl.String, "value": pl.Float64})
    return frame.select("time", series=series.cast(pl.String), value=finite(value))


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
        "Best quote of a one-sided book": pl.when(mid.is_null()).then(pl.coalesce(bid, ask)),
    }
    depths = {"Bids": pl.col("bid_depth"), "Asks": pl.col("ask_depth")}
    positions = [_long(each.positions, pl.col("group"), pl.col("position")) for each in markets]
    signals = [_long(each.signals, pl.col("signal"), pl.col("value")) for each in markets]
    return [
        _Row("Price", quoted(prices), 220, from_zero=False, palette=(BLUE, AMBER, INK)),
        _Row("Spread", quoted({"": ask - bid}), palette=(MUTED,)),
        _Row("Depth", quoted(depths), 110),
        _Row(_volume_title(markets), quoted({"": pl.col("volume")}), palette=(MUTED,)),
        _Row("Inventory by trader type", positions, 160),
        *(
            _Row(
                name,
                [each.filter(series=name).with_columns(series=pl.lit("")) for each in signals],
                height=70,
                from_zero=False,
                palette=(MUTED,),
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


def _line_panels(row: _Row, clock: _Clock, edges: pl.Series) -> list[alt.Chart]:
    everything = pl.concat(row.markets)
    names = distinct(everything.drop_nulls("value")["series"])
    palette = row.palette
    if len(palette) == len(possible := distinct(everything["series"])):
        palette = [palette[possible.index(name)] for name in names]  # an absent line shifts none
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
        panels.append(
            alt.Chart(inline(points), height=row.height)
            .transform_lookup(lookup="id", from_=key)
            .transform_window(before="lag(time)", after="lead(time)", groupby=["id"])
            .transform_filter(_in_view("datum.before || datum.time", "datum.after || datum.time"))
            .mark_line(interpolate="step-after", strokeWidth=1.1, clip=True)
            .encode(
                x=clock.encoding(),
                y=_y("value:Q", row.height, row.from_zero),
                color=colour_by(names, palette=palette),
                tooltip=alt.Tooltip("series:N") if any(names) else alt.Undefined,
            )
        )
    return panels


def _book_panels(markets: Sequence[MarketFrames], clock: _Clock) -> list[alt.Chart]:
    books = book_cells([market.book for market in markets], clock.end)
    large = max(book.select(pl.col("size").abs().quantile(0.98)).item() or 1 for book in books)
    colour = alt.Color(
        "size:Q",
        scale=alt.Scale(
            domain=[-large, -large / 1e6, large / 1e6, large],
            range=[VERMILION, "#fbe3cf", "#d6e9f6", BLUE],
            interpolate="rgb",
            clamp=True,
        ),
        legend=alt.Legend(
            title="Size resting: asks (left), bids (right)",
            labelExpr="format(abs(datum.value), ',')",
            gradientLength=200,
        ),
    )
    in_milliseconds = [clock.milliseconds("time"), clock.milliseconds("until")]
    return [
        alt.Chart(inline(book.with_columns(in_milliseconds)), height=240)
        .transform_filter(_in_view("datum.time", "datum.until"))
        .mark_rect(clip=True, x2Offset=0.8, y2Offset=-0.6)  # overlap hides the seams
        .encode(x=clock.encoding(), x2="until", y=_y("low:Q", 240, False), y2="high", color=colour)
        for book in books
    ]


def _in_view(start: str, end: str) -> str:
    """Keep what reaches into the zoomed window, so that the y axis fits it."""
    return f"!zoom.time || (({end}) >= zoom.time[0] && ({start}) <= zoom.time[1])"


def _y(field: str, height: int, from_zero: bool) -> alt.Y:
    axis = alt.Axis(tickCount=max(2, height // 36), minExtent=_AXIS_WIDTH, maxExtent=_AXIS_WIDTH)
    scale = alt.Scale(zero=True) if from_zero else alt.Scale(zero=False, nice=False, padding=6)
    return alt.Y(field, title=None, scale=scale, axis=axis)


def _side_by_side(title: str, panels: list[alt.Chart], names: list[str]) -> alt.ConcatChart:
    caption: dict[str, Any] = {"fontSize": 11, "fontWeight": "normal", "color": MUTED}
    for panel, name in zip(panels, names, strict=True):
        panel.width = max(200, _FULL_WIDTH // len(panels) - _AXIS_WIDTH)
        if len(panels) > 1:
            panel.title = alt.TitleParams(
                name, anchor="end", frame="group", limit=280, offset=2, **caption
            )
    heading = alt.TitleParams(title, offset=6, limit=340)
    return alt.ConcatChart(
        concat=panels, columns=len(panels), spacing=12, title=heading
    ).resolve_scale(y="shared", color="shared")
