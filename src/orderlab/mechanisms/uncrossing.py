"""Gather orders without matching them, then trade all that cross at once."""

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import isnan

from orderlab.engine.account import Account
from orderlab.engine.book import BookSide
from orderlab.engine.column import Column
from orderlab.engine.market import Market
from orderlab.engine.orders import Level, Order
from orderlab.errors import InputError, unknown
from orderlab.mechanisms.exchange_price import Audience, exchange_price, indicative

if not cython.compiled:
    from math import nan as NAN  # noqa: N812

    from orderlab.engine.native import LAPSED, RESTING, SELF_TRADE

PRICING_RULES = ("midpoint", "exchange", "marginal", "pairwise")
PRIORITIES = ("oldest", "random")
SELF_TRADE_RULES = ("allow", "cancel_incoming", "cancel_resting")


@cython.freelist(4)
@cython.cclass
class Outcome:
    """What an auction trades, and the best prices that it leaves, in ticks.

    `price` is that of the last pair, and NaN if nothing trades. `mid` is NaN if a side is empty.
    """

    if not cython.compiled:
        volume = bid = ask = 0
        has_bid = has_ask = False
        price = mid = 0.0


class Uncrossing:
    """One venue's auction, for any mechanism: `collect` each order, and `clear` when it is time.

    Bids are sorted down and asks up, hidden size included, and paired while the bid is at least
    the ask. A market order ranks first. `pricing` is one of:

    - "midpoint": all trade midway between the limits of the last pair (Liu 2024).
    - "exchange": all trade on the tick with the most volume, then the least surplus, then toward
      the surplus, and then nearest the last price.
    - "pairwise": each pair trades at the limit of the order that was in the book before this
      batch, or midway if both are new (Sun 2023).
    - "marginal": all trade at the pairwise price of the last pair.

    A market order has no limit, so the other's sets the price. If neither has one, the last
    price stands. With `priority` "random", one batch's orders at a price queue in random order.
    `self_trade` says what happens when an order arrives that crosses one of its trader's own.
    """

    def __init__(
        self,
        venue: Market,
        pricing: str = "midpoint",
        priority: str = "oldest",
        self_trade: str = "allow",
    ) -> None:
        if venue is None:
            raise InputError("an auction needs a venue; make it in the mechanism's on_start")
        if pricing not in PRICING_RULES:
            raise InputError(unknown("pricing rule", pricing, PRICING_RULES))
        if priority not in PRIORITIES:
            raise InputError(unknown("priority", priority, PRIORITIES))
        if self_trade not in SELF_TRADE_RULES:
            raise InputError(unknown("self-trade rule", self_trade, SELF_TRADE_RULES))
        self.venue = venue
        self._prior_close = venue.quote.mid
        self._audience = Audience(venue)
        self._prevents = self_trade != "allow"
        self._cancels_resting = self_trade == "cancel_resting"
        self._exchange = pricing == "exchange"
        self._midpoint = pricing == "midpoint"
        self._pairwise = pricing == "pairwise"
        self._shuffles = priority == "random"
        self._pairs = Column()  # buy, sell and quantity of each pair of the latest dry run
        self._spare = Column()
        self._immediate = Column()
        self._fresh: dict[int, None] = {}

    def collect(self, order: Order) -> None:
        """Put an incoming order in the book, even if it crosses. Do not publish until `clear`."""
        if self._prevents and self._meets_its_own(order):
            return
        self.venue.rest(order)
        if order.immediate:
            self._immediate.append(order.id)
        if self._shuffles or not (self._midpoint or self._exchange):
            self._fresh[order.id] = None

    def dry_run(self) -> Outcome:
        """Say what `clear` would do now, and change nothing."""
        bids: BookSide = self.venue.bids
        asks: BookSide = self.venue.asks
        buy: Order | None = None if bids.best is None else bids.oldest(bids.best)
        sell: Order | None = None if asks.best is None else asks.oldest(asks.best)
        bought: i64 = 0
        sold: i64 = 0
        outcome: Outcome = Outcome.__new__(Outcome)
        outcome.price = outcome.mid = NAN
        self._pairs.size = 0
        while buy is not None and sell is not None and buy.price >= sell.price:
            qty: i64 = min(buy.qty - bought, sell.qty - sold)
            self._pairs.append(buy.id)
            self._pairs.append(sell.id)
            self._pairs.append(qty)
            outcome.volume += qty
            outcome.price = self._pair_price(buy, sell, outcome.price)
            bought += qty
            sold += qty
            if bought == buy.qty:
                buy, bought = self._following(bids, buy), 0
            if sold == sell.qty:
                sell, sold = self._following(asks, sell), 0
        buy, sell = self._staying(bids, buy), self._staying(asks, sell)
        if buy is not None:
            outcome.has_bid, outcome.bid = True, buy.price
        if sell is not None:
            outcome.has_ask, outcome.ask = True, sell.price
        if outcome.has_bid and outcome.has_ask:
            outcome.mid = 0.5 * (outcome.bid + outcome.ask)
        if outcome.volume and self._exchange:
            price = exchange_price(self.venue, self._prior_close)
            outcome.price = NAN if price is None else price
        if outcome.volume and isnan(outcome.price):
            outcome.price = self._reference(outcome)
            if isnan(outcome.price):
                outcome.volume = self._pairs.size = 0
        return outcome

    def indicate(self, is_over: bool = False) -> None:
        """Publish what `clear` would do now, for `Trader.indicative`; or that the call is over."""
        if not self._audience.exists():
            return
        if is_over:
            self._audience.tell(None)
            return
        if self._exchange:
            price = exchange_price(self.venue, self._prior_close)
        else:
            outcome: Outcome = self.dry_run()
            price = outcome.price if outcome.volume else None
        self._audience.tell(indicative(self.venue, price))

    def clear(self) -> Outcome:
        """Trade all that crosses, let what is left of immediate orders lapse, and publish."""
        if self._shuffles:
            self._shuffle()
        outcome: Outcome = self.dry_run()
        venue: Market = self.venue
        pairs: Column = self._pairs
        self._pairs = self._spare  # an observer may ask for a dry run while these pairs trade
        i: i64
        for i in range(0, pairs.size, 3):
            buy: Order = venue.orders.at(pairs.at(i))
            sell: Order = venue.orders.at(pairs.at(i + 1))
            qty: i64 = pairs.at(i + 2)
            price: float = outcome.price
            if self._pairwise:
                price = self._pair_price(buy, sell, price)
            venue.trade(buy, sell, qty, venue.cost(price, qty), 0)
        self._pairs = pairs
        self.lapse()
        if self._fresh:
            self._fresh = {}
        venue.cleared()
        return outcome

    def lapse(self) -> None:
        """Withdraw the market and immediate-or-cancel orders that are waiting."""
        i: i64
        for i in range(self._immediate.size):
            order: Order | None = self.venue.orders.get(self._immediate.at(i))
            if order is not None and order.state == RESTING:
                self.venue.withdraw(order, order.qty, LAPSED)
        self._immediate.size = 0

    def _meets_its_own(self, order: Order) -> bint:
        """Prevent a self-trade, and say whether that was the end of the incoming order."""
        account: Account = self.venue.owner(order)
        if account.members > 1 or account.stands_for_many:  # its orders are different people's
            return False
        own: Order | None = self.venue.orders.get(account._first_order)
        while own is not None:
            following: i64 = own.own_next
            crosses: bint = own.side != order.side and order.side * (order.price - own.price) >= 0
            if crosses and own.state == RESTING:
                loser: Order = own if self._cancels_resting else order
                self.venue.withdraw(loser, loser.qty, SELF_TRADE)
                if loser is order:
                    return True
            own = self.venue.orders.get(following)
        return False

    def _following(self, book: BookSide, order: Order) -> Order | None:
        if order.next:
            return book.behind(order)
        level: Level | None = book.after(order.level)
        return None if level is None else book.oldest(level)

    def _staying(self, book: BookSide, order: Order | None) -> Order | None:
        while order is not None and order.immediate:
            order = self._following(book, order)
        return order

    def _pair_price(self, buy: Order, sell: Order, otherwise: float) -> float:
        if buy.is_market and sell.is_market:
            return otherwise
        if buy.is_market or sell.is_market:
            return sell.price if buy.is_market else buy.price
        if not self._midpoint and (buy.id in self._fresh) != (sell.id in self._fresh):
            return sell.price if buy.id in self._fresh else buy.price
        return 0.5 * (buy.price + sell.price)

    def _reference(self, left: Outcome) -> float:
        """Price market orders that meet only each other. NaN if the venue has no price at all."""
        if not isnan(self.venue.last_price):
            return self.venue.last_price
        if not isnan(self.venue.quote.mid):
            return self.venue.quote.mid
        if left.has_bid != left.has_ask:
            return left.bid if left.has_bid else left.ask
        return left.mid

    def _shuffle(self) -> None:
        waiting = list(self._fresh)
        while waiting:
            drawn: i64 = self.venue.rng.integers(0, len(waiting))
            waiting[drawn], waiting[-1] = waiting[-1], waiting[drawn]
            order: Order | None = self.venue.orders.get(waiting.pop())
            if order is not None and order.state == RESTING:
                book: BookSide = self.venue.bids if order.side > 0 else self.venue.asks
                book.remove(order)
                book.add(order, order.price)
