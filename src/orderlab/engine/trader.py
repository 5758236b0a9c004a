"""The base class of every trader, compiled or not."""

from collections.abc import Iterable
from typing import ClassVar

import cython

from orderlab.engine.broadcast import MarketTrade
from orderlab.engine.desk import Desk
from orderlab.engine.latency import Latency


class Trader(Desk):
    """Subclass it and write `on_wake`, which is first called at time 0.

    Act with `limit`, `market`, `stop`, `cancel`, `cancel_all` and `amend`, and ask for the next
    turn with `wake_in`. Look at `now`, `best_bid`, `best_ask`, `position`, `pending` and `cash`,
    at the depth with `levels`, and draw from `rng`. Prices are whole ticks and times are
    nanoseconds.

    `intention` is a side that the trader has in mind, or 0. Its neighbours may read it.
    """

    # One object stands for `members` interchangeable traders, whatever the group's count.
    is_crowd = False
    # Without a schedule of its own, it is given a turn in every step.
    acts_each_step = False
    # Whether the venue keeps a feed for it. By default it does for every class of a user's.
    reads_feed: ClassVar[bool | None] = None

    if not cython.compiled:
        intention = 0
        _scheduled = False
        _desks: dict[str, Desk] | None = None

    def repeat_in(self, delay: float) -> None:
        """Like `wake_in`, unless a schedule gives this trader its turns."""
        if not self._scheduled:
            self.wake_in(delay)

    def on_accept(self, order_id: int) -> None:
        """Called when word arrives that the venue has taken an order, before any fill of it."""

    def on_cancelled(self, order_id: int) -> None:
        """Called when word arrives that the rest of an order was cancelled, expired or lapsed."""

    def on_market_trade(self, trade: MarketTrade) -> None:
        """Called for everyone's trades, its own too, as it sees them on the tape."""

    def on_book_change(self) -> None:
        """Called when it sees the size at any price change. Look with `levels`."""

    def on_halt(self, venue: str, until: int) -> None:
        """Called when it sees a venue halt. Orders then wait for the auction at `until`."""

    def on_reopen(self, venue: str) -> None:
        """Called when it sees that a halt's auction has cleared and trading has resumed."""

    def conduct_orders(self) -> Iterable[int | tuple[str, int]] | None:
        """List the orders that `conduct` labels, as ids or (venue, id); None stands for all."""
        return None

    def at(self, venue: str, latency: int | Latency | None = None) -> Desk:
        """Return this trader's desk at any venue: the same view and requests, its own account.

        The first call opens it, with the trader's own delays unless others are given. Make that
        call in `on_start`, so that delayed quotes are kept from the beginning.
        """
        self._joined()
        if venue == self.venue.name:
            return self
        if self._desks is None:
            self._desks = {}
        if venue not in self._desks:
            other = self.venue.neighbour(venue)
            delays = self.latency if latency is None else Latency.of(latency)
            desk: Desk = Desk()
            desk._join(self.clock, self.name, f"{self.rng.name}@{venue}")
            desk.group, desk.members = self.group, self.members
            desk._seat(other, self, delays)
            self._desks[venue] = desk
        return self._desks[venue]
