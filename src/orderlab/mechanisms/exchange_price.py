"""The price of an auction as exchanges set it, and its publication during the call."""

import cython
from cython import longlong as i64
from cython.cimports.libc.math import floor, isnan

from orderlab.engine.account import Account
from orderlab.engine.book import BookSide
from orderlab.engine.indicative import Indicative, IndicativeLog
from orderlab.engine.market import Market
from orderlab.engine.orders import Level
from orderlab.engine.subclasses import is_shipped
from orderlab.mechanisms.valid_prices import ValidPrices

if not cython.compiled:
    from orderlab.engine.orders import MAX_PRICE


@cython.cfunc
def _size(level: Level | None) -> i64:
    return 0 if level is None else level.shown + level.hidden


@cython.cfunc
def _limit(book: BookSide) -> int | None:
    """The best price that is not a market order's."""
    level: Level | None = book.best
    if level is not None and abs(level.price) > MAX_PRICE:
        level = book.after(level)
    return None if level is None else level.price


@cython.cfunc
def _willing(book: BookSide, price: float) -> i64:
    total: i64 = 0
    level: Level | None = book.best
    while level is not None and book.sign * (level.price - price) >= 0:
        total += _size(level)
        level = book.after(level)
    return total


def exchange_price(venue: Market, prior_close: float) -> float | None:
    """Most volume, then least surplus, then toward the surplus, then nearest the last price.

    Every tick is a candidate. Volume is greatest between the limits of the last pair, and there
    is no surplus strictly between the best bid and the best ask that are left over.
    """
    bid: Level | None = venue.bids.best
    ask: Level | None = venue.asks.best
    if bid is None or ask is None or bid.price < ask.price:
        return None
    buying: i64 = _size(bid)
    selling: i64 = _size(ask)
    low: i64 = 0
    high: i64 = 0
    while bid is not None and ask is not None and bid.price >= ask.price:
        low, high = ask.price, bid.price
        paired: i64 = min(buying, selling)
        buying, selling = buying - paired, selling - paired
        if not buying:
            bid = venue.bids.after(bid)
            buying = _size(bid)
        if not selling:
            ask = venue.asks.after(ask)
            selling = _size(ask)
    # Market orders that are left over add the same surplus to every price.
    if bid is not None and bid.price > MAX_PRICE:
        bid = venue.bids.after(bid)
    if ask is not None and ask.price < -MAX_PRICE:
        ask = venue.asks.after(ask)
    valid = venue.shared(ValidPrices)
    grid: i64 = valid.grid
    low, high = max(low, valid.lowest), min(high, valid.highest)
    first: i64 = low if bid is None else max(low, bid.price + grid)
    last: i64 = high if ask is None else min(high, ask.price - grid)
    if first > high:  # buyers are left over at every price
        return high
    if last < low:
        return low
    if first > last:  # buyers are left over at one price, and sellers at the next
        if buying != selling:
            return last if buying < selling else first
        first, last = last, first
    reference: float = venue.last_price
    if isnan(reference):
        reference = venue.quote.mid if isnan(prior_close) else prior_close
    if isnan(reference):
        ends = [end for end in (first, last) if abs(end) + grid <= MAX_PRICE]
        if not ends:
            return None
        reference = sum(ends) / len(ends)
    nearest: i64 = cython.cast(i64, floor(reference / grid + 0.5)) * grid
    return min(max(nearest, first), last)


def indicative(venue: Market, price: float | None) -> Indicative:
    """What the book would do in an auction at this price."""
    if price is None:
        return Indicative(None, 0, 0, _limit(venue.bids), _limit(venue.asks))
    demand: i64 = _willing(venue.bids, price)
    supply: i64 = _willing(venue.asks, price)
    return Indicative(price, min(demand, supply), demand - supply, None, None)


@cython.cclass
class Audience:
    """Those who may read a venue's indicative price. No shipped kind of trader does."""

    venue: Market
    counted: i64
    span: i64

    def __init__(self, venue: Market) -> None:
        self.venue, self.counted, self.span = venue, 0, -1

    def exists(self) -> bool:
        while self.counted < len(self.venue.accounts):
            account: Account = self.venue.accounts[self.counted]
            self.counted += 1
            cls = type(account._owner)
            if not (is_shipped(cls) and hasattr(cls, "kind")):
                self.span = max(self.span, account.data_age)
        return self.span >= 0

    def tell(self, news: Indicative | None) -> None:
        if IndicativeLog not in self.venue.observers:
            self.venue.observers[IndicativeLog] = IndicativeLog()
        self.venue.observers[IndicativeLog].add(self.venue.clock.now, news, self.span)
