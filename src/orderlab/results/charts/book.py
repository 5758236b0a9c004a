"""The book over time: resting size as a heat map, with quotes, trades, halts and one group."""

from typing import Any

import altair as alt
import polars as pl

from orderlab.results.charts.book_data import RANGE_BINS, RUNGS, BookData, book_data
from orderlab.results.charts.clock import in_view
from orderlab.results.charts.theme import BLUE, GREEN, INK, MUTED, VERMILION, themed

Spec = dict[str, Any]

_HINT = (
    "Drag to zoom in time, and double-click to see it all. Point at an instant for its ladder. "
    "Lines are the best prices, dots the larger trades, and grey bands times with no trading."
)
_GROUP_HINT = " The chosen group's orders are green, its purchases ▲ and its sales ▼."
_COLUMNS = 240  # snapshots drawn at once
_POINTER_TIME = "+invert('x', clamp(x(), 0, width))"
_SHOT = "times[datum.shot]"
_NEXT_SHOT = "times[datum.shot + 1]"
_DRAGGED = "[pointerdown, window:pointerup] > window:pointermove!"
_IS_WIDE = "drag && abs(scale('x', drag[1]) - scale('x', drag[0])) > 4"
_HANDLERS: dict[str, list[tuple[object, str]]] = {
    "pointed": [("pointermove, pointerdown", _POINTER_TIME), ("pointerleave", "null")],
    "held": [("pointerdown", "true"), ("window:pointerup", "false")],
    "drag": [
        ("pointerdown", f"[{_POINTER_TIME}, {_POINTER_TIME}]"),
        (_DRAGGED, f"[drag[0], {_POINTER_TIME}]"),
    ],
    "zoom": [
        ({"signal": "held"}, f"!held && {_IS_WIDE} ? {{time: extent(drag)}} : zoom"),
        ("dblclick", "{}"),
    ],
}
_RUNG_HEIGHT, _LADDER_WIDTH = 16, 150


class _Chart(alt.LayerChart):
    """Vega-Lite hands a parameter's `on` to Vega, though its schema leaves that key out."""

    def to_dict(self, *arguments: Any, **options: Any) -> Spec:
        spec = super().to_dict(*arguments, **options)
        for each in spec["params"]:
            if handlers := _HANDLERS.get(each["name"]):
                each["on"] = [{"events": events, "update": update} for events, update in handlers]
        return spec


@themed
def book_chart(
    book: pl.DataFrame,
    quotes: pl.DataFrame,
    trades: pl.DataFrame | None = None,
    tick: float | None = None,
    clock_start_ns: int = 0,
    group: str | None = None,
    detail: float = 1.0,
) -> alt.LayerChart:
    """Draw one venue's tables. A `detail` below 1 keeps that share of the usual data."""
    data = book_data(book, quotes, trades, tick, clock_start_ns, group, detail)
    frames = {n: getattr(data, n) for n in ("cells", "owned", "quotes", "trades", "fills", "halts")}
    x: Any = data.clock.encoding().to_dict()
    x["scale"]["domain"] = {"expr": "[shown_from, shown_to]"}
    y = {
        "field": "price",
        "type": "quantitative",
        "title": None,
        "scale": {"domain": {"expr": "[shown_low, shown_high]"}, "zero": False, "nice": False},
        "axis": {"grid": False, "format": ",.12~r"},
    }
    large = data.cells.select(pl.col("size").abs().quantile(0.98)).item() or 1
    has_groups = len(data.groups) > 1 or group is not None
    layers = [*_depth(data, large), *_market(), *_group(data) * has_groups, *_ladder(data)]
    for layer in layers:
        layer["mark"]["clip"] = True
        channels = {"x": x, "y": y, **layer.get("encoding", {})}
        layer["encoding"] = alt.FacetedEncoding(**{k: v for k, v in channels.items() if v})
        if (name := layer.pop("of")) in frames:
            numbers = dict.fromkeys(frames[name].columns, "number")
            layer["data"] = {"name": name, "format": {"type": "csv", "parse": numbers}}
        else:
            layer["data"] = {"values": [{}]}
    used = {layer["data"].get("name") for layer in layers}
    return _Chart(
        layer=[alt.Chart(**layer) for layer in layers],
        params=[
            *data.clock.variables(),
            *(alt.VariableParameter(**each) for each in _parameters(data, group, has_groups)),
        ],
        datasets={name: frame.write_csv() for name, frame in frames.items() if name in used},
        width=900,
        height=440,
        usermeta={"hint": _HINT + _GROUP_HINT * has_groups},
    )


def _parameters(data: BookData, group: str | None, has_groups: bool) -> list[Spec]:
    start, end = ((data.clock.offset + t) / 1e6 for t in (data.clock.start, data.clock.end))
    first, last = (f"(shown_{e} - {start}) / {end - start} * {RANGE_BINS}" for e in ("from", "to"))
    chooser = {
        "input": "select",
        "name": "Orders and fills of ",
        "options": list(range(-1, len(data.groups))),
        "labels": ["no group", *data.groups],
    }
    expressions = {
        "column": f"(shown_to - shown_from) / {_COLUMNS}",
        "zoomed": f"{end - start} / (shown_to - shown_from)",
        "low": f"extent(slice(lows, max(floor({first}), 0), floor({last}) + 1))[0]",
        "high": f"extent(slice(highs, max(floor({first}), 0), floor({last}) + 1))[1]",
        "shown_low": f"low - {data.margin} - (high - low) / 30",
        "shown_high": f"high + {data.margin} + (high - low) / 30",
    }
    return [
        *({"name": name, "value": {} if name == "zoom" else None} for name in _HANDLERS),
        # As text, since Altair is slow to walk a long list.
        *({"name": name, "expr": str(getattr(data, name))} for name in ("times", "lows", "highs")),
        *({"name": name, "expr": expression} for name, expression in expressions.items()),
        {
            "name": "chosen",
            "value": -1 if group is None else 0,
            **({"bind": chooser} if has_groups else {}),
        },
    ]


def _heat(data: BookData, also: str = "true", thickness: float = 1.0) -> list[Spec]:
    """Of the snapshots within one column of the picture, only the first is drawn."""
    column = f"floor({_SHOT} / column)"
    is_first = f"(!datum.shot || {column} != floor(times[datum.shot - 1] / column))"
    edge = f"({column} + 1) * column"
    until = f"{_NEXT_SHOT} >= {edge} ? {_NEXT_SHOT} : {edge} + {_NEXT_SHOT} - {_SHOT}"
    shown = in_view(_SHOT, f"{_NEXT_SHOT} + column")
    return [
        {"filter": f"{also} && {shown} && {is_first}"},
        {"calculate": f"{data.base} + datum.step * {data.tick}", "as": "centre"},
        {"filter": "inrange(datum.centre, [shown_low, shown_high])"},
        {"calculate": f"datum.centre - {thickness * data.tick / 2}", "as": "price"},
        {"calculate": f"datum.centre + {thickness * data.tick / 2}", "as": "top"},
        {"calculate": _SHOT, "as": "time"},
        {"calculate": until, "as": "until"},
    ]


_CELL = {"x2": {"field": "until"}, "y2": {"field": "top"}}
_OVERLAP = {
    "x2Offset": 0.6,
    "yOffset": 0.5,
    "y2Offset": -0.5,
}  # hides the seams, and shows fine ticks


def _depth(data: BookData, large: float) -> list[Spec]:
    colour = {
        "field": "size",
        "type": "quantitative",
        "scale": {
            "domain": [-large, -large / 1e6, large / 1e6, large],
            "range": [VERMILION, "#fbe3cf", "#d6e9f6", BLUE],
            "interpolate": "rgb",
            "clamp": True,
        },
        "legend": {
            "title": "Size resting: asks (left), bids (right)",
            "labelExpr": "format(abs(datum.value), ',')",
            "gradientLength": 200,
        },
    }
    return [
        {
            "of": "halts",
            "mark": {"type": "rect", "color": "#d9dde2", "y": 0, "y2": {"expr": "height"}},
            "encoding": {"x2": {"field": "until"}, "y": None},
        },
        {
            "of": "cells",
            "transform": _heat(data),
            "mark": {"type": "rect", **_OVERLAP},
            "encoding": {**_CELL, "color": colour},
        },
    ]


def _prints(also: str) -> list[Spec]:
    shown = in_view("datum.time", "datum.time")
    return [{"filter": f"{also} && {shown} && datum.rank <= zoomed"}]


_AREA = {"field": "qty", "type": "quantitative", "legend": None, "scale": {"range": [4, 110]}}


def _market() -> list[Spec]:
    line = {"type": "line", "interpolate": "step-after", "strokeWidth": 1}
    return [
        *(
            {
                "of": "quotes",
                "transform": [{"calculate": f"datum.{side}", "as": "price"}],
                "mark": {**line, "color": colour},
            }
            for side, colour in (("bid", "#003c5f"), ("ask", "#7a3300"))
        ),
        {
            "of": "trades",
            "transform": _prints("true"),
            "mark": {"type": "circle", "color": INK, "opacity": 0.4},
            "encoding": {"size": _AREA},
        },
    ]


def _group(data: BookData) -> list[Spec]:
    mine, shape = "datum.group == chosen", "datum.side > 0 ? 'triangle-up' : 'triangle-down'"
    fill = {"filled": True, "color": GREEN, "stroke": INK, "strokeWidth": 0.6, "size": 45}
    return [
        {
            "of": "owned",
            "transform": _heat(data, mine, 0.5),
            "mark": {"type": "rect", "color": GREEN, "opacity": 0.75, **_OVERLAP},
            "encoding": _CELL,
        },
        {
            "of": "fills",
            "transform": _prints(mine),
            "mark": {"type": "point", "shape": {"expr": shape}, "opacity": 0.9, **fill},
        },
    ]


def _ladder(data: BookData) -> list[Spec]:
    """A panel beside the pointer, placed in pixels so that it reads alike at any zoom."""
    pointing = f"pointed != null && !(held && {_IS_WIDE})"
    at = "scale('x', pointed)"
    left = f"({at} < width / 2 ? {at} + 12 : {at} - {_LADDER_WIDTH + 12})"
    middle = f"(height / 2 + datum.side * (datum.rung - 0.5) * {_RUNG_HEIGHT})"
    top = f"(height / 2 - {(RUNGS + 1.5) * _RUNG_HEIGHT})"
    rungs = [
        {"filter": f"{pointing} && {_SHOT} <= pointed && pointed < {_NEXT_SHOT}"},
        {"calculate": "datum.size > 0 ? 1 : -1", "as": "side"},
        {"calculate": "-datum.side * datum.step", "as": "depth"},
        {"calculate": "abs(datum.size)", "as": "amount"},
        {
            "window": [{"op": "row_number", "as": "rung"}],
            "groupby": ["side"],
            "sort": [{"field": "depth"}],
        },
        {"filter": f"datum.rung <= {RUNGS}"},
        {"joinaggregate": [{"op": "max", "field": "amount", "as": "most"}]},
    ]
    shown = [{"filter": pointing}]

    def placed(of: str, transform: list[Any], mark: Spec, **expressions: str) -> Spec:
        mark = mark | {name: {"expr": expression} for name, expression in expressions.items()}
        return {"of": of, "transform": transform, "mark": mark, "encoding": {"x": None, "y": None}}

    text = {"type": "text", "color": INK, "fontSize": 11}
    price = f"format({data.base} + datum.step * {data.tick}, ',.10~r')"
    return [
        placed(
            "",
            [{"filter": "held"}],
            {"type": "rect", "color": MUTED, "opacity": 0.25},
            x="drag ? scale('x', drag[0]) : 0",
            x2="drag ? scale('x', drag[1]) : 0",
            y="0",
            y2="height",
        ),
        placed("", shown, {"type": "rule", "color": INK}, x=at, x2=at, y="0", y2="height"),
        placed(
            "",
            shown,
            {"type": "rect", "fill": "white", "stroke": MUTED, "cornerRadius": 4},
            x=left,
            x2=f"{left} + {_LADDER_WIDTH}",
            y=top,
            y2=f"height / 2 + {(RUNGS + 0.3) * _RUNG_HEIGHT}",
        ),
        placed(
            "cells",
            rungs,
            {"type": "rect"},
            fill="datum.side > 0 ? '#a9d2ec' : '#f6c6a4'",
            x=f"{left} + {_LADDER_WIDTH - 4}",
            x2=f"{left} + {_LADDER_WIDTH - 4} - {_LADDER_WIDTH - 8} * datum.amount / datum.most",
            y=f"{middle} - {_RUNG_HEIGHT / 2 - 1}",
            y2=f"{middle} + {_RUNG_HEIGHT / 2 - 1}",
        ),
        placed("cells", rungs, text | {"align": "left"}, x=f"{left} + 6", y=middle, text=price),
        placed(
            "cells",
            rungs,
            text | {"align": "right"},
            x=f"{left} + {_LADDER_WIDTH - 6}",
            y=middle,
            text="format(datum.amount, ',')",
        ),
        placed(
            "cells",
            [
                *rungs,
                {"aggregate": [{"op": "max", "field": "shot", "as": "shot"}]},
                {"filter": "isValid(datum.shot)"},
            ],
            text | {"fontWeight": "bold"},
            x=f"{left} + {_LADDER_WIDTH / 2}",
            y=f"{top} + 12",
            text=f"'Book at ' + utcFormat({_SHOT}, '%H:%M:%S.%L')",
        ),
    ]
