"""The moving average of a venue's mid, over any horizon and as of any recent time."""

from cython import bint, longlong as i64

from orderlab.engine.column import Column
from orderlab.engine.observer import Observer


class MeanMid(Observer):
    """Keeps the area under the mid at each change, so that an average is two look-ups.

    Levels are measured from the first mid, which also stands for all earlier time.
    """

    def on_start(self) -> None:
        self.span = 0
        self.prune_at = 64
        self.first = self.latest = self.venue.quote.mid
        self.times = Column()
        self.times.append(-1)
        self.levels = [0.0]
        self.areas = [0.0]

    def keep(self, span: i64) -> None:
        """Remember at least this much of the past."""
        self.span = max(self.span, span)

    def on_publish(self, moved: bint) -> None:
        mid: float = self.venue.quote.mid
        if mid == self.latest:
            return
        now: i64 = self.clock.now
        self.latest = mid
        self.areas.append(self.area(now, now))
        self.levels.append(mid - self.first)
        self.times.append(now)
        if self.times.size > self.prune_at:
            stale: i64 = max(self.times.count_up_to(now - self.span) - 1, 0)
            self.times.remove(0, stale)
            del self.levels[:stale]
            del self.areas[:stale]
            self.prune_at = 64 + 2 * self.times.size

    def area(self, time: i64, known: i64) -> float:
        """The area up to `time`, if the mid stays as it was at the end of the instant `known`."""
        last: i64 = max(self.times.count_up_to(known) - 1, 0)
        level: float = self.levels[last]
        before: float = self.areas[last]
        return before + level * (time - self.times.at(last))

    def mean(self, seen: i64, horizon: i64) -> float:
        """The mean in ticks over the `horizon` that ends with the instant, or step, `seen`."""
        step: i64 = self.clock.step
        horizon = max(horizon, step)
        start: i64 = seen + step - horizon
        return self.first + (self.area(seen + step, seen) - self.area(start, start)) / horizon
