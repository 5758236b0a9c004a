"""Continuous trading."""

from typing import Literal

import cython
from cython import bint, longlong as i64

from orderlab.engine.book import BookSide
from orderlab.engine.mechanism import Mechanism
from orderlab.engine.orders import Level, Order
from orderlab.params import Params, param

if not cython.compiled:
    from orderlab.engine.native import LAPSED, SELF_TRADE, SENT


class ContinuousParams(Params):
    price: Literal["resting", "midpoint"] = param(
        "resting", "Trade at the resting order's price, or midway between the two limits"
    )
    priority: Literal["oldest", "newest", "pro_rata"] = param(
        "oldest", "Which orders at one price trade first"
    )
    self_trade: Literal["allow", "cancel_incoming", "cancel_resting"] = param(
        "allow", "What happens when a trader's order meets its own"
    )


@cython.cclass
class Continuous(Mechanism):
    """Continuous double auction (CDA): an order trades while it crosses, and the rest waits.

    Pro rata gives each order at a price its share of the shown size, rounded down, and the odd
    lots to the oldest. A market order always trades at the resting price.
    """

    kind = "continuous"
    Params = ContinuousParams
    shows_all = True

    midpoint: bint
    newest_first: bint
    pro_rata: bint
    prevent: bint
    cancel_resting: bint

    def __init__(self, params: ContinuousParams) -> None:
        self.midpoint = params.price == "midpoint"
        self.newest_first = params.priority == "newest"
        self.pro_rata = params.priority == "pro_rata"
        self.prevent = params.self_trade != "allow"
        self.cancel_resting = params.self_trade == "cancel_resting"

    @cython.ccall
    def on_order(self, order: Order) -> None:
        book: BookSide = self.venue.asks if order.side > 0 else self.venue.bids
        while order.qty and book.best is not None:
            level: Level = book.best
            if order.side * (order.price - level.price) < 0:
                break
            if self.venue.halted or (
                self.venue.fill_gate is not None
                and not self.venue.may_trade(order, self.price_of(order, level.price))
            ):
                if order.qty:
                    self.hand_over(order)
                return
            if self.pro_rata:
                self.share(order, book, level)
                continue
            resting: Order = book.orders.at(level.tail if self.newest_first else level.head)
            if not (self.prevent and self.prevented(order, resting)):
                self.match(order, resting, min(order.qty, resting.shown))
        if order.qty and order.immediate:
            self.venue.withdraw(order, order.qty, LAPSED)
        elif order.qty:
            self.venue.rest(order)

    @cython.ccall
    def on_change(self) -> None:
        self.venue._publish()

    def self_trade_rule(self) -> str:
        if not self.prevent:
            return "allow"
        return "cancel_resting" if self.cancel_resting else "cancel_incoming"

    @cython.cfunc
    def prevented(self, order: Order, resting: Order) -> bint:
        # Two orders of a crowd belong to different people.
        if order.owner != resting.owner:
            return False
        if self.venue.owner(order).members > 1 or self.venue.owner(order).stands_for_many:
            return False
        loser: Order = resting if self.cancel_resting else order
        self.venue.withdraw(loser, loser.qty, SELF_TRADE)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def price_of(self, order: Order, resting: i64) -> float:
        return 0.5 * (resting + order.price) if self.midpoint and not order.is_market else resting

    @cython.cfunc
    def match(self, order: Order, resting: Order, qty: i64) -> None:
        price: float = resting.price
        if self.midpoint:
            price = self.price_of(order, resting.price)
        if order.state != SENT or self.venue.orders.get(order.id) is not order:
            raise ValueError("only an incoming order of this venue can be matched")
        cash: i64 = self.venue.cost(price, qty)
        if order.side > 0:
            self.venue.print_trade(order, resting, qty, cash, 1, cash, cash)
        else:
            self.venue.print_trade(resting, order, qty, cash, -1, cash, cash)

    @cython.cfunc
    def share(self, order: Order, book: BookSide, level: Level) -> None:
        queue: list[Order] = []
        resting: Order | None = book.oldest(level)
        while resting is not None:
            if self.prevent and self.prevented(order, resting):
                return
            queue.append(resting)
            resting = book.behind(resting)
        total = int(min(order.qty, level.shown))  # a Python integer, so products cannot overflow
        shares = [total * int(resting.shown) // int(level.shown) for resting in queue]
        odd: i64 = total - sum(shares)
        for resting, share in zip(queue, shares, strict=True):
            extra: i64 = min(odd, resting.shown - share)
            odd -= extra
            if share + extra:
                self.match(order, resting, share + extra)
