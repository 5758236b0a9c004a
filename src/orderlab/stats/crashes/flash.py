"""Large flash crashes and flare-ups in an irregular series. The definition is ours."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orderlab.stats.crashes.moves import Move, trailing_highs, why_no_moves, window_start
from orderlab.stats.series import Floats, Integers, as_series, require_fraction, require_positive
from orderlab.undefined import Undefined
from orderlab.units import MINUTE


@dataclass(frozen=True)
class FlashEvent(Move):
    """A move, and what followed within the recovery window.

    `recovery` is the nanoseconds from the extreme until the price was back at its start.
    `recovered_share` is the most of the move that was undone, from 0 to 1.
    """

    recovery: int | Undefined
    recovered_share: float | Undefined


def flash_events(
    times: ArrayLike,
    prices: ArrayLike,
    *,
    threshold: float = 0.02,
    window: int = 15 * MINUTE,
    recovery_window: int = 60 * MINUTE,
) -> list[FlashEvent] | Undefined:
    """Every move of `threshold` or more within `window`, largest first.

    The series is read in time order. A move that passes the threshold is followed until the price
    is back at its start or a whole window brings no larger move. The way back is its recovery and
    never an event, though an overshoot beyond the start can be one, as can a second fall during
    the recovery from a first. From start to extreme, no two events overlap. An event starts
    when the price last stood at the level that it left.
    """
    require_fraction(threshold=threshold)
    require_positive(recovery_window=recovery_window)
    stamps, values = as_series(times, prices)
    if reason := why_no_moves(stamps, values, window):
        return reason
    falls = _Descents(stamps, values, window, threshold)
    rises = _Descents(stamps, -values, window, threshold)
    events = []
    while min(falls.trigger, rises.trigger) < stamps.size:
        active, opposite = (falls, rises) if falls.trigger <= rises.trigger else (rises, falls)
        extreme = active.bottom()
        end = active.rows_within(extreme, recovery_window)
        back = active.first_back(extreme, end)
        events.append(active.event(extreme, back, end))
        # If one row leaps past the old price, only the part beyond it is a new move.
        opposite.restart(back - 1, -active.highs[extreme] if back < end else None)
        active.restart(extreme)
    return sorted(events, key=lambda event: -abs(event.size))


class _Descents:
    """The falls of a series that no event has claimed yet. Rises are falls of negated prices."""

    def __init__(self, times: Integers, heights: Floats, window: int, threshold: float) -> None:
        self.times, self.heights, self.window, self.threshold = times, heights, window, threshold
        self.highs = trailing_highs(times, heights, window)
        self.earliest = 0
        self.passed = self._passes(0, times.size)
        self.trigger = self._next_trigger()

    def rows_within(self, row: int, span: int) -> int:
        """The end of the rows at most `span` after `row`."""
        return int(self.times.searchsorted(int(self.times[row]) + span, side="right"))

    def first_back(self, row: int, end: int) -> int:
        """The first row back at the high from which `row` fell, or else `end`."""
        back = self.heights[row:end] >= self.highs[row]
        return row + int(back.argmax()) if back.any() else end

    def bottom(self) -> int:
        """The row at which the triggered fall is largest."""
        row = self.trigger
        while True:
            end = self.first_back(row, self.rows_within(row, self.window))
            further = int(self._depths(row, end).argmax())
            if further == 0:
                return row
            row += further

    def event(self, extreme: int, back: int, end: int) -> FlashEvent:
        high, low = float(self.highs[extreme]), float(self.heights[extreme])
        first = max(self.earliest, window_start(self.times, extreme, self.window))
        start = first + int(np.flatnonzero(self.heights[first:extreme] >= high)[-1])
        recovery: int | Undefined
        share: float | Undefined
        if back < end:
            recovery, share = int(self.times[back] - self.times[extreme]), 1.0
        elif end == extreme + 1:
            recovery = share = Undefined("no price follows within the recovery window")
        else:
            limit = "the series ended" if end == self.times.size else "the recovery window closed"
            recovery = Undefined(f"the price was not back at its start when {limit}")
            share = (float(self.heights[extreme:end].max()) - low) / (high - low)
        return FlashEvent(
            int(self.times[start]), int(self.times[extreme]), abs(high), abs(low), recovery, share
        )

    def restart(self, row: int, height: float | None = None) -> None:
        """Let no fall start before `row`, nor at that row from above `height`."""
        if row < self.earliest:
            return
        end = int(self.times.searchsorted(int(self.times[row]) + self.window))
        heights = self.heights[row:end].copy()
        if height is not None:
            heights[0] = height
        if row == self.earliest:
            heights[0] = min(heights[0], self.highs[row])
        self.earliest = row
        self.highs[row:end] = np.maximum.accumulate(heights)
        self.passed[row:end] = self._passes(row, end)
        self.passed[row] = False
        if self.trigger < end:
            self.trigger = self._next_trigger()

    def _depths(self, begin: int, end: int) -> Floats:
        depths: Floats = self.heights[begin:end] / self.highs[begin:end]
        depths -= 1
        return np.abs(depths, out=depths)

    def _passes(self, begin: int, end: int) -> NDArray[np.bool_]:
        # The allowance lets a move of exactly the threshold pass however it was rounded.
        return self._depths(begin, end) >= self.threshold * (1 - 1e-12)

    def _next_trigger(self) -> int:
        row = self.earliest + int(self.passed[self.earliest :].argmax())
        return row if self.passed[row] else self.times.size
