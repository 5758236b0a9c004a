# cython: nonecheck=False
"""The orders of a recorded market, kept in a venue's book where others can trade with them."""

import cython
from cython import bint, longlong as i64

from orderlab.data.orders.book import Book
from orderlab.data.orders.queues import Entry, Queue
from orderlab.engine.book import BookSide
from orderlab.engine.desk import Desk
from orderlab.engine.orders import Level, Order
from orderlab.engine.venue import Venue
from orderlab.traders.recorded.pause import Pause

if not cython.compiled:
    from orderlab.data.orders.codes import AUCTION, HIDDEN, NONE, SNAPSHOT, TRADING
    from orderlab.engine.native import CANCELLED, DONE, ON_ORDER, RESTING

    NEVER = 2**63 - 1


class VenueBook(Book):
    """Each recorded share is in the venue's book once, so it can trade once.

    The venue has less of an entry than the record does if others have taken some.

    Attributes:
        diverted: Recorded size that traded with other traders' resting orders instead.
        pauses: How often trading stopped because the record was halted or crossed.
    """

    def seat(self, desk: Desk, origin: i64) -> None:
        """`origin` is the record's time at the start of the run."""
        self.desk, self.venue, self.origin = desk, desk.venue, origin
        self.pause: Pause | None = Pause(desk.venue)
        self.is_live = self.is_plain = False
        self.diverted = self.pauses = 0

    def _go_live(self) -> None:
        """Put the book that earlier events have built into the venue."""
        venue: Venue = self.venue
        self.is_live = True
        self.is_plain = getattr(venue.mechanism, "kind", "continuous") == "continuous" and not (
            venue.per_step or venue.request_delay or venue.gate is not None
        )
        while venue.orders.count == 0 and venue.orders.mask < 6 * self.named.count:
            venue.orders._grow()  # which is quick while there is nothing to move
        queue: Queue
        entry: Entry
        for queue in self.bids.queues + self.asks.queues:
            for entry in queue.entries:
                if entry.left:
                    self._rest(entry, entry.left)
        self._show()

    def _order(self, side: i64, price: i64, qty: i64) -> Order:
        """Make an order that the venue has accepted."""
        venue: Venue = self.venue
        self.desk._count(qty)
        order: Order = venue.orders.create()
        order.side, order.price, order.qty, order.accepted = side, price, qty, True
        order.time = order.accepted_at = order.sent_at = venue.clock.now
        self.desk._track(order)
        venue.messages += 1
        return order

    def _rest(self, entry: Entry, qty: i64) -> None:
        order: Order = self._order(entry.side, entry.price, qty)
        entry.placed = order.id
        if self.venue.hear_order:
            self.venue.announce(self.venue.hear_order, ON_ORDER, order, 0, 0)
        self.venue.rest(order)

    def _placed(self, entry: Entry) -> None:
        if self.is_live:
            side: i64 = entry.side
            best: Level | None = self.venue.asks.best if side > 0 else self.venue.bids.best
            meets: bint = best is not None and side * (entry.price - best.price) >= 0
            # Recorded orders never trade with each other unless the record says so.
            if (self.is_plain and not meets) or self.pause is None or self.pause.is_on:
                self._rest(entry, entry.left)
            elif not self._crosses(side, entry.price):
                entry.placed = self.desk.limit(side, entry.price, entry.left)
            else:
                left: i64 = entry.left
                if self.is_plain:
                    left -= self._divert(-side, 1000 * entry.price, left, NEVER, 0, False)
                if left:
                    self._rest(entry, left)

    def _shrunk(self, entry: Entry, qty: i64, executed: bint) -> None:
        if self.is_live:
            venue: Venue = self.venue
            order: Order | None = venue.orders.get(entry.placed)
            wanted: i64 = 0 if order is None else max(order.qty - qty, 0)
            if executed and not venue.halted:
                fine_price: i64 = 1000 * entry.price
                qty -= self._divert(entry.side, fine_price, qty, entry.since, entry.placed, False)
                if qty and order is not None and order.state == RESTING:
                    self._trade(order, min(qty, order.qty), fine_price, True)
            if order is not None and order.state != DONE and order.qty > wanted:
                venue.messages += 1
                venue._withdraw(order, order.qty - wanted, CANCELLED, None)

    def _trade(self, resting: Order, qty: i64, fine_price: i64, has_aggressor: bint) -> None:
        venue: Venue = self.venue
        taker: Order = self._order(-resting.side, resting.price, qty)
        taker.immediate = True
        if venue.hear_order:
            venue.announce(venue.hear_order, ON_ORDER, taker, 0, 0)
        cash: i64 = venue.cost(fine_price / 1000.0, qty)
        if taker.side > 0:
            venue.trade(taker, resting, qty, cash, has_aggressor)
        else:
            venue.trade(resting, taker, qty, cash, -1 if has_aggressor else 0)

    def _divert(
        self, side: i64, fine_price: i64, qty: i64, since: i64, placed: i64, in_auction: bint
    ) -> i64:
        """Give an execution to other traders' orders that rank before it; return how much went.

        They are those at a better price, and at the same price those before (`since`, `placed`).
        """
        venue: Venue = self.venue
        if len(venue.accounts) == 1:
            return 0
        book: BookSide = venue.bids if side > 0 else venue.asks
        ahead: list[Order] = []
        order: Order | None
        level: Level | None = book.best
        while level is not None and side * (1000 * level.price - fine_price) >= 0:
            order = book.oldest(level)
            while order is not None:
                if 1000 * level.price == fine_price:
                    time: i64 = order.time + self.origin
                    if time > since or (time == since and order.id >= placed):
                        break
                if order.owner != self.desk._index and not order.is_market:
                    ahead.append(order)
                order = book.behind(order)
            level = book.after(level)
        filled: i64 = 0
        other: Order
        for other in ahead:
            own_price: i64 = 1000 * other.price
            size: i64 = min(other.shown if own_price == fine_price else other.qty, qty - filled)
            if size and other.state == RESTING and not venue.halted:
                self._trade(other, size, fine_price if in_auction else own_price, not in_auction)
                filled += size
        self.diverted += filled
        return filled

    def _unshown(self, side: i64, fine_price: i64, qty: i64, flags: i64) -> None:
        if self.is_live and not self.venue.halted:
            if side >= 0:
                qty -= self._divert_unshown(1, fine_price, qty, flags)
            if side <= 0:
                qty -= self._divert_unshown(-1, fine_price, qty, flags)
            if qty and not flags & (HIDDEN | AUCTION):
                unseen: Order = self._order(side or 1, fine_price // 1000, qty)
                if self.venue.hear_order:
                    self.venue.announce(self.venue.hear_order, ON_ORDER, unseen, 0, 0)
                self._trade(unseen, qty, fine_price, side != 0)

    def _divert_unshown(self, side: i64, fine_price: i64, qty: i64, flags: i64) -> i64:
        """Shown orders rank before unshown size, but none passes a recorded order at its price."""
        since: i64 = NONE if flags & (SNAPSHOT | AUCTION) else NEVER
        placed: i64 = 0
        queue: Queue | None = self._side(side).find(fine_price // 1000)
        if queue is not None and since == NEVER:
            entry: Entry
            for entry in queue.entries:
                if entry.left and entry.since < since:
                    since, placed = entry.since, entry.placed
        return self._divert(side, fine_price, qty, since, placed, flags & AUCTION != 0)

    def _show(self) -> None:
        """Let others see the book, once an event is whole."""
        pause: Pause | None = self.pause
        if pause is not None:
            if self.is_crossed or self.state != TRADING:
                self.pauses += not pause.is_on
                pause.begin()
            elif pause.is_on:
                pause.end()
        self.venue._changed()
