"""The base class of rules that a venue applies on top of its mechanism."""

from __future__ import annotations

import cython
from cython import bint, longlong as i64

from orderlab.engine.account import Account
from orderlab.engine.clock import Clock, Task
from orderlab.engine.gate import Gate
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order
from orderlab.engine.part import Part, overrides
from orderlab.engine.venue import Request, Venue
from orderlab.errors import InputError

if not cython.compiled:
    from orderlab.engine.native import (
        CANCEL,
        CASH_PER_TICK,
        DELIVER,
        EXPIRE,
        EXPIRED,
        LAPSED,
        RESTING,
        TRIGGER,
    )

FEES_GROUP = "(fees)"


class Safeguard(Observer):
    """Hears what an observer hears, and may also refuse, delay and charge.

    Override the questions that you need. Its wake-ups come first in an instant.
    """

    if not cython.compiled:
        _account: Account | None = None

    def _watch(self, venue: Part, name: str) -> None:
        Observer._watch(self, venue, name)
        self._phase = DELIVER
        self.venue.is_guarded = True
        if self.venue.gate is None:
            self.venue.gate = Gatekeeper(self.venue)
        cython.cast(Gatekeeper, self.venue.gate)._enlist(self)

    def objection(self, order: Order) -> str | None:
        """Say why an incoming order is refused, or None to let it in. Its trader is told."""
        return None

    def fill_objection(self, order: Order, price: float) -> str | None:
        """Say why an incoming order may not trade next at this price in ticks, or None.

        Continuous trading asks before each fill. What is left of the order is then refused, or
        waits for the auction if the venue has halted.
        """
        return None

    def order_wait(self, order: Order) -> i64:
        """Return how many nanoseconds an incoming order must wait outside the book."""
        return 0

    def cancel_wait(self, order: Order) -> i64:
        """Return how much longer a resting order must stay as it is. It is then asked again."""
        return 0

    def note_action(self) -> None:
        """Say that the rule has acted. Refusals, waits, fees and evictions say so unasked."""
        _mark(self.venue, self.name)

    def charge(self, order: Order, fee: float) -> None:
        """Move a fee in ticks from an order's owner to this rule's account; below 0, a rebate."""
        if order is None:
            raise TypeError("expected an order, not None")
        if self._account is None:
            self._account = Account()
            self._account.name, self._account.group = self.name, FEES_GROUP
            self.venue.fee_accounts.append(self._account)
        if fee:
            _mark(self.venue, self.name)
        before: i64 = self._account.settled_cash
        self.venue.owner(order)._pay(self._account, fee * CASH_PER_TICK)
        paid: float = self._account.settled_cash - before
        if paid:
            self.venue.valuation.charge(order, paid / CASH_PER_TICK)

    @property
    def collected(self) -> float:
        """Fees less rebates so far, in cash."""
        cash: float = 0 if self._account is None else self._account.settled_cash
        return cash / CASH_PER_TICK * self.venue.tick_value

    def evict(self, orders: list[Order], why: str) -> None:
        """Take resting orders out of the book, and tell their traders why.

        Called from a hook, it waits until the match is over, and takes what then rests of them.
        """
        order: Order
        if self._joined().hearing:
            self.clock.later(self._evict_rest, (list(orders), why))
            return
        for order in orders:
            if order.state != RESTING or self.venue.orders.get(order.id) is not order:
                raise ValueError("only a resting order of this venue can be evicted")
            self.venue._withdraw(order, order.qty, LAPSED, why)
        if orders:
            _mark(self.venue, self.name)
            self.venue._changed()

    def _evict_rest(self, orders: list[Order], why: str) -> None:
        order: Order
        for order in orders:
            if order.state == RESTING:
                self.evict([order], why)


@cython.cfunc
def _mark(venue: Venue, rule: str) -> None:
    """Among the things that a venue's parts share, a rule's name means that it has acted."""
    venue.observers[rule] = True


def note_action(venue: Venue, rule: str) -> None:
    _mark(venue, rule)


def has_acted(safeguard: Safeguard) -> bool:
    return safeguard.name in safeguard.venue.observers


class Gatekeeper(Gate):
    """Combines a venue's safeguards: orders wait the sum of their times, cancels the longest."""

    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.objectors: list[Safeguard] = []
        self.fill_objectors: list[Safeguard] = []
        self.order_holders: list[Safeguard] = []
        self.cancel_holders: list[Safeguard] = []

    def _enlist(self, safeguard: Safeguard) -> None:
        for question, asked in (
            ("objection", self.objectors),
            ("fill_objection", self.fill_objectors),
            ("order_wait", self.order_holders),
            ("cancel_wait", self.cancel_holders),
        ):
            if overrides(safeguard, Safeguard, question):
                asked.append(safeguard)
        if self.fill_objectors:
            self.venue.fill_gate = self

    def _ask(self, safeguard: Safeguard) -> None:
        self.venue.clock.hearing = True
        self.venue.clock.acting = safeguard._slot

    def _answered(self) -> None:
        self.venue.clock.hearing = False
        self.venue.clock.acting = self.venue.active._slot

    def holds_order(self, order: Order) -> bint:
        if order.delayed:
            order.delayed = False
            return False
        wait: i64 = 0
        safeguard: Safeguard
        for safeguard in self.order_holders:
            self._ask(safeguard)
            own: i64 = safeguard.order_wait(order)
            self._answered()
            if own > 0:
                _mark(self.venue, safeguard.name)
                wait += min(own, cython.cast(i64, 4.1e18) - wait)
        if wait:
            order.delayed = True
            self._hold(self.venue.request(TRIGGER, self.venue.owner(order), order.id), wait, 0)
        return wait != 0

    def refuses(self, order: Order) -> bint:
        safeguard: Safeguard
        for safeguard in self.objectors:
            self._ask(safeguard)
            why: str | None = safeguard.objection(order)
            self._answered()
            if why is not None:
                _mark(self.venue, safeguard.name)
                self.venue.reject(order, why)
                return True
        return False

    def stops_fill(self, order: Order, price: float) -> bint:
        safeguard: Safeguard
        for safeguard in self.fill_objectors:
            self._ask(safeguard)
            why: str | None = safeguard.fill_objection(order, price)
            self._answered()
            if why is not None:
                _mark(self.venue, safeguard.name)
                if not self.venue.halted:
                    self.venue.reject(order, why)
            if why is not None or self.venue.halted:
                return True
        return False

    def holds_cancel(self, order: Order, reason: i64) -> bint:
        wait: i64 = self._cancel_wait(order)
        if wait:
            action: i64 = EXPIRE if reason == EXPIRED else CANCEL
            request: Request = self.venue.request(action, self.venue.owner(order), order.id)
            self._hold(request, wait, action == CANCEL)
        return wait != 0

    def holds_amend(self, order: Order, amendment: Task) -> bint:
        request: Request = cython.cast(Request, amendment)
        if not request.serial:
            order.amendments += 1
            request.serial = order.amendments
        elif request.serial != order.amendments:  # a later one has the say on the price
            request.price = order.price
        wait: i64 = self._cancel_wait(order)
        if wait:
            self._hold(request, wait, 1)
        return wait != 0

    def _cancel_wait(self, order: Order) -> i64:
        wait: i64 = 0
        safeguard: Safeguard
        if order.state == RESTING:
            for safeguard in self.cancel_holders:
                self._ask(safeguard)
                own: i64 = safeguard.cancel_wait(order)
                self._answered()
                if own > 0:
                    _mark(self.venue, safeguard.name)
                    wait = max(wait, own)
        return wait

    def _hold(self, request: Request, wait: i64, counted: i64) -> None:
        if not 0 < wait <= 4e18:
            raise InputError("safeguards would hold a request for over 4e18 ns; shorten the wait")
        held: Held = Held.__new__(Held)
        held.request, held.counted = request, counted
        clock: Clock = self.venue.clock
        clock.send(clock.now + wait, DELIVER, held)


class Held(Task):
    """A request that comes to the venue a second time. `counted` keeps it to one message."""

    if not cython.compiled:
        request: Request
        counted = 0

    def _perform(self) -> None:
        self.request.venue.messages -= self.counted
        self.request._perform()
