"""One group's dealings at a venue. It is compiled because it hears every order."""

from math import isnan
from typing import Any

import cython
from cython import longlong as i64

from orderlab.engine.account import Account
from orderlab.engine.column import Column
from orderlab.engine.listener import Trade
from orderlab.engine.orders import Order
from orderlab.engine.samplers import Sampler, unpack
from orderlab.undefined import Columns

if not cython.compiled:
    from orderlab.engine.native import CASH_PER_TICK


class Entry:
    """One trader's account, its cash when first seen, and its latest run of orders on one side."""

    def __init__(self, account: Any) -> None:
        self.account = account
        self.cash = account.settled_cash
        self.side = 0
        self.arrival: float | None = None
        self.first_arrival: float | None = None


class Ledger(Sampler):
    """Prices and money are in ticks. Get one with `venue.shared(Ledger, group, interval)`.

    An order's arrival price is the mid when the first of its run of orders on one side was sent.
    `cost` is what the fills lost against theirs, and `worth` their size at those prices.
    """

    def __init__(self, group: str, interval: i64) -> None:
        Sampler.__init__(self, interval)
        self.group = group
        self.entries: dict[int, Entry] = {}
        self.arrivals: dict[int, float | None] = {}
        self.history = self.inventory = self.peak = self.traded = self.volume = 0
        self.cost = self.worth = self.paid = self.turnover = 0.0
        self.first_fill = self.last_fill = (0, 0.0)  # the venue's volume and turnover by then

    def on_start(self) -> None:
        Sampler.on_start(self)
        for account in self.venue.group(self.group):
            self.history = max(self.history, account.latency.order)
        if self.history:
            self.venue.keep_history(self.history)

    def on_order(self, order: Order) -> None:
        account: Account = self.venue.owner(order)
        if account.group == self.group and order.id not in self.arrivals:
            self._note_order(order)

    def _note_order(self, order: Order) -> None:
        if order.owner not in self.entries:
            self.entries[order.owner] = Entry(self.venue.owner(order))
        entry = self.entries[order.owner]
        if entry.side != order.side or entry.arrival is None:
            delay: i64 = min(entry.account.latency.order, self.history)
            quote = self.venue.quote_at(self.clock.now - delay) if delay else self.venue.quote
            entry.side, entry.arrival = order.side, None if isnan(quote.mid) else quote.mid
            if entry.first_arrival is None:
                entry.first_arrival = entry.arrival
        self.arrivals[order.id] = entry.arrival

    def on_cancel(self, order: Order, qty: i64, reason: i64) -> None:
        if order.qty == 0 and self.venue.owner(order).group == self.group:
            self.arrivals.pop(order.id, None)

    def on_trade(self, trade: Trade) -> None:
        if not self.traded:
            self.first_fill = (self.volume, self.turnover)
        self.volume += trade.qty
        self.turnover += trade.qty * trade.price
        if self.venue.owner(trade.buy).group == self.group:
            self._note_fill(trade.buy, trade)
        if self.venue.owner(trade.sell).group == self.group:
            self._note_fill(trade.sell, trade)
        self.peak = max(self.peak, abs(self.inventory))

    def _note_fill(self, order: Order, trade: Trade) -> None:
        if order.id not in self.arrivals:  # it rested before the ledger was opened
            self._note_order(order)
        arrival = self.arrivals[order.id] if order.qty else self.arrivals.pop(order.id)
        if arrival is not None:
            self.cost += order.side * trade.qty * (trade.price - arrival)
            self.worth += trade.qty * abs(arrival)
        self.inventory += order.side * trade.qty
        self.traded += trade.qty
        self.paid += order.side * trade.qty * trade.price
        self.last_fill = (self.volume, self.turnover)

    def mark(self) -> float:
        """The price at which holdings are valued: the mid, or else the last trade's."""
        mid: float = self.venue.quote.mid
        return self.venue.last_price if isnan(mid) else mid

    def profit(self) -> float:
        cash = sum([entry.account.settled_cash - entry.cash for entry in self.entries.values()])
        return float(cash / CASH_PER_TICK + (self.inventory * self.mark() if self.inventory else 0))

    def _sample(self) -> None:
        rows: Column = self.rows
        rows.append(self.clock.now)
        rows.append(self.inventory)
        rows.append_float(self.profit())
        rows.append_float(self.venue.quote.mid)

    def columns(self) -> Columns:
        """The samples, and a last row for this moment."""
        kept: i64 = self.rows.size
        self._sample()
        rows = self.rows.to_numpy().copy()
        self.rows.resize(kept)
        return unpack(rows, "time inventory profit mid", "profit mid")
