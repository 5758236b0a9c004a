# cython: cdivision=True
"""How fast the price has been moving lately."""

from cython import longlong as i64
from cython.cimports.libc.math import fabs


class Activity:
    """An exponential average of the mid's speed, in ticks a second, that starts at 0.

    Each trader keeps its own from the mids that it sees, so it is as late as the trader's data.
    Traders with one memory, one delay and the same turns agree on it.
    """

    def __init__(self, memory: i64, now: i64, mid: float) -> None:
        self.per_nanosecond = 1.0 / memory
        self.seen_at = now
        self.seen_mid = mid
        self.speed = 0.0

    def see(self, now: i64, mid: float) -> None:
        elapsed: i64 = now - self.seen_at
        if elapsed <= 0:
            return
        weight: float = elapsed * self.per_nanosecond
        moved: float = 1e9 * fabs(mid - self.seen_mid)
        if weight < 1.0:
            self.speed += moved * self.per_nanosecond - weight * self.speed
        else:
            self.speed = moved / elapsed
        self.seen_at, self.seen_mid = now, mid
