"""The recent orders of a venue and what became of them, for traders who learn from those."""

from typing import Any

import cython
from cython import bint, longlong as i64

from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order

if not cython.compiled:
    from orderlab.engine.native import AMENDED, REJECTED


class Remembered:
    """An order, or one shown part of an iceberg. `ended_at` is -1 while it may still trade."""

    if not cython.compiled:
        id = time = side = price = volume = executed = executed_at = ended_at = 0


class OrderMemory(Observer):
    """Shared by a venue's learners. Its first `published` records are public.

    A cancelled order stays, as one that failed. An amended order and a spoofer's withdrawn one
    keep only what traded. A market order counts at the prices that it got.
    """

    def __init__(self) -> None:
        self.records: list[Remembered] = []
        self.live: dict[int, Remembered] = {}
        self.trade_starts: list[int] = []  # when the older order of each trade arrived
        self.published = self.span = self.trades = 0
        self.prune_at = 256
        self.scratch: Any = None  # working space that the learners share

    def keep(self, span: i64, trades: i64) -> None:
        """Remember at least this long, and back to the orders of this many trades."""
        self.span, self.trades = max(self.span, span), max(self.trades, trades)

    def start_of_trades(self, trades: i64) -> i64:
        """Return when the oldest order of the last `trades` trades arrived, or 0 if too few."""
        if len(self.trade_starts) < trades:
            return 0
        return min(self.trade_starts[len(self.trade_starts) - trades :])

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
        self._execute(trade.buy, trade)
        self._execute(trade.sell, trade)

    def _execute(self, order: Order, trade: Trade) -> None:
        record: Remembered | None = self.live.get(order.id)
        if order.is_market:
            record = self._add(order, round(trade.price), trade.qty)
        if record is not None:
            record.executed = min(record.executed + trade.qty, record.volume)
            record.executed_at = self.clock.now
            if record.executed == record.volume:
                record.ended_at = self.clock.now
                self.live.pop(order.id, None)

    def on_cancel(self, order: Order, qty: i64, reason: i64) -> None:
        if order.qty and reason != AMENDED:
            return
        record: Remembered | None = self.live.pop(order.id, None)
        if record is not None:
            record.ended_at = self.clock.now
            is_feigned = self.venue.owner(order).conduct == "spoofing"
            if is_feigned or reason in (AMENDED, REJECTED):
                record.volume = record.executed

    def on_publish(self, moved: bint) -> None:
        self.published = len(self.records)

    def _prune(self) -> None:
        horizon: i64 = self.clock.now - self.span
        if self.trades:
            del self.trade_starts[: -self.trades]
            horizon = min(horizon, self.start_of_trades(self.trades))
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
