"""A zoomable axis of clock time, shared by many panels."""

from dataclasses import dataclass

import altair as alt
import polars as pl

_NS_PER_MS = 1_000_000
_SECOND, _MINUTE, _HOUR, _DAY = 1000, 60_000, 3_600_000, 86_400_000
_TICK_STEPS = (
    *(1, 2, 5, 10, 20, 50, 100, 200, 500),
    *(count * unit for unit in (_SECOND, _MINUTE) for count in (1, 2, 5, 10, 15, 30)),
    *(count * _HOUR for count in (1, 2, 3, 6, 12, 24)),
)
_MOST_TICKS = 7


@dataclass(frozen=True)
class Clock:
    """In nanoseconds. The browser reads it as UTC, so that its own zone never shifts it."""

    offset: int
    start: int
    end: int

    def milliseconds(self, name: str) -> pl.Expr:
        return ((pl.col(name).cast(pl.Int64) + self.offset) / _NS_PER_MS).round(6)

    def parameters(
        self, views: list[str]
    ) -> list[alt.TopLevelSelectionParameter | alt.VariableParameter]:
        """The zoom that the named views share, and the ticks that suit it."""
        # A bare wheel is left to scroll the page. A touchpad's pinch arrives as Ctrl and the wheel.
        select = alt.IntervalSelectionConfig(
            type="interval", encodings=["x"], zoom="wheel![event.ctrlKey || event.metaKey]"
        )
        zoom = alt.TopLevelSelectionParameter(
            name="zoom", select=select, bind="scales", views=views
        )
        return [zoom, *self.variables()]

    def variables(self) -> list[alt.VariableParameter]:
        """The span in view and its ticks, which follow `zoom.time`."""
        start, end = self._domain()
        steps = "".join(f"least_step <= {step} ? {step} : " for step in _TICK_STEPS)
        expressions = {
            "shown_from": f"zoom.time ? +zoom.time[0] : {start}",
            "shown_to": f"zoom.time ? +zoom.time[1] : {end}",
            "least_step": f"(shown_to - shown_from) / {_MOST_TICKS}",
            "tick_step": f"{steps} ceil(least_step / {_DAY}) * {_DAY}",
        }
        return [alt.VariableParameter(name=name, expr=expr) for name, expr in expressions.items()]

    def encoding(self) -> alt.X:
        # Ticks are given as numbers, because Vega merges its own ticks within one second.
        ticks = "sequence(ceil(shown_from / tick_step) * tick_step, shown_to + 1, tick_step)"
        pattern = (
            f"tick_step < {_SECOND} ? '%H:%M:%S.%L' : tick_step < {_MINUTE} ? '%H:%M:%S'"
            f" : shown_to - shown_from <= {_DAY} ? '%H:%M' : 'day %-j %H:%M'"
        )
        return alt.X(
            "time:T",
            title=None,
            scale=alt.Scale(type="utc", domain=self._domain()),
            axis=alt.Axis(
                values=alt.ExprRef(ticks),
                tickCount=_MOST_TICKS + 1,
                labelExpr=f"utcFormat(datum.value, {pattern})",
                labelSeparation=8,
                labelFlush=True,
            ),
        )

    def _domain(self) -> list[float]:
        start, end = ((self.offset + time) / _NS_PER_MS for time in (self.start, self.end))
        return [start, max(end, start + 1)]  # a browser's dates stop at milliseconds


def in_view(start: str, end: str) -> str:
    """A filter for what reaches into the zoomed window, so that the y axis fits it."""
    return f"({end}) >= shown_from && ({start}) <= shown_to"
