"""A stop in trading that ends with an auction. A venue's safeguards share one."""

from typing import Any

import cython
import numpy as np
from cython import bint, longlong as i64

from orderlab.engine.account import Account
from orderlab.engine.book import BookSide
from orderlab.engine.clock import Task
from orderlab.engine.mechanism import Mechanism
from orderlab.engine.orders import Level, Order
from orderlab.engine.safeguard import note_action
from orderlab.engine.venue import Venue
from orderlab.mechanisms.uncrossing import Uncrossing
from orderlab.undefined import Columns

if not cython.compiled:
    from orderlab.engine.native import CLEAR


@cython.cclass
class Halt(Mechanism):
    """Stands in for a venue's mechanism: orders gather unseen, and the quote stands still.

    Halts that overlap are one halt, which ends with the last of them or at the close.
    """

    host: Venue
    auction: Uncrossing
    until: i64
    closing: bint
    unpublished: bint
    spans: list[list[Any]]

    def __init__(self, venue: Venue) -> None:
        self._join(venue.clock, venue.name, f"halt/{venue.name}")
        self._phase = CLEAR
        self.venue = self.host = venue
        self.auction = Uncrossing(venue)
        self.until = -1
        self.closing = self.unpublished = False
        self.spans = []
        venue.seal()

    def begin(self, until: i64, cause: str, closing: bint = False, mid_trade: bint = False) -> None:
        """Halt until an auction at `until`. After a `closing` one, every order is refused.

        With `mid_trade`, the mechanism may still publish what it was doing.
        """
        note_action(self.host, cause)
        if self.closing or (self.host.halted and until <= self.until and not closing):
            return
        if self.host.halted:
            self.spans[-1][1] = self.clock.now
        else:
            self.switch(True)
            self.unpublished = mid_trade
        self.until, self.closing = until, closing
        self.spans.append([self.clock.now, until, cause])
        self.wake_at(until)
        self.clock.defer(News(self.host, "on_halt", (self.host.name, until)))

    @cython.cfunc
    def switch(self, halted: bint) -> None:
        venue: Venue = self.host
        venue.halted = venue.quote.halted = halted
        venue.active = self if halted else venue.mechanism
        venue.mechanism.stand_in = self if halted else None
        if venue.history is not None:
            venue.history.add(self.clock.now, venue.quote)

    @cython.ccall
    def on_order(self, order: Order) -> None:
        self.on_change()
        self.auction.collect(order)

    @cython.ccall
    def on_change(self) -> None:
        if self.unpublished:
            self.unpublished = False
            self.host.mechanism.on_change()

    @cython.ccall
    def on_wake(self) -> None:
        if self.clock.now != self.until or self.host.closed or not self.host.halted:
            return
        self.unpublished = False
        self.adopt(self.venue.bids)
        self.adopt(self.venue.asks)
        self.auction.clear()
        if self.closing:
            self.host.closed = True
        elif self.clock.now == self.until:  # unless one of its own trades has prolonged it
            self.reopen()

    @cython.cfunc
    def adopt(self, book: BookSide) -> None:
        """Market orders that were waiting for the mechanism's own auction lapse with ours."""
        level: Level | None = book.best
        while level is not None:
            order: Order | None = book.oldest(level)
            while order is not None:
                if order.immediate:
                    self.auction._immediate.append(order.id)
                order = book.behind(order)
            level = book.after(level)

    @cython.cfunc
    def reopen(self) -> None:
        self.switch(False)
        mechanism: Mechanism = self.host.mechanism
        mechanism.on_reopen()
        while mechanism.missed_wakes:
            mechanism.missed_wakes -= 1
            mechanism.wake_in(0)
        self.clock.defer(News(self.host, "on_reopen", (self.host.name,)))


@cython.cclass
class News(Task):
    """A call of a hook of every trader at a venue, each as late as its quotes."""

    venue: Venue
    hook: str
    arguments: tuple[object, ...]

    def __init__(self, venue: Venue, hook: str, arguments: tuple[object, ...]) -> None:
        self.venue, self.hook, self.arguments = venue, hook, arguments

    @cython.cfunc
    def _perform(self) -> None:
        account: Account
        for account in self.venue.accounts:
            account.tell_news(self.hook, self.arguments)


def halt_of(venue: Venue) -> Halt:
    if Halt not in venue.observers:
        venue.observers[Halt] = Halt(venue)
    halt: Halt = venue.observers[Halt]
    return halt


def halts_table(venue: Venue) -> Columns:
    """The halts of every venue in this one's run. `end` may lie after the run's."""
    rows = []
    other: Venue
    for other in venue.clock.venues.values():
        if Halt in other.observers:
            rows += [(*span, other.name) for span in cython.cast(Halt, other.observers[Halt]).spans]
    rows.sort()
    types = {"start": np.int64, "end": np.int64, "cause": str, "venue": str}
    return {name: np.array([row[i] for row in rows], types[name]) for i, name in enumerate(types)}
