# cython: nonecheck=False, cdivision=True
"""A trader's account at one venue: what is true, and what the trader knows so far."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import cython
from cython import longlong as i64
from cython.cimports.libc.math import floor

from orderlab.engine.clock import Task
from orderlab.engine.column import Column
from orderlab.engine.orders import Order, OrderTable
from orderlab.engine.part import Part
from orderlab.errors import InputError

if not cython.compiled:
    from orderlab.engine.native import CASH_PER_TICK, CHARGED, DELIVER, FILLED, RELEASED


@cython.freelist(16)
@cython.cclass
class Fill:
    """One trade of one of a trader's own orders: its execution report.

    Attributes:
        order_id: The order that traded.
        side: 1 for a purchase, -1 for a sale.
        qty: The quantity traded.
        price: In ticks.
        cash: What it brought in, in ticks and before fees; negative for a purchase.
        time: When it traded, in nanoseconds. The report comes a receipt delay later.
        venue: The name of the venue.
    """

    if not cython.compiled:
        order_id = side = qty = time = 0
        price = cash = 0.0
        venue = ""

    def __repr__(self) -> str:
        action = "bought" if self.side > 0 else "sold"
        return f"<Fill: order {self.order_id} {action} {self.qty} at {self.price:g}>"


class Account(Part):
    """A trader's holdings at one venue. What it knows changes when an execution report arrives.

    Attributes:
        group: The name of its group of traders.
        members: How many traders it stands for.
        position: The holding that it knows of.
        traded: The quantity that it knows it has traded, on both sides.
        pending_buys: What may still trade of its buy orders, as far as it knows.
        pending_sells: The same for its sell orders.
        settled_position: Its holding in the venue's record, which a delayed trader does not know.
        bought: All that it has bought, in the venue's record.
        sold: All that it has sold, likewise.
        ordered: The quantity of all the orders that it has sent.
        missed_cancels: Cancels and amendments that came after their order had gone.
    """

    # What its orders are labelled in an export, such as "spoofing".
    conduct: ClassVar[str | None] = None
    # Whether it acts for many people, so that its trades with itself are no self-trades.
    stands_for_many = False
    # What `signal` measures, if it is worth sampling.
    signal_name = ""

    if not cython.compiled:
        group = ""
        members = position = traded = pending_buys = pending_sells = pending_market = 0
        settled_position = settled_cash = bought = sold = ordered = missed_cancels = 0
        _funds = _first_order = data_age = 0
        _owed = 0.0
        _hears_fills = _hears_accepts = _hears_cancels = False
        _inbox: Column | None = None
        _owner: Account

    def _open_account(self, orders: OrderTable, index: i64, venue: str, receipt_delay: i64) -> None:
        self._orders = orders
        self._index = index
        self._venue_name = venue
        self._receipt_delay = receipt_delay

    @property
    def cash(self) -> float:
        """Cash in ticks, as far as the trader has been told."""
        return cython.cast(cython.double, self._funds) / CASH_PER_TICK

    @property
    def pending(self) -> int:
        """What the position would gain if every open order filled: buys less sells."""
        return self.pending_buys - self.pending_sells

    def on_fill(self, fill: Fill) -> None:
        """Called with each execution report as it arrives. Position and cash already count it."""

    def on_reject(self, order_id: i64, reason: str) -> None:
        """Called when the venue's refusal of an order arrives."""

    def signal(self) -> float:
        """The number to sample for a class that names it in `signal_name`; groups add up."""
        return 0.0

    def _pay(self, payee: Account, cash: float) -> None:
        """Pay a fee. What rounding leaves is carried forward, so that small fees add up."""
        if not (abs(self.settled_cash - cash) < 4e18 and abs(payee.settled_cash + cash) < 4e18):
            raise InputError(f"the fees of {self.name!r} passed 4e15 ticks; use a coarser tick")
        paid: i64 = cython.cast(i64, floor(self._owed + cash + 0.5))
        self._owed += cash - paid
        self.settled_cash -= paid
        payee.settled_cash += paid
        if self._receipt_delay == 0:
            self._funds -= paid
        elif paid:
            self._post(CHARGED, 0, 0, paid)

    def _use_inbox(self) -> None:
        """Let receipts wait for `_read_inbox`, which is much quicker than an event for each.

        It suits a trader that acts only on its turns, and never in `on_fill`.
        """
        self._inbox = Column()

    def _post(self, kind: i64, order_id: i64, qty: i64, cash: i64) -> None:
        """Send the trader a receipt."""
        arrival: i64 = self.clock.now + self._receipt_delay
        inbox: Column | None = self._inbox
        if inbox is None:
            self.clock.queue.post(arrival, self._slot, kind, order_id, qty, cash)
        else:
            at: i64 = inbox.size
            if at + 5 > inbox.capacity:
                inbox._reserve(at + 5)
            inbox.size = at + 5
            cells = inbox.data
            cells[at], cells[at + 1], cells[at + 2] = arrival, kind, order_id
            cells[at + 3], cells[at + 4] = qty, cash

    def _read_inbox(self, by: i64) -> None:
        """Take the receipts that have arrived by this time."""
        inbox: Column | None = self._inbox
        if inbox is not None:
            at: i64 = 0
            while at < inbox.size and inbox.data[at] <= by:
                cells = inbox.data
                self._take(cells[at], cells[at + 1], cells[at + 2], cells[at + 3], cells[at + 4])
                at += 5
            if at:
                inbox.remove(0, at)

    def _track(self, order: Order) -> None:
        order.owner = self._index
        order.own_next = self._first_order
        if self._first_order:
            self._orders.at(self._first_order).own_previous = order.id
        self._first_order = order.id
        order.wanted = order.qty
        order.wanted_price = order.price
        self.ordered += order.qty
        self._expect(order, order.qty)

    def _expect(self, order: Order, qty: i64) -> None:
        order.known += qty
        buys: i64 = qty * (order.side > 0)  # a branch on the side is mispredicted half the time
        self.pending_buys += buys
        self.pending_sells += qty - buys
        if order.is_market and not order.is_stop:
            self.pending_market += order.side * qty

    def _forget(self, order: Order, qty: i64) -> None:
        self._expect(order, -qty)
        if order.known == 0:
            if order.own_previous:
                self._orders.at(order.own_previous).own_next = order.own_next
            else:
                self._first_order = order.own_next
            if order.own_next:
                self._orders.at(order.own_next).own_previous = order.own_previous
            self._orders.drop(order)

    def _refuse_cash(self) -> None:
        raise InputError(
            f"the cash of {self.name!r} passed 4e15 ticks; use a coarser tick or smaller orders"
        )

    def _learn_fill(self, order: Order, qty: i64, cash: i64) -> None:
        self._learn(order, qty, cash)

    def _report_fill(self, order: Order, qty: i64, cash: i64) -> None:
        if self._receipt_delay:
            self._post(FILLED, order.id, qty, cash)
        else:
            notice: FillNotice = FillNotice.__new__(FillNotice)
            notice.trader, notice.fill = self._owner, self._fill(order, qty, cash, self.clock.now)
            self.clock.defer(notice)

    def _notify(self, hook: str, arguments: Sequence[object], delay: i64) -> None:
        """Call a hook of the trader after a delay, or as soon as the acting part has returned."""
        notice: Notice = Notice.__new__(Notice)
        notice.trader, notice.hook, notice.arguments = self._owner, hook, arguments
        if delay:
            self.clock.send(self.clock.now + delay, DELIVER, notice)
        else:
            self.clock.defer(notice)

    def tell_news(self, hook: str, arguments: Sequence[object]) -> None:
        """Give the trader public news, as late as its quotes."""
        notice: Notice = Notice.__new__(Notice)
        notice.trader, notice.hook, notice.arguments = self._owner, hook, arguments
        self.clock.send(self.clock.now + self.data_age, DELIVER, notice)

    def _receive(self, kind: i64, order_id: i64, qty: i64, cash: i64) -> None:
        """A receipt arrives. Nobody is acting, so the trader can hear of it at once."""
        self._take(self.clock.now, kind, order_id, qty, cash)

    def _take(self, arrival: i64, kind: i64, order_id: i64, qty: i64, cash: i64) -> None:
        if kind == FILLED:
            order: Order = self._orders.at(order_id)
            self._learn(order, qty, cash)
            if self._hears_fills:
                self.clock.begin(self._owner._slot)
                self._owner.on_fill(self._fill(order, qty, cash, arrival))
        elif kind == RELEASED:
            self._forget(self._orders.at(order_id), qty)
        else:
            self._funds -= cash

    def _learn(self, order: Order, qty: i64, cash: i64) -> None:
        self.position += order.side * qty
        self.traded += qty
        self._funds -= order.side * cash
        order.wanted -= qty
        self._forget(order, qty)

    def _fill(self, order: Order, qty: i64, cash: i64, arrival: i64) -> Fill:
        fill: Fill = Fill.__new__(Fill)
        fill.order_id, fill.side, fill.qty = order.id, order.side, qty
        fill.time = arrival - self._receipt_delay
        fill.cash = cython.cast(cython.double, -order.side * cash) / CASH_PER_TICK
        fill.price = cython.cast(cython.double, cash) / (qty * CASH_PER_TICK)
        fill.venue = self._venue_name
        return fill

    def _release(self, order: Order, qty: i64, rejection: str | None) -> None:
        """Tell the trader that this much of an order will never trade."""
        if self._receipt_delay:
            self._post(RELEASED, order.id, qty, 0)
        else:
            self._forget(order, qty)
        if rejection is not None:
            self._notify("on_reject", (order.id, rejection), self._receipt_delay)
        elif self._hears_cancels and order.qty == 0:
            self._notify("on_cancelled", (order.id,), self._receipt_delay)


class FillNotice(Task):
    """A call of `on_fill`, held until the acting part has returned."""

    if not cython.compiled:
        trader: Account
        fill: Fill

    def _perform(self) -> None:
        self.trader.clock.begin(self.trader._slot)
        self.trader.on_fill(self.fill)


class Notice(Task):
    """A call of any other hook of a trader."""

    if not cython.compiled:
        trader: Account
        hook = ""
        arguments: Sequence[object]

    def _perform(self) -> None:
        self.trader.clock.begin(self.trader._slot)
        getattr(self.trader, self.hook)(*self.arguments)
