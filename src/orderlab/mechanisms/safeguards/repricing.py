"""How rules reach into a venue's orders: to find them, and to hold them short of their limits."""

import cython
from cython import bint, longlong as i64

from orderlab.engine.book import BookSide
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Level, Order
from orderlab.engine.venue import Venue
from orderlab.mechanisms.valid_prices import ValidPrices

if not cython.compiled:
    from orderlab.engine.native import AMENDED, LAPSED, ON_CANCEL, ON_ORDER, RESTING
    from orderlab.engine.orders import MAX_PRICE

NO_VALID_PRICE = "the venue's rules leave it no valid price"


def orders_through(book: BookSide, price: float) -> list[Order]:
    """The orders at a price or better, in their order of priority."""
    found: list[Order] = []
    level: Level | None = book.best
    while level is not None and book.sign * (level.price - price) >= 0:
        order: Order | None = book.oldest(level)
        while order is not None:
            found.append(order)
            order = book.behind(order)
        level = book.after(level)
    return found


def tripped_stops(venue: Venue, price: float) -> list[Order]:
    """In `on_trade`, the stop orders that this trade is about to trigger."""
    if venue.buy_stops is None:
        return []
    return orders_through(venue.buy_stops, price) + orders_through(venue.sell_stops, price)


def passive(side: i64, price: i64, grid: i64) -> i64:
    """Round a limit to a multiple: a bid down, and an ask up."""
    return side * (side * price // grid * grid)


class Repricer(Observer):
    """Shows an order at the least bold of its own limit and those that rules have set for it.

    A market order that is given a limit rests there, and its trader still counts it as one.
    """

    def on_start(self) -> None:
        self.valid: ValidPrices = self.venue.shared(ValidPrices)
        self.held: dict[int, tuple[Order, dict[str, int]]] = {}  # its own limit is under ""
        self.prune_at = 64
        self.is_moving = False

    def on_order(self, order: Order) -> None:
        if order.id in self.held and not self.is_moving:  # it was amended, and starts afresh
            del self.held[order.id]
            order.immediate |= order.is_market

    def hold(self, order: Order, rule: str, limit: int) -> str | None:
        """Set a rule's limit for an incoming order. Return an objection, if there is one."""
        price = self._price(order, rule, limit)
        if price is None:
            return NO_VALID_PRICE
        _set_price(order, price)
        return None

    def move(self, order: Order, rule: str, limit: int | None) -> None:
        """Set or lift a rule's limit for a resting order, which may then trade. Not in a hook."""
        venue: Venue = self.venue
        if order.state != RESTING or (price := self._price(order, rule, limit)) == order.price:
            return
        if price is None or (order.post_only and _crosses(venue, order.side, price)):
            venue._withdraw(order, order.qty, LAPSED, NO_VALID_PRICE)
        else:
            self.is_moving = True
            venue._lift(order)
            venue.announce(venue.hear_cancel, ON_CANCEL, order, order.qty, AMENDED)
            _set_price(order, price)
            venue.announce(venue.hear_order, ON_ORDER, order, 0, 0)
            self.is_moving = False
            venue.active.on_order(order)

    def show(self) -> None:
        """Publish, once a series of moves is over."""
        venue: Venue = self.venue
        venue._changed()

    def held_by(self, rule: str) -> list[Order]:
        """The resting orders for which a rule has set a limit, oldest first."""
        order: Order
        found = []
        for order, limits in self.held.values():
            if rule in limits and order.state == RESTING:
                found.append(order)
        return found

    def _price(self, order: Order, rule: str, limit: int | None) -> int | None:
        if len(self.held) > self.prune_at:
            self.held = {key: entry for key, entry in self.held.items() if entry[0].qty}
            self.prune_at = 64 + 2 * len(self.held)
        limits = self.held.setdefault(order.id, (order, {"": order.price}))[1]
        if limit is None:
            limits.pop(rule, None)
        else:
            limits[rule] = limit
        # An amendment to the very price that is shown reaches no rule, hence `wanted_price`.
        price: i64 = (min if order.side > 0 else max)(order.wanted_price, *limits.values())
        if abs(price) > MAX_PRICE:
            return price
        valid = self.valid
        price = min(price, valid.highest) if order.side > 0 else max(price, valid.lowest)
        price = passive(order.side, price, valid.grid)
        return price if valid.lowest <= price <= valid.highest else None


def is_repricing(venue: Venue) -> bool:
    """Whether the amendment that is being heard is a rule's, and not the trader's."""
    repricer = venue.observers.get((Repricer,))
    return repricer is not None and bool(repricer.is_moving)


@cython.cfunc
def _set_price(order: Order, price: i64) -> None:
    order.price = price
    if order.is_market:
        order.immediate = abs(price) > MAX_PRICE


@cython.cfunc
def _crosses(venue: Venue, side: i64, price: i64) -> bint:
    best: Level | None = venue.asks.best if side > 0 else venue.bids.best
    return best is not None and side * (price - best.price) >= 0
