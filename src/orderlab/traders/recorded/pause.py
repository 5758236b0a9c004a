"""What stands in for a venue's mechanism while its record is halted or crossed."""

import cython
from cython import bint

from orderlab.engine.mechanism import Mechanism
from orderlab.engine.orders import Order
from orderlab.engine.venue import Venue

if not cython.compiled:
    from orderlab.engine.native import SENT


class Pause(Mechanism):
    """The quote stands still, and new orders wait outside the book.

    Unlike a safeguard's halt it ends with no auction, since the record says what traded.
    """

    def __init__(self, venue: Venue) -> None:
        self.venue = self.host = venue
        self._slot = venue.mechanism._slot
        self.waiting: list[Order] = []
        self.is_on = False

    def on_order(self, order: Order) -> None:
        self.waiting.append(order)

    def begin(self) -> None:
        self.is_on = True
        if self.host.active is self.host.mechanism:  # or else a safeguard's halt is in charge
            self.host.seal()
            self.host.active = self.host.mechanism.stand_in = self
            self._show(True)

    def end(self) -> None:
        venue: Venue = self.host
        self.is_on = False
        if venue.active is self:
            venue.active, venue.mechanism.stand_in = venue.mechanism, None
            self._show(False)
            while venue.mechanism.missed_wakes:
                venue.mechanism.missed_wakes -= 1
                venue.mechanism.wake_in(0)
        waiting, self.waiting = self.waiting, []
        order: Order
        for order in waiting:
            if order.state == SENT:
                best = venue.asks.best if order.side > 0 else venue.bids.best
                if venue.closed:
                    venue.reject(order, "the venue has closed")
                elif order.post_only and best and order.side * (order.price - best.price) >= 0:
                    venue.reject(order, "it is post-only and would have traded")
                else:
                    venue.active.on_order(order)

    def _show(self, halted: bint) -> None:
        self.host.quote.halted = halted
        if self.host.history is not None:
            self.host.history.add(self.host.clock.now, self.host.quote)
