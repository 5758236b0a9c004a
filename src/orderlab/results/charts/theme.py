"""The one look of every chart."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import altair as alt
from altair.utils.schemapi import debug_mode

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, AMBER = "#0072b2", "#d55e00", "#009e73", "#e69f00"
PALETTE = (BLUE, VERMILION, GREEN, AMBER, "#cc79a7", "#56b4e9", "#333333", "#999999")
# Paul Tol's muted colours, for when those run out.
_LONG_PALETTE = (*PALETTE, "#332288", "#999933", "#882255", "#44aa99", "#ddcc77", "#aa4499")
INK, MUTED, RULE, GRID = "#1c2530", "#5b6673", "#c5ccd4", "#edf0f3"
WIDTH, HEIGHT = 640, 320

_GUIDE_TEXT = {
    "labelColor": MUTED,
    "labelFontSize": 11,
    "titleColor": INK,
    "titleFontSize": 12,
    "titleFontWeight": "normal",
}
_CONFIG: dict[str, Any] = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "background": "white",
    "view": {"stroke": None},
    # Vega-Lite would paste axis titles, which users write, into each mark's description expression.
    "mark": {"aria": False, "color": BLUE},
    "axis": {
        **_GUIDE_TEXT,
        "domainColor": RULE,
        "tickColor": RULE,
        "gridColor": GRID,
        "titlePadding": 10,
    },
    "axisY": {"domain": False, "ticks": False, "labelPadding": 6},
    "axisQuantitative": {"tickCount": 6},
    "legend": {
        **_GUIDE_TEXT,
        "labelColor": INK,
        "labelLimit": 260,
        "titleLimit": 300,
        "orient": "top",
        "offset": 8,
        "columns": 4,
        "columnPadding": 14,
        "symbolOpacity": 1,
        "symbolStrokeWidth": 2.5,
        "gradientThickness": 8,
    },
    "title": {"anchor": "start", "color": INK, "fontSize": 14},
    "line": {"strokeCap": "round", "strokeJoin": "round"},
}

Arguments = ParamSpec("Arguments")
Drawn = TypeVar("Drawn", bound=alt.TopLevelMixin)


def themed(draw: Callable[Arguments, Drawn]) -> Callable[Arguments, Drawn]:
    """Give a chart the theme, and skip Altair's slow validation of each part as it is built."""

    @wraps(draw)
    def draw_themed(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Drawn:
        with debug_mode(False):
            chart = draw(*args, **kwargs)
            chart["config"] = alt.Config(**_CONFIG)
        return chart

    return draw_themed


def colour_by(
    names: Sequence[str], title: str | None = None, palette: Sequence[str] | None = None
) -> alt.Color:
    """Colour the field `series`, with a legend unless it is unnamed or colours would repeat."""
    palette = palette or _LONG_PALETTE
    has_legend = any(names) and len(names) <= len(palette)
    return alt.Color(
        "series:N",
        scale=alt.Scale(domain=list(names), range=list(palette)),
        legend=alt.Legend(title=title) if has_legend else None,
    )
