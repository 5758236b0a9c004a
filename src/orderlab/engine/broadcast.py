"""Tell the traders who listen of trades and of changes in the book, each after its delay."""

from typing import NamedTuple

from cython import bint, longlong as i64

from orderlab.engine.account import Account
from orderlab.engine.feed import Feed
from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer


class MarketTrade(NamedTuple):
    """A trade on the public tape, which names nobody.

    Attributes:
        time: When it traded, in nanoseconds.
        price: In ticks.
        qty: The quantity traded.
        side: The taker's side: 1 if it bought, -1 if it sold, and 0 in an auction.
        venue: The name of the venue.
    """

    time: int
    price: float
    qty: int
    side: int
    venue: str

    @property
    def aggressor(self) -> int:
        """The same as `side`, under the name that the table of trades gives it."""
        return self.side


class Broadcast(Observer):
    """Readers are (account, delay). Nothing goes out before the venue publishes."""

    def __init__(self) -> None:
        self.tape_readers: list[tuple[Account, int]] = []
        self.book_readers: list[tuple[Account, int]] = []
        self.prints: list[MarketTrade] = []
        self.told_until = self.told_at = -1

    def subscribe(self, account: Account, delay: i64, to_tape: bint, to_book: bint) -> None:
        if to_tape:
            self.tape_readers.append((account, delay))
        if to_book:
            self.book_readers.append((account, delay))
            self.venue.keep_feed(delay, True)
            feed: Feed = self.venue.feed  # type: ignore[assignment]
            self.told_until = feed.ends.at(feed.ends.size - 1)

    def on_trade(self, trade: Trade) -> None:
        if self.tape_readers:
            venue = self.venue.name
            self.prints.append(
                MarketTrade(self.clock.now, trade.price, trade.qty, trade.aggressor, venue)
            )

    def on_publish(self, moved: bint) -> None:
        account: Account
        if self.prints:
            for account, delay in self.tape_readers:
                for trade in self.prints:
                    account._notify("on_market_trade", (trade,), delay)
            self.prints = []
        if self.book_readers:
            feed: Feed = self.venue.feed  # type: ignore[assignment]
            if feed.has_changed(self.told_until):
                for account, delay in self.book_readers:
                    if not delay or self.told_at != self.clock.now:  # it sees the instant's end
                        account._notify("on_book_change", (), delay)
                self.told_at = self.clock.now
            self.told_until = feed.pruned + feed.journal.size
