"""The largest fall or rise within a trailing window of time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orderlab.stats.series import NOT_POSITIVE, Floats, Integers, as_series, require_positive
from orderlab.undefined import Undefined

# Rows handled at once: few enough for their arrays to stay in the processor's cache.
_CHUNK = 1 << 16


@dataclass(frozen=True)
class Move:
    """A change of price between two times, in nanoseconds."""

    start: int
    extreme_time: int
    start_price: float
    extreme_price: float

    @property
    def size(self) -> float:
        """The change as a signed fraction of the starting price."""
        return self.extreme_price / self.start_price - 1

    @property
    def duration(self) -> int:
        """Nanoseconds from the start to the extreme."""
        return self.extreme_time - self.start


def largest_fall(times: ArrayLike, prices: ArrayLike, window: int) -> Move | Undefined:
    """Where a price is furthest below the highest of the trailing `window` nanoseconds.

    The window leaves out its left end. Of equal highs the move starts at the first. A price that
    never falls gives a move of size 0.
    """
    return _largest(times, prices, window, sign=1)


def largest_rise(times: ArrayLike, prices: ArrayLike, window: int) -> Move | Undefined:
    """Where a price is furthest above the lowest of the trailing `window`; see `largest_fall`."""
    return _largest(times, prices, window, sign=-1)


def why_no_moves(times: Integers, prices: Floats, window: int) -> Undefined | None:
    """The reason, if any, that a series can show no move within the window."""
    require_positive(window=window)
    if (prices <= 0).any():
        return NOT_POSITIVE
    if not (np.diff(times) < window).any():
        return Undefined("no two prices lie within one window of each other")
    return None


def window_start(times: Integers, index: int, window: int) -> int:
    """The first row of the trailing window that ends at row `index`."""
    return int(times.searchsorted(int(times[index]) - window, side="right"))


def trailing_highs(times: Integers, values: Floats, window: int) -> Floats:
    """For each row, the highest value in its trailing window."""
    highs = np.empty_like(values)
    begin = 0
    while begin < values.size:
        first = window_start(times, begin, window)
        end = begin + max(_CHUNK, begin - first)
        lefts = times[first:end].searchsorted(times[begin:end] - window, side="right")
        highs[begin:end] = _range_highs(values[first:end], lefts)
        begin = end
    return highs


def _range_highs(values: Floats, lefts: Integers) -> Floats:
    """The highest value from each of `lefts` to the matching one of the last rows.

    Every range is the union of two runs whose length is a power of two, and the highs of all runs
    of one length follow from those of half the length.
    """
    rights = np.arange(values.size - lefts.size, values.size)
    powers = np.frexp(rights - lefts + 1)[1] - 1
    highs = np.empty(lefts.size)
    for power in range(int(powers.max()) + 1):
        run = 1 << power
        rows = np.flatnonzero(powers == power)
        highs[rows] = np.maximum(values[lefts[rows]], values[rights[rows] - run + 1])
        values = np.maximum(values[:-run], values[run:])
    return highs


def _largest(times: ArrayLike, prices: ArrayLike, window: int, sign: int) -> Move | Undefined:
    stamps, values = as_series(times, prices)
    if reason := why_no_moves(stamps, values, window):
        return reason
    heights = sign * values
    extreme = int(np.argmin(sign * heights / trailing_highs(stamps, heights, window)))
    first = window_start(stamps, extreme, window)
    start = first + int(heights[first : extreme + 1].argmax())
    return Move(
        int(stamps[start]), int(stamps[extreme]), float(values[start]), float(values[extreme])
    )
