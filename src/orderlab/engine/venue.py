# cython: nonecheck=False
"""A venue's intake: what happens to a request between its arrival and the mechanism."""

from __future__ import annotations

import cython
from cython import bint, longlong as i64

from orderlab.engine.account import Account
from orderlab.engine.book import BookSide
from orderlab.engine.clock import Task
from orderlab.engine.column import Column
from orderlab.engine.gate import Gate
from orderlab.engine.listener import Listener
from orderlab.engine.market import Market
from orderlab.engine.mechanism import Mechanism
from orderlab.engine.orders import Level, Order
from orderlab.engine.shuffle import Shuffle

if not cython.compiled:
    from orderlab.engine.native import (
        AMEND,
        AMENDED,
        CANCEL,
        CANCELLED,
        DONE,
        EXPIRE,
        EXPIRED,
        NEW,
        ON_CANCEL,
        ON_ORDER,
        RESTING,
        SENT,
        TRIGGER,
        WAITING,
    )


class Venue(Market):
    """Handles requests as they arrive, or per step: cancels first, then orders shuffled."""

    def _open_intake(self, mechanism: Mechanism, per_step: bint) -> None:
        self.mechanism = self.active = mechanism  # a halt puts another in `active`
        self.gate: Gate | None = None
        self.request_delay = 0
        self.per_step = per_step
        self.acknowledges = False
        self.is_sealed = per_step or not type(mechanism).__dict__.get("shows_all", False)
        self.batch_at = self.batched_at = -1
        self.cancels = Column()
        self.expiries = Column()
        self.amends: list[Request] = []
        self.arrivals = Shuffle()

    def request(self, action: i64, sender: Account, order_id: i64) -> Request:
        request: Request = Request.__new__(Request)
        request.venue, request.sender = self, sender
        request.action, request.order_id = action, order_id
        return request

    def _receive(self, kind: i64, order_id: i64, sender: i64, rank: i64) -> None:
        """A request arrives that has been on its way, or been held."""
        self.clock.begin(self._slot)
        if kind == NEW and self.per_step:
            self.messages += 1
            self.orders.warm(order_id)
            self.arrivals.add(rank, order_id)
            self._changed()
        elif kind == CANCEL:
            self.receive_cancel(cython.cast(Account, self.accounts[sender]), order_id)
        elif kind == EXPIRE:
            self.receive_expiry(order_id)
        else:
            order: Order | None = self.orders.get(order_id)
            if order is not None and order.state == SENT:
                self.messages -= kind != NEW
                self.receive(order)

    def receive(self, order: Order) -> None:
        self.messages += 1
        if self.clock.busy:
            self._postpone(TRIGGER, self.owner(order), order.id)
        elif self.per_step:
            self._enter(order)
            self._changed()
        else:
            caller: i64 = self.clock.enter(self.active._slot)
            finished: bint = False
            try:
                self._admit(order)
                self._changed()
                finished = True
            finally:
                self._finish(caller, finished)

    def _postpone(self, action: i64, sender: Account, order_id: i64) -> None:
        self.clock.ask(self.request(action, sender, order_id))

    def _finish(self, caller: i64, finished: bint) -> None:
        """End a piece of work, and turn to what its hooks asked for."""
        self.clock.leave(caller, finished)
        if self.clock.has_requests:
            self.clock.serve()

    def _enter(self, order: Order) -> None:
        if self.per_step:
            self.arrivals.add(cython.cast(Account, self.accounts[order.owner]).rng.rank(), order.id)
        else:
            self._admit(order)

    def receive_cancel(self, sender: Account, order_id: i64) -> None:
        self.messages += 1
        order: Order | None = self.orders.get(order_id)
        if self.clock.busy:
            self.messages -= 1  # it is counted when its turn comes
            self._postpone(CANCEL, sender, order_id)
        elif order is None or order.owner != sender._index or order.state == DONE:
            sender.missed_cancels += 1
        elif self.per_step:
            self.cancels.append(order_id)
            self.cancels.append(sender._index)
            self._changed()
        else:
            self._handle_cancel(order, CANCELLED)

    def _handle_cancel(self, order: Order, reason: i64) -> None:
        caller: i64 = self.clock.enter(self.active._slot)
        finished: bint = False
        try:
            if self.gate is None or not self.gate.holds_cancel(order, reason):
                self._withdraw(order, order.qty, reason, None)
                self._changed()
            elif reason == EXPIRED:
                self._changed()
            finished = True
        finally:
            self._finish(caller, finished)

    def _withdraw_rest(self, order: Order, qty: i64, reason: i64) -> None:
        """Do what a hook asked of `withdraw`, as far as the order is still there."""
        if order.state != DONE:
            self._withdraw(order, min(qty, order.qty), reason, None)
            self._changed()

    def _cancel(self, order_id: i64, reason: i64) -> bint:
        order: Order | None = self.orders.get(order_id)
        if order is None or order.state == DONE:
            return False
        if self.gate is None or not self.gate.holds_cancel(order, reason):
            self._withdraw(order, order.qty, reason, None)
        return True

    def receive_expiry(self, order_id: i64) -> None:
        order: Order | None = self.orders.get(order_id)
        if order is None or order.state == DONE:
            return
        if self.per_step:
            self.expiries.append(order_id)
            self._changed()
        else:
            self._handle_cancel(order, EXPIRED)

    def receive_amend(self, request: Request) -> None:
        if self.clock.busy:
            self.clock.ask(request)
            return
        self.messages += 1
        caller: i64 = self.clock.enter(self.active._slot)
        finished: bint = False
        try:
            if self.per_step:
                self.amends.append(request)
            else:
                self._amend(request)
            self._changed()
            finished = True
        finally:
            self._finish(caller, finished)

    def _amend(self, request: Request) -> None:
        order: Order | None = self.orders.get(request.order_id)
        if order is None or order.state == DONE:
            request.sender.missed_cancels += 1
            if order is not None and request.change > 0:
                request.sender._release(order, request.change, None)
            return
        if self.gate is not None and self.gate.holds_amend(order, request):
            return
        if request.change < 0:
            self._withdraw(order, min(-request.change, order.qty), CANCELLED, None)
        if order.state == DONE or (request.change <= 0 and request.price == order.price):
            return
        placed: bint = order.state != SENT
        if placed:
            self._lift(order)
            self.announce(self.hear_cancel, ON_CANCEL, order, order.qty, AMENDED)
        order.qty += max(request.change, 0)
        order.price = request.price
        if placed:
            self._enter(order)

    def _changed(self) -> None:
        if not self.is_sealed:
            self._publish()  # all that its mechanism's on_change would do
        elif not self.per_step:
            self.active.on_change()
        elif self.batch_at <= self.batched_at:
            step: i64 = self.clock.step
            self.batch_at = (max(self.clock.now, self.batched_at + 1) + step - 1) // step * step
            self._wake_at(self.batch_at)

    def on_wake(self) -> None:
        """Handle one step's batch."""
        if self.clock.busy:
            self._refuse_hook("take in a batch")
        caller: i64 = self.clock.enter(self.active._slot)
        finished: bint = False
        try:
            self._take_batch()
            finished = True
        finally:
            self._finish(caller, finished)

    def _take_batch(self) -> None:
        self.batched_at = self.clock.now
        i: i64
        for i in range(0, self.cancels.size, 2):
            if not self._cancel(self.cancels.data[i], CANCELLED):
                sender: Account = self.accounts[self.cancels.data[i + 1]]
                sender.missed_cancels += 1
        for i in range(self.expiries.size):
            self._cancel(self.expiries.data[i], EXPIRED)
        self.cancels.size = self.expiries.size = 0
        if self.amends:
            for request in self.amends:
                self._amend(request)
            self.amends = []
        arrivals: Column = self.arrivals.drain()
        for i in range(arrivals.size):
            order: Order | None = self.orders.get(arrivals.data[i])
            if order is not None and order.state == SENT:
                self._admit(order)
        self.active.on_change()

    def _admit(self, order: Order) -> None:
        order.time = self.clock.now
        if not order.accepted:
            order.accepted = True
            order.accepted_at = order.time
            if order.lifetime:
                self.clock.queue.post(
                    order.time + order.lifetime, self._slot, EXPIRE, order.id, 0, 0
                )
        if order.is_stop and not self.closed and self._parks(order):
            if self.acknowledges:
                self._acknowledge(order)
            return
        if self.gate is not None and self.gate.holds_order(order):
            return
        if self.hear_order:
            if self.is_guarded:
                self.announce(self.hear_order, ON_ORDER, order, 0, 0)
            else:
                for listener in self.hear_order:
                    cython.cast(Listener, listener).on_order(order)
        if not (order.is_market or self.min_price <= order.price <= self.max_price):
            self.reject(order, "its price is outside the venue's range")
            return
        if order.post_only:
            best: Level | None = self.asks.best if order.side > 0 else self.bids.best
            if best is not None and order.side * (order.price - best.price) >= 0:
                self.reject(order, "it is post-only and would have traded")
                return
        if self.closed:
            self.reject(order, "the venue has closed")
        elif self.gate is None or not self.gate.refuses(order):
            if self.acknowledges:
                self._acknowledge(order)
            self.active.on_order(order)

    def _acknowledge(self, order: Order) -> None:
        account: Account = self.owner(order)
        if account._hears_accepts and not order.acknowledged:
            order.acknowledged = True
            account._notify("on_accept", (order.id,), account._receipt_delay)

    def _parks(self, order: Order) -> bint:
        """Hold a stop order out of sight unless a trade has reached its trigger."""
        if order.triggered or order.side * (self.last_price - order.trigger) >= 0:
            order.triggered = True
            return False
        if self.buy_stops is None:
            self.buy_stops = BookSide(-1, self.orders)
            self.sell_stops = BookSide(1, self.orders)
        order.state = WAITING
        (self.buy_stops if order.side > 0 else self.sell_stops).add(order, order.trigger)
        return True

    def _trip_stops(self) -> None:
        self._trip(self.buy_stops, 1)
        self._trip(self.sell_stops, -1)

    def _trip(self, stops: BookSide, side: i64) -> None:
        while stops.best is not None and side * (self.last_price - stops.best.price) >= 0:
            order: Order = self.orders.at(stops.best.head)
            self._lift(order)
            order.triggered = True
            self.clock.defer(self.request(TRIGGER, self.owner(order), order.id))

    def execute(self, order_id: i64, qty: i64, taker: Account) -> int:
        """Trade up to `qty` of one resting order with `taker`, whatever its place in the queue.

        Return how much traded. For replaying a record that names the order that was hit.
        """
        resting: Order | None = self.orders.get(order_id)
        if taker is None or taker._orders is not self.orders:
            raise ValueError("the taker must have an account at this venue")
        if self.clock.hearing:
            self._refuse_hook("execute an order")
        if resting is None or resting.state != RESTING or qty < 1 or self.halted:
            return 0
        qty = min(qty, resting.qty)
        order: Order = self.orders.create()
        order.side, order.price, order.qty = -resting.side, resting.price, qty
        order.immediate = order.accepted = True
        order.time = order.accepted_at = order.sent_at = self.clock.now
        taker._track(order)
        self.messages += 1
        if self.hear_order:
            self.announce(self.hear_order, ON_ORDER, order, 0, 0)
        buy, sell = (order, resting) if order.side > 0 else (resting, order)
        self.trade(buy, sell, qty, self.cost(resting.price, qty), order.side)
        self._changed()
        return qty

    def reduce_level(self, side: i64, price: i64, qty: i64, owner: Account) -> int:
        """Cancel up to `qty` of one account's orders at a price, oldest first.

        Return how much went. For replaying a record whose orders at that price are unknown.
        """
        if self.clock.hearing:
            self._refuse_hook("reduce a level")
        book: BookSide = self.bids if side > 0 else self.asks
        level: Level | None = book.find(price)
        order: Order | None = None if level is None else book.oldest(level)
        left: i64 = qty
        while order is not None and left > 0:
            following: Order | None = book.behind(order)
            if self.owner(order) is owner:
                cut: i64 = min(left, order.qty)
                self._withdraw(order, cut, CANCELLED, None)
                left -= cut
            order = following
        self.messages += 1
        self._changed()
        return qty - left


class Request(Task):
    """A request that is kept for later. An amendment carries a change in size and a price."""

    if not cython.compiled:
        venue: Venue
        sender: Account
        action = order_id = change = price = serial = 0

    def _perform(self) -> None:
        if self.action == AMEND:
            self.venue.clock.begin(self.venue._slot)
            self.venue.receive_amend(self)
        else:
            self.venue._receive(self.action, self.order_id, self.sender._index, 0)
