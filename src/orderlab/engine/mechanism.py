"""The base class of trading mechanisms."""

from __future__ import annotations

import cython

from orderlab.engine.market import Market
from orderlab.engine.orders import Order
from orderlab.engine.part import Part


class Mechanism(Part):
    """Decides when and how a venue's book clears, and when its quote is published.

    Its wake-ups come after every trader of the same instant has acted. Market orders carry a
    price beyond every limit, so they rank first; none may be in the book when it is published.

    While the venue is halted it gets no orders, and its wake-ups wait for the reopening.
    """

    venue: Market

    # Whether its `on_change` only publishes. A subclass must say so again.
    shows_all = False

    if not cython.compiled:
        stand_in: Mechanism | None = None
        missed_wakes = 0

    def _perform(self) -> None:
        if self.stand_in is None:
            Part._perform(self)
        else:
            self.missed_wakes += 1

    def on_order(self, order: Order) -> None:
        """Trade, rest or withdraw all of an incoming order."""
        raise NotImplementedError

    def on_change(self) -> None:
        """Called after each request has been handled, or after each step's batch of them."""

    def on_reopen(self) -> None:
        """Called when a halt has ended, and its auction has traded all that crossed."""

    def self_trade_rule(self) -> str:
        """Return what a halt's auction does with an order that crosses its trader's own."""
        return "allow"

    def hand_over(self, order: Order) -> None:
        """Leave what is left of an incoming order to the auction, once `venue.halted` is set.

        A mechanism that does not look finishes the order or the batch that it has in hand.
        """
        if self.stand_in is None:
            raise ValueError("an order can be handed over only while the venue is halted")
        self.stand_in.on_order(order)
