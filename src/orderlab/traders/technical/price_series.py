"""The prices that indicators read. Get a venue's with `venue.shared(PriceSeries, reads)`."""

from collections.abc import Callable
from typing import Literal

import cython
from cython import longlong as i64
from cython.cimports.libc.math import floor, isnan

from orderlab.engine.column import Column
from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order
from orderlab.traders.technical.indicators import Indicator

if not cython.compiled:
    from orderlab.engine.native import CASH_PER_TICK

Reads = Literal["trades", "orders"]


class Feed:
    """An indicator's signal, as seen by traders whose data are `delay` old."""

    def __init__(self, indicator: Indicator, delay: i64) -> None:
        self.indicator = indicator
        self.delay = delay
        if delay:
            self.times = Column()
            self.signals = Column()
            self.times.append(-1 - delay)
            self.signals.append(0)

    def note(self, now: i64) -> None:
        """Keep a change of signal until it has been seen and replaced."""
        if self.indicator.signal == self.signals.at(self.signals.size - 1):
            return
        self.times.append(now)
        self.signals.append(self.indicator.signal)
        stale: i64 = self.times.count_up_to(now - self.delay) - 1
        if 2 * stale > self.times.size:
            self.times.remove(0, stale)
            self.signals.remove(0, stale)

    def signal(self, now: i64) -> cython.int:
        if not self.delay:
            return self.indicator.signal
        return self.signals.at(self.times.count_up_to(now - self.delay) - 1)


class PriceSeries(Observer):
    """A point for each trade or auction, in ticks. Each goes to the indicators, and is not kept.

    Reading "orders", the last point is repeated whenever an order joins a book with two sides
    (Gylfason 2012). If there is none yet, it is the mid plus up to `opening_range` ticks.
    """

    def __init__(self, reads: str) -> None:
        self.repeats = reads == "orders"
        self.points = 0
        self.cleared_at = -1
        self.first = self.last = self.opening_range = 0.0
        self.named: dict[object, Feed] = {}
        self.feeds: list[Feed] = []

    def feed(self, delay: int, make: Callable[..., Indicator], *settings: object) -> Feed:
        """Return the one feed of `make(*settings)` at this delay, starting it on first use."""
        key = (delay, make, *settings)
        if key not in self.named:
            self.named[key] = Feed(make(*settings), delay)
            self.feeds.append(self.named[key])
        return self.named[key]

    def on_trade(self, trade: Trade) -> None:
        if not trade.aggressor:
            if self.cleared_at == self.clock.now and trade.price == self.last:
                return
            self.cleared_at = self.clock.now
        self.add(trade.price)

    def on_rest(self, order: Order) -> None:
        if not self.repeats or self.venue.bids.best is None or self.venue.asks.best is None:
            return
        if self.points:
            self.add(self.last)
        elif not isnan(self.venue.quote.mid):
            self.add(self.venue.quote.mid + self.opening_range * self.rng.random())

    def add(self, price: float) -> None:
        if not self.points:
            self.first = price
        self.last = price
        self.points += 1
        whole: i64 = cython.cast(i64, floor(price * CASH_PER_TICK + 0.5))
        feed: Feed
        for feed in self.feeds:
            feed.indicator.update(whole)
            if feed.delay:
                feed.note(self.clock.now)
