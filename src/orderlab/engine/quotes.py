# cython: nonecheck=False, boundscheck=False, wraparound=False
"""What a venue publishes, and as much of its past as delayed traders need."""

from __future__ import annotations

import cython
from cython import bint, longlong as i64

from orderlab.engine.column import Column


@cython.freelist(16)
@cython.cclass
class Quote:
    """The public state of a venue, in ticks.

    Attributes:
        has_bid: Whether there is a bid. Without one, `bid` keeps its last value.
        has_ask: The same for `ask`.
        bid: The best bid.
        ask: The best ask.
        bid_size: The size shown at the best bid.
        ask_size: The size shown at the best ask.
        bid_depth: The size shown at all bids.
        ask_depth: The size shown at all asks.
        mid: Halfway between the best prices; NaN until there is one.
        last: The price of the last trade; NaN until there is one.
        volume: All that has traded so far.
        halted: Whether trading has stopped. Meanwhile the rest stands still.
    """

    if not cython.compiled:
        has_bid = has_ask = halted = False
        bid = ask = bid_size = ask_size = bid_depth = ask_depth = volume = 0
        mid = last = 0.0

    def copy(self) -> Quote:
        twin: Quote = Quote.__new__(Quote)
        twin.has_bid, twin.has_ask, twin.halted = self.has_bid, self.has_ask, self.halted
        twin.bid, twin.ask = self.bid, self.ask
        twin.bid_size, twin.ask_size = self.bid_size, self.ask_size
        twin.bid_depth, twin.ask_depth = self.bid_depth, self.ask_depth
        twin.volume, twin.mid, twin.last = self.volume, self.mid, self.last
        return twin

    def same(self, other: Quote) -> bint:
        return (
            self.bid_depth == other.bid_depth
            and self.ask_depth == other.ask_depth
            and self.bid == other.bid
            and self.ask == other.ask
            and self.bid_size == other.bid_size
            and self.ask_size == other.ask_size
            and self.volume == other.volume
            and self.halted == other.halted
            and not (self.mid < other.mid or self.mid > other.mid)
        )


class QuoteHistory:
    """The quotes of the last `span` nanoseconds, and the one that stood before them."""

    def __init__(self, first: Quote) -> None:
        self.span = 0
        self.prune_at = 64
        self.times = Column()
        self.times.append(-1)
        self.quotes = [first.copy()]

    def add(self, time: i64, quote: Quote) -> None:
        last: i64 = self.times.size - 1
        if quote.same(self.quotes[last]):
            return
        if self.times.data[last] == time:
            self.quotes[last] = quote.copy()
            return
        self.times.append(time)
        self.quotes.append(quote.copy())
        if self.times.size > self.prune_at:
            stale: i64 = max(self.times.count_up_to(time - self.span) - 1, 0)
            self.times.remove(0, stale)
            del self.quotes[:stale]
            self.prune_at = 64 + 2 * self.times.size

    def at(self, time: i64) -> Quote:
        quote: Quote = cython.cast(Quote, self.quotes[max(self.times.count_up_to(time) - 1, 0)])
        return quote
