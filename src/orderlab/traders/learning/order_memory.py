"""The recent orders of a venue and what became of them, for traders who learn from those."""

from bisect import bisect_right
from typing import Any

import cython
from cython import bint, longlong as i64

from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order

if not cython.compiled:
    from orderlab.engine.native import AMENDED, REJECTED


class Remembered:
    """An order, or one shown part of an iceberg. `ended_at` is -1 while it may still trade.

    For delayed learners, `earlier` holds when it changed, and its volume and fills before that.
    """

    if not cython.compiled:
        id = time = side = price = volume = executed = changed_at = ended_at = published_at = 0
        earlier: list[tuple[int, int, int]] | None = None

    def as_of(self, time: i64) -> tuple[int, int]:
        """Return its volume at a past time, and how much of that had traded."""
        for changed_at, volume, executed in self.earlier or ():
            if changed_at > time:
                return volume, executed
        return self.volume, self.executed


class OrderMemory(Observer):
    """Shared by a venue's learners. Its first `published` records are public.

    A cancelled order stays, as one that failed, whoever sent it. An amended order keeps only what
    traded. A market order counts at the prices that it got.
    """

    def __init__(self) -> None:
        self.records: list[Remembered] = []
        self.live: dict[int, Remembered] = {}
        self.trade_starts: list[int] = []  # when the older order of each trade arrived
        self.trade_times: list[int] = []
        self.published = self.span = self.trades = self.lag = 0
        self.prune_at = 256
        self.scratch: Any = None  # working space that the learners share

    def keep(self, span: i64, trades: i64, lag: i64) -> None:
        """Remember this long, and back to the orders of this many trades, as of `lag` ago."""
        self.span, self.trades = max(self.span, span + lag), max(self.trades, trades)
        self.lag = max(self.lag, lag)

    def start_of_trades(self, trades: i64, seen: i64) -> i64:
        """Return when the oldest order of the last `trades` trades seen arrived; 0 if too few."""
        count: i64 = bisect_right(self.trade_times, seen)
        if count < trades:
            return 0
        return min(self.trade_starts[count - trades : count])

    def _change(self, record: Remembered) -> None:
        if self.lag:
            record.changed_at = self.clock.now
            if record.earlier is None:
                record.earlier = []
            record.earlier.append((record.changed_at, record.volume, record.executed))

    def _add(self, order: Order, price: i64, volume: i64) -> Remembered:
        if len(self.records) >= self.prune_at:
            self._prune()
        record: Remembered = Remembered.__new__(Remembered)
        record.id, record.time, record.side = order.id, self.clock.now, order.side
        record.price, record.volume, record.ended_at = price, volume, -1
        self.records.append(record)
        return record

    def on_order(self, order: Order) -> None:
        if not order.is_market:
            shown: i64 = min(order.qty, order.peak) if order.peak else order.qty
            self.live[order.id] = self._add(order, order.price, shown)

    def on_rest(self, order: Order) -> None:
        if order.peak and order.id not in self.live:
            self.live[order.id] = self._add(order, order.price, order.shown)

    def on_trade(self, trade: Trade) -> None:
        if self.trades:
            self.trade_starts.append(min(trade.buy.time, trade.sell.time))
            self.trade_times.append(self.clock.now)
        self._execute(trade.buy, trade)
        self._execute(trade.sell, trade)

    def _execute(self, order: Order, trade: Trade) -> None:
        record: Remembered | None = self.live.get(order.id)
        if order.is_market:
            record = self._add(order, round(trade.price), trade.qty)
        if record is not None:
            self._change(record)
            record.executed = min(record.executed + trade.qty, record.volume)
            if record.executed == record.volume:
                record.ended_at = self.clock.now
                self.live.pop(order.id, None)

    def on_cancel(self, order: Order, qty: i64, reason: i64) -> None:
        if order.qty and reason != AMENDED:
            return
        record: Remembered | None = self.live.pop(order.id, None)
        if record is not None:
            record.ended_at = self.clock.now
            if reason in (AMENDED, REJECTED):
                self._change(record)
                record.volume = record.executed

    def on_publish(self, moved: bint) -> None:
        if self.lag:
            record: Remembered
            for record in self.records[self.published :]:
                record.published_at = self.clock.now
        self.published = len(self.records)

    def _prune(self) -> None:
        horizon: i64 = self.clock.now - self.span
        if self.trades:
            spare: i64 = bisect_right(self.trade_times, self.clock.now - self.lag) - self.trades
            if spare >= 0:
                del self.trade_starts[:spare], self.trade_times[:spare]
            horizon = min(horizon, min(self.trade_starts) if spare >= 0 else 0)
        stale: i64 = 0
        record: Remembered
        for record in self.records:
            # Counting in trades, an old order that trades at last brings back all since it.
            if record.time >= horizon or (self.trades and record.ended_at < 0):
                break
            stale += 1
        del self.records[:stale]
        self.published = max(self.published - stale, 0)
        self.prune_at = 256 + 2 * len(self.records)
