"""A batch auction in which a dealer takes the imbalance."""

from typing import Annotated

import cython
from cython import longlong as i64
from pydantic import Field

from orderlab.engine.book import BookSide
from orderlab.engine.column import Column
from orderlab.engine.market import Market
from orderlab.engine.mechanism import Mechanism
from orderlab.engine.orders import Level, Order
from orderlab.mechanisms.rounds import RoundTape
from orderlab.mechanisms.valid_prices import ValidPrices
from orderlab.params import Params, Quantity, param

if not cython.compiled:
    from orderlab.engine.native import CASH_PER_TICK, LAPSED


class DealerBatchParams(Params):
    rounds: Annotated[Quantity, Field(le=1000)] = param(1, "Length of a window", "steps")


@cython.cclass
class DealerBatch(Mechanism):
    """Market orders wait unseen until their window closes, and then cross (Sun 2023).

    Buys meet sells at the market price: the dealer's expected value, or else the mid. The excess
    trades with the resting quotes, and what they cannot take lapses, newest first. Trades print
    at those prices, but every fill of the longer side is booked at their mean, to a thousandth of
    a tick; the oldest orders get the odd thousandths. A limit order that could trade on arrival
    waits too, and meets the book after the market orders.
    """

    kind = "dealer_batch"
    Params = DealerBatchParams

    rounds: i64
    tape: RoundTape
    buys: Column
    sells: Column
    limits: Column
    mean_cash: i64
    odd_cash: i64

    def __init__(self, params: DealerBatchParams) -> None:
        self.rounds = params.rounds
        self.buys, self.sells, self.limits = Column(), Column(), Column()  # of order ids

    @cython.ccall
    def on_start(self) -> None:
        self.venue.need_price(self)
        self.wake_in((self.rounds - 1) * self.need_step())
        self.tape = self.venue.shared(RoundTape)
        self.tape.window = self.rounds

    @cython.ccall
    def on_order(self, order: Order) -> None:
        if order.is_market:
            (self.buys if order.side > 0 else self.sells).append(order.id)
        elif self.reachable(order) is not None:
            self.limits.append(order.id)
        else:
            self.leave(order)

    @cython.ccall
    def on_change(self) -> None:
        self.venue._publish()

    @cython.ccall
    def on_wake(self) -> None:
        bought: i64 = self.quantity(self.buys)
        sold: i64 = self.quantity(self.sells)
        if bought > sold:
            self.clear(self.buys, self.sells, sold, bought - sold, self.venue.asks)
        elif sold:
            self.clear(self.sells, self.buys, bought, sold - bought, self.venue.bids)
        i: i64
        resting: Order | None
        for i in range(self.limits.size):
            order: Order | None = self.venue.orders.get(self.limits.at(i))
            if order is None:
                continue
            while order.qty and (resting := self.reachable(order)) is not None:
                self.share(self.venue.cost(resting.price, 1), 1)
                self.match(order, resting, min(order.qty, resting.shown), resting.price, order.side)
            self.leave(order)
        self.buys.size = self.sells.size = self.limits.size = 0
        self.venue.cleared()
        self.wake_in(self.rounds * self.clock.step)

    @cython.cfunc
    def quantity(self, ids: Column) -> i64:
        total: i64 = 0
        i: i64
        for i in range(ids.size):
            order: Order | None = self.venue.orders.get(ids.at(i))
            total += 0 if order is None else order.qty
        return total

    @cython.cfunc
    def reachable(self, order: Order) -> Order | None:
        book: BookSide = self.venue.asks if order.side > 0 else self.venue.bids
        if book.best is None or order.side * (order.price - book.best.price) < 0:
            return None
        return book.orders.at(book.best.head)

    @cython.cfunc
    def leave(self, order: Order) -> None:
        if order.qty and order.immediate:
            self.venue.withdraw(order, order.qty, LAPSED)
        elif order.qty:
            self.venue.rest(order)

    @cython.cfunc
    def clear(
        self, longer: Column, shorter: Column, crossed: i64, excess: i64, book: BookSide
    ) -> None:
        price: float = self.tape.market_price()
        if self.venue.is_guarded:
            price = self.venue.shared(ValidPrices).within_rules(price)
        if self.venue.bids.best is not None:
            price = max(price, self.venue.bids.best.price)
        if self.venue.asks.best is not None:
            price = min(price, self.venue.asks.best.price)
        self.price_fills(price, crossed, excess, book)
        place: i64 = 0
        i: i64
        other: Order | None
        for i in range(longer.size):
            order: Order | None = self.venue.orders.get(longer.at(i))
            if order is None:
                continue
            while order.qty and place < shorter.size:
                other = self.venue.orders.get(shorter.at(place))
                if other is not None and other.qty:
                    self.match(order, other, min(order.qty, other.qty), price, 0)
                else:
                    place += 1
            while order.qty and (other := self.reachable(order)) is not None:
                self.match(order, other, min(order.qty, other.shown), other.price, order.side)
            self.leave(order)

    @cython.cfunc
    def price_fills(self, price: float, crossed: i64, excess: i64, book: BookSide) -> None:
        """Work out what the longer side will pay or receive in all, and share it."""
        cash: i64 = self.venue.cost(price, crossed)
        left: i64 = excess
        level: Level | None = book.best
        while left and level is not None:
            taken: i64 = min(left, level.shown + level.hidden)
            cash += self.venue.cost(level.price, taken)
            self.venue.cost(cash // CASH_PER_TICK, 1)  # refuses a sum that might overflow
            left -= taken
            level = book.after(level) if left else None
        self.share(cash, max(crossed + excess - left, 1))

    @cython.cfunc
    def share(self, cash: i64, qty: i64) -> None:
        self.mean_cash = cash // qty
        self.odd_cash = cash - self.mean_cash * qty

    @cython.cfunc
    def match(self, order: Order, other: Order, qty: i64, price: float, aggressor: i64) -> None:
        """Trade at `price`, but book `order` at the shared price."""
        venue: Market = self.venue
        cash: i64 = venue.cost(price, qty)
        odd: i64 = min(self.odd_cash, qty)
        self.odd_cash -= odd
        shared: i64 = self.mean_cash * qty + odd
        if order.side > 0:
            venue.print_trade(order, other, qty, cash, aggressor, shared, cash)
        else:
            venue.print_trade(other, order, qty, cash, aggressor, cash, shared)
