# cython: nonecheck=False
"""The orders of a recorded market, kept in a venue's book where others can trade with them."""

import cython
from cython import bint, longlong as i64

from orderlab.data.orders.book import Book
from orderlab.data.orders.queues import Queue
from orderlab.engine.book import BookSide
from orderlab.engine.column import Column
from orderlab.engine.desk import Desk
from orderlab.engine.orders import Level, Order
from orderlab.engine.venue import Venue
from orderlab.traders.recorded.pause import Pause

if not cython.compiled:
    from orderlab.data.orders.codes import (
        AUCTION,
        HIDDEN,
        LEFT,
        NEWER,
        NONE,
        PLACED,
        PRICE,
        SIDE,
        SINCE,
        SNAPSHOT,
        TRADING,
    )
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
        resting: Column = self._all_entries()
        at: i64
        for at in range(resting.size):
            self._rest(resting.data[at], self.entries.data[resting.data[at] + LEFT])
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

    def _rest(self, entry: i64, qty: i64) -> None:
        cells = self.entries.data
        order: Order = self._order(cells[entry + SIDE], cells[entry + PRICE], qty)
        cells[entry + PLACED] = order.id
        if self.venue.hear_order:
            self.venue.announce(self.venue.hear_order, ON_ORDER, order, 0, 0)
        self.venue.rest(order)

    def _placed(self, entry: i64) -> None:
        if self.is_live:
            cells = self.entries.data
            side: i64 = cells[entry + SIDE]
            price: i64 = cells[entry + PRICE]
            left: i64 = cells[entry + LEFT]
            best: Level | None = self.venue.asks.best if side > 0 else self.venue.bids.best
            meets: bint = best is not None and side * (price - best.price) >= 0
            # Recorded orders never trade with each other unless the record says so.
            if (self.is_plain and not meets) or self.pause is None or self.pause.is_on:
                self._rest(entry, left)
            elif not self._crosses(side, price):
                cells[entry + PLACED] = self.desk.limit(side, price, left)
            else:
                if self.is_plain:
                    left -= self._divert(-side, 1000 * price, left, NEVER, 0, False)
                if left:
                    self._rest(entry, left)

    def _shrunk(self, entry: i64, qty: i64, executed: bint) -> None:
        if self.is_live:
            venue: Venue = self.venue
            cells = self.entries.data
            placed: i64 = cells[entry + PLACED]
            order: Order | None = venue.orders.get(placed)
            wanted: i64 = 0 if order is None else max(order.qty - qty, 0)
            if executed and not venue.halted:
                fine_price: i64 = 1000 * cells[entry + PRICE]
                since: i64 = cells[entry + SINCE]
                qty -= self._divert(cells[entry + SIDE], fine_price, qty, since, placed, False)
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
            cells = self.entries.data
            entry: i64 = queue.oldest
            while entry:
                if cells[entry + SINCE] < since:
                    since, placed = cells[entry + SINCE], cells[entry + PLACED]
                entry = cells[entry + NEWER]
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
