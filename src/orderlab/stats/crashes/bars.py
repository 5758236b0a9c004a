"""Windows that count bars, so that a Monday follows its Friday as any day follows the last."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from orderlab.stats.crashes.flash import FlashEvent
from orderlab.stats.crashes.moves import Move
from orderlab.stats.resampling import bars_in
from orderlab.stats.series import Integers

Found = TypeVar("Found", bound=Move)


class BarClock:
    """A clock that ticks twice for each bar of `length`, however far apart the bars are."""

    def __init__(self, times: Integers, length: int) -> None:
        self.length = length
        self._real, places = np.unique(times, return_inverse=True)
        self.times: Integers = 2 * places

    def span(self, window: int) -> int:
        """A window on this clock. The odd tick takes in the close from which its bars set out."""
        return 2 * bars_in(window, self.length) + 1

    def in_real_time(self, move: Found) -> Found:
        """A move that was found on this clock, with the bars' own times."""
        start, extreme = self._time(move.start), self._time(move.extreme_time)
        real = replace(move, start=start, extreme_time=extreme)
        if isinstance(real, FlashEvent) and isinstance(real.recovery, int):
            return replace(real, recovery=self._time(move.extreme_time + real.recovery) - extreme)
        return real

    def _time(self, tick: int) -> int:
        return int(self._real[tick // 2])
