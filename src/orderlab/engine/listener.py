"""What a venue announces. Subclass `Observer` to hear it."""

import cython
from cython import bint, longlong as i64

from orderlab.engine.orders import Order
from orderlab.engine.part import Part

# By the `reason` given to on_cancel.
REASONS = ("cancelled", "expired", "lapsed", "amended", "self_trade", "rejected")


@cython.no_gc
@cython.freelist(4)
@cython.cclass
class Trade:
    """Two orders met.

    Attributes:
        buy: The buying `Order`.
        sell: The selling `Order`.
        price: In ticks; a midpoint trade's may be a fraction.
        qty: The quantity traded.
        aggressor: The side of the incoming order (the taker), or 0 in an auction.
    """

    if not cython.compiled:
        buy: Order
        sell: Order
        qty = aggressor = cash = 0
        price = 0.0


class Listener(Part):
    """The hooks run inside the venue's work. What they ask for waits until that is over."""

    if not cython.compiled:
        hears_early = False  # whether `on_trade` comes before the trade changes anything

    def _watch(self, venue: Part, name: str) -> None:
        raise NotImplementedError

    def on_order(self, order: Order) -> None:
        """An order has arrived, been amended or been triggered, and is about to be handled."""

    def on_rest(self, order: Order) -> None:
        """An order, or the next part of an iceberg, has joined the book."""

    def on_cancel(self, order: Order, qty: i64, reason: i64) -> None:
        """Some or all of an order has been withdrawn; `REASONS[reason]` says why."""

    def on_trade(self, trade: Trade) -> None:
        """Two orders have traded. The book and both accounts already show it."""

    def on_publish(self, moved: bint) -> None:
        """The venue has published its quote; `moved` says whether a best price changed."""

    def on_clear(self) -> None:
        """An auction has cleared and published."""
