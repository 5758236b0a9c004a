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
from orderlab.mechanisms.uncrossing import Outcome, Uncrossing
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
    reviewers: list[Any]

    def __init__(self, venue: Venue) -> None:
        self._join(venue.clock, venue.name, f"halt/{venue.name}")
        self._phase = CLEAR
        self.venue = self.host = venue
        self.auction = Uncrossing(venue, "exchange", "oldest", venue.mechanism.self_trade_rule())
        self.reviewers = []
        self.until = -1
        self.closing = self.unpublished = False
        self.spans = []
        venue.seal()

    def begin(
        self,
        until: i64,
        cause: str,
        closing: bint = False,
        mid_trade: bint = False,
        random_end: i64 = 0,
    ) -> None:
        """Halt until an auction at `until`. After a `closing` one, every order is refused.

        With `mid_trade`, the mechanism may still publish what it was doing. The auction comes up
        to `random_end` later than traders are told.
        """
        note_action(self.host, cause)
        end: i64 = self.drawn(until, random_end)
        if self.closing or (self.host.halted and end <= self.until and not closing):
            return
        if self.host.halted:
            self.spans[-1][1] = self.clock.now
        else:
            self.switch(True)
            self.unpublished = mid_trade
        self.closing = closing
        self.spans.append([self.clock.now, end, cause])
        self.end_at(end, until)
        self.auction.indicate()

    def is_closing(self) -> bool:
        return bool(self.closing)

    def add_reviewer(self, rule: Any) -> None:
        """Have `rule.review(price)` called before each auction that would trade."""
        self.reviewers.append(rule)

    def prolong(self, time: i64, cause: str, random_end: i64 = 0) -> None:
        """In a review, put the auction off."""
        note_action(self.host, cause)
        if self.spans[-1][2] != cause:
            self.spans.append([self.clock.now, 0, cause])
        self.end_at(self.drawn(self.clock.now + time, random_end), self.clock.now + time)

    def shut(self, until: i64, cause: str, mid_trade: bint = False) -> None:
        """End the day with no auction."""
        self.begin(until, cause, True, mid_trade)
        self.host.closed = True
        self.auction.indicate(is_over=True)

    @cython.cfunc
    def drawn(self, until: i64, random_end: i64) -> i64:
        return until + self.rng.integers(0, random_end + 1) if random_end else until

    @cython.cfunc
    def end_at(self, end: i64, announced: i64) -> None:
        self.until = end
        self.spans[-1][1] = end
        self.wake_at(end)
        self.clock.defer(News(self.host, "on_halt", (self.host.name, announced)))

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
        self.catch_up()
        if self.host.closed:
            self.host.reject(order, "the venue has closed")
        else:
            self.auction.collect(order)

    @cython.ccall
    def on_change(self) -> None:
        self.catch_up()
        self.auction.indicate(self.host.closed)

    @cython.cfunc
    def catch_up(self) -> None:
        if self.unpublished:
            self.unpublished = False
            self.host.mechanism.on_change()

    @cython.ccall
    def on_wake(self) -> None:
        if self.clock.now != self.until or self.host.closed or not self.host.halted:
            return
        if self.reviewers:
            outcome: Outcome = self.auction.dry_run()
            for rule in self.reviewers if outcome.volume else ():
                rule.review(outcome.price)
                if self.clock.now != self.until:
                    return
        self.unpublished = False
        self.adopt(self.venue.bids)
        self.adopt(self.venue.asks)
        self.auction.clear()
        self.auction.indicate(self.closing or self.clock.now == self.until)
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


def venues_beside(venue: Venue) -> list[Venue]:
    """Every venue of the run, this one too."""
    return list(venue.clock.venues.values())


def halt_spans(venue: Venue, cause: str | None = None) -> list[tuple[int, int]]:
    """The start and end of this venue's halts so far, or of those that one rule caused."""
    if Halt not in venue.observers:
        return []
    halt: Halt = venue.observers[Halt]
    now = venue.clock.now
    return [(start, min(end, now)) for start, end, why in halt.spans if cause in (None, why)]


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
