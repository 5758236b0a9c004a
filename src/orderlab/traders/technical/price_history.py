# cython: boundscheck=False, wraparound=False
"""A venue's past best prices, and the moving average of its mid over any horizon."""

import cython
from cython import bint, longlong as i64

from orderlab.engine.column import Column
from orderlab.engine.observer import Observer
from orderlab.engine.quotes import Quote

if not cython.compiled:
    from orderlab.traders.makers.fast_trader import ask_in, bid_in


class PriceHistory(Observer):
    """A row for each change of price: far less than the venue's history of whole quotes.

    A row holds the area under the mid so far, so that an average is two look-ups. Levels are
    measured from the first mid, which also stands for all earlier time.
    """

    def on_start(self) -> None:
        self.span = 0
        self.prune_at = 64
        self.first = self.venue.quote.mid
        self.times, self.bids, self.asks = Column(), Column(), Column()
        self.levels: list[float] = []
        self.areas: list[float] = []
        self.add(-1, 0.0)

    def keep(self, span: i64) -> None:
        """Remember at least this much of the past."""
        self.span = max(self.span, span)

    def on_publish(self, moved: bint) -> None:
        if not moved and self.venue.quote.mid == self.latest:
            return
        now: i64 = self.clock.now
        self.add(now, self.area(now, self.times.size - 1))
        if self.times.size > self.prune_at:
            stale: i64 = self.row(now - self.span)
            self.times.remove(0, stale)
            self.bids.remove(0, stale)
            self.asks.remove(0, stale)
            del self.levels[:stale], self.areas[:stale]
            self.prune_at = 64 + 2 * self.times.size

    def add(self, time: i64, area: float) -> None:
        quote: Quote = self.venue.quote
        self.latest: float = quote.mid
        self.times.append(time)
        self.bids.append(bid_in(quote))
        self.asks.append(ask_in(quote))
        self.levels.append(quote.mid - self.first)
        self.areas.append(area)

    def row(self, time: i64) -> i64:
        """The row that stood at the end of an instant."""
        return max(self.times.count_up_to(time) - 1, 0)

    def area(self, time: i64, row: i64) -> float:
        """The area up to `time`, if the mid stays as it is in `row`."""
        level: float = self.levels[row]
        before: float = self.areas[row]
        return before + level * (time - self.times.at(row))

    def mean(self, seen: i64, horizon: i64) -> float:
        """The mean mid over the `horizon` that ends with the instant, or the step, `seen`."""
        step: i64 = self.clock.step
        horizon = max(horizon, step)
        start: i64 = seen + step - horizon
        area: float = self.area(seen + step, self.row(seen)) - self.area(start, self.row(start))
        return self.first + area / horizon
