"""One group's dealings at a venue. It is compiled because it hears every order."""

from math import isnan, nan
from numbers import Real
from typing import Any

import cython
from cython import bint, longlong as i64

from orderlab.engine.account import Account
from orderlab.engine.book import BookSide
from orderlab.engine.column import Column
from orderlab.engine.listener import Trade
from orderlab.engine.orders import Order
from orderlab.engine.samplers import Sampler, unpack
from orderlab.errors import InputError
from orderlab.undefined import Columns

if not cython.compiled:
    from orderlab.engine.native import AMENDED, CASH_PER_TICK


class Entry:
    """One trader's account, and the prices against which its trading is judged.

    `decision` is the mark when its parent order began, and `first_marks` that of its first order
    on each side. `arrival` is that of the first of its latest run of orders on one `side`. `cost`
    is what its fills lost against their arrivals, and `worth` their size at those prices.
    """

    def __init__(self, account: Any, member: int, fees: float) -> None:
        self.account, self.member = account, member
        self.cash = account.settled_cash + round(fees * CASH_PER_TICK)  # as if without fees
        self.earlier_fees = fees
        self.net_bought = self.traded = self.side = 0
        self.decision = self.arrival = nan
        self.first_marks = {1: nan, -1: nan}
        self.paid = self.cost = self.worth = 0.0

    @property
    def parent_order(self) -> int:
        quantity: Any = getattr(self.account, "parent_order", None) or 0
        if type(quantity) is not int and (not isinstance(quantity, Real) or quantity % 1):
            raise InputError(
                f"the parent_order of {self.account.name!r} is {quantity!r}; "
                "give a whole number of shares, negative for a sale"
            )
        return int(float(quantity))

    @property
    def parent_start(self) -> int:
        start: Any = getattr(self.account, "parent_start", None) or 0
        if type(start) is not int and (not isinstance(start, Real) or start % 1):
            raise InputError(
                f"the parent_start of {self.account.name!r} is {start!r}; "
                "give whole nanoseconds, as orderlab.seconds(60)"
            )
        return start if type(start) is int else int(float(start))


class Ledger(Sampler):
    """Prices and money are in ticks. Get one with `venue.shared(Ledger, group, interval)`.

    It counts from when it is opened, and passes the group's events on to any `blotter`.
    """

    def __init__(self, group: str, interval: i64) -> None:
        Sampler.__init__(self, interval)
        self.group = group
        self.blotter: Any = None
        self.entries: dict[int, Entry] = {}
        self.arrivals: dict[int, float] = {}
        self.enrolled = self.history = self.volume = self.own_volume = 0
        self.endowed = self.net_bought = self.peak = self.traded = 0
        self.paid = self.turnover = self.earlier_profit = 0.0
        self.first_fill = self.last_fill = (0, 0.0)  # the venue's volume and turnover by then

    def on_start(self) -> None:
        Sampler.on_start(self)
        self.enrol()
        self.earlier_profit = self.profit()

    def enrol(self) -> None:
        """Open an entry for each of the group's traders that has joined."""
        account: Account
        while self.enrolled < len(self.venue.accounts):
            account = self.venue.accounts[self.enrolled]
            if account.group == self.group:
                fees = self.venue.valuation.fees.get(self.enrolled, 0.0)
                self.entries[self.enrolled] = Entry(account, len(self.entries), fees)
                self.endowed += account.settled_position
                self.peak = max(self.peak, abs(self.endowed + self.net_bought))
                self.history = max(self.history, self.entries[self.enrolled].account.latency.order)
                if self.history:
                    self.venue.keep_history(self.history)
            self.enrolled += 1

    def note_decisions(self) -> None:
        """Take the price for each parent order that has begun, though nothing has been sent."""
        self.enrol()
        for entry in self.entries.values():
            if isnan(entry.decision) and entry.parent_order and entry.parent_start <= self.now:
                entry.decision = self.venue.mark

    def _is_own(self, order: Order) -> bint:
        return self.venue.owner(order).group == self.group

    def on_order(self, order: Order) -> None:
        if self._is_own(order):
            if order.id not in self.arrivals:
                self._note_order(order)
            if self.blotter is not None:
                self.blotter.note_order(order)

    def on_rest(self, order: Order) -> None:
        if self.blotter is not None and self._is_own(order):
            book: BookSide = self.venue.bids if order.side > 0 else self.venue.asks
            self.blotter.note_rest(order, order.level.shown - order.shown, order.level is book.best)

    def _note_order(self, order: Order) -> None:
        self.enrol()
        entry = self.entries[order.owner]
        delay: i64 = min(self.clock.now - order.sent_at, self.history)
        mark: float = self.venue.quote_at(self.clock.now - delay).mid if delay else nan
        if isnan(mark):
            mark = self.venue.mark
        if isnan(entry.first_marks[order.side]):
            entry.first_marks[order.side] = mark
        if entry.side != order.side or isnan(entry.arrival):
            entry.side, entry.arrival = order.side, mark
        if isnan(entry.decision) and entry.parent_order * order.side > 0:
            entry.decision = mark
        self.arrivals[order.id] = entry.arrival

    def on_cancel(self, order: Order, qty: i64, reason: i64) -> None:
        if self._is_own(order):
            if order.qty == 0:
                self.arrivals.pop(order.id, None)
            if self.blotter is not None:
                self.blotter.note_cancel(order, order.qty == 0 or reason == AMENDED)

    def on_trade(self, trade: Trade) -> None:
        if not self.traded:
            self.first_fill = (self.volume, self.turnover)
        self.volume += trade.qty
        self.turnover += trade.qty * trade.price
        buys: bint = self._is_own(trade.buy)
        sells: bint = self._is_own(trade.sell)
        if buys:
            self._note_fill(trade.buy, trade)
        if sells:
            self._note_fill(trade.sell, trade)
        if buys or sells:
            self.own_volume += trade.qty
            self.peak = max(self.peak, abs(self.endowed + self.net_bought))

    def _note_fill(self, order: Order, trade: Trade) -> None:
        if order.id not in self.arrivals:  # it rested before the ledger was opened
            self._note_order(order)
        entry = self.entries[order.owner]
        price: float = trade.price
        if trade.buy.owner != trade.sell.owner:  # a batch may book it at another, shared price
            fees = self.venue.valuation.fees.get(order.owner, 0.0)
            cash = entry.account.settled_cash + round(fees * CASH_PER_TICK)
            price = (entry.cash - cash) / int(order.side * trade.qty * CASH_PER_TICK)
            entry.cash = cash
        arrival = self.arrivals[order.id] if order.qty else self.arrivals.pop(order.id)
        if not isnan(arrival):
            entry.cost += order.side * trade.qty * (price - arrival)
            entry.worth += trade.qty * abs(arrival)
        entry.traded += trade.qty
        entry.net_bought += order.side * trade.qty
        entry.paid += order.side * trade.qty * price
        self.net_bought += order.side * trade.qty
        self.traded += trade.qty
        self.paid += order.side * trade.qty * price
        self.last_fill = (self.volume, self.turnover)
        if self.blotter is not None:
            self.blotter.note_fill(order, trade, entry.member, price)

    def profit(self) -> float:
        profit, mark = self.venue.valuation.profit, self.venue.mark
        total: float = 0.0 - self.earlier_profit
        account: Account
        for index, entry in self.entries.items():
            account = entry.account
            cash: float = account.settled_cash
            total += profit(index, cash / CASH_PER_TICK, account.bought - account.sold, mark)
        return total

    def on_wake(self) -> None:
        self.note_decisions()
        Sampler.on_wake(self)

    def _sample(self) -> None:
        rows: Column = self.rows
        rows.append(self.clock.now)
        rows.append(self.endowed + self.net_bought)
        rows.append(self.net_bought)
        rows.append_float(self.profit() if self.entries else 0.0)
        rows.append_float(self.venue.quote.mid)
        rows.append(self.venue.is_open)

    def columns(self) -> Columns:
        """The samples, and a last row for this moment."""
        self.enrol()
        kept: i64 = self.rows.size
        self._sample()
        rows = self.rows.to_numpy().copy()
        self.rows.resize(kept)
        return unpack(rows, "time inventory net_bought profit mid open", "profit mid")
