"""A large order that is there to be seen, not to trade."""

from typing import Any, ClassVar, Literal, Self

import cython
from cython import bint, longlong as i64
from pydantic import model_validator

from orderlab.engine.account import Fill
from orderlab.engine.book import BookSide
from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Level, Order
from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.params import Duration, Metric, Moment, Params, Quantity, param
from orderlab.undefined import Measured, Metrics, Undefined


class FeignParams(Params):
    side: Literal["buy", "sell"] = param("buy", "Side of the feigned order")
    size: Quantity = param(200, "Size of the feigned order", "shares")
    distance: Quantity = param(1, "How far it stays behind the others' best price", "ticks")
    interval: Duration = param(
        "0s", "Time between its looks at the book; with 0s it reacts at once"
    )
    start: Moment = param("0s", "When it begins")
    end: Moment | None = param(None, "When it withdraws; by default never")

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end is not None and self.end <= self.start:
            raise InputError("end is not after start; swap them")
        return self


class SpooferParams(FeignParams):
    inventory: int = param(0, "A holding that its payoff values at the moved price", "shares")


class Spoofer(Trader):
    """Keeps a large order just behind the best price of the other traders (Liu 2024).

    It cancels and replaces the order when that price is published anew, and has none while the
    side is empty. The order is real and can be hit. Several spoofers at a venue are taken to be in
    league: each knows the others' orders, and does not follow them. Alone, it knows only its own.
    """

    kind = "spoofer"
    Params = SpooferParams
    conduct = "spoofing"
    METRICS: ClassVar = {
        "filled": Metric("Feigned volume that traded", "shares"),
        "payoff": Metric("Gain on fills and inventory against the value, after fees", "cash"),
    }

    def __init__(self, params: FeignParams) -> None:
        self.side = 1 if params.side == "buy" else -1
        self.size, self.distance, self.interval = params.size, params.distance, params.interval
        self.start, self.end = params.start, params.end or 1 << 62
        self.inventory = getattr(params, "inventory", 0)
        self.news: list[tuple[int, int, int | None]] = []  # when it will see each best price
        self.best: dict[int, int | None] = {1: None, -1: None}  # the others', by side
        self.order_id = self.order_price = 0
        self.gain = 0.0

    def on_start(self) -> None:
        self.venue.shared(GenuinePrice, self.side).enrol(self)
        for time in (self.start, self.end):
            if self.clock.now < time < 1 << 62:
                self.wake_at(time)

    def hear(self, side: i64, price: Any) -> None:
        if self.data_age:
            self.news.append((self.clock.now + self.data_age, side, price))
        else:
            self.best[side] = price
        self.react(self.data_age)

    def react(self, delay: i64) -> None:
        if self.interval or self._scheduled:
            return
        if delay:
            self.wake_in(delay)
        else:
            self.clock.defer(self)  # before the next trader of the same round

    def on_wake(self) -> None:
        now: i64 = self.clock.now
        while self.news and self.news[0][0] <= now:
            _, side, price = self.news.pop(0)
            self.best[side] = price
        self.act(self.start <= now < self.end)

    def act(self, is_active: bint) -> None:
        self.feign(is_active)
        if is_active and self.interval:
            self.repeat_in(self.interval)

    def feign(self, is_active: bint) -> None:
        followed = self.best[self.side]
        wanted: bint = is_active and followed is not None
        price: i64 = cython.cast(i64, followed) - self.side * self.distance if wanted else 0
        wanted = wanted and self.venue.min_price <= price <= self.venue.max_price
        if not self.remaining(self.order_id):
            self.order_id = 0
        elif not wanted or price != self.order_price:
            self.cancel(self.order_id)
            self.order_id = 0
        if wanted and not self.order_id:
            self.order_id, self.order_price = self.limit(self.side, price, self.size), price

    def on_fill(self, fill: Fill) -> None:
        if self.venue.fundamental is not None:
            self.gain += fill.side * fill.qty * (self.venue.value_at(fill.time) - fill.price)
        if fill.order_id == self.order_id and not self.remaining(self.order_id):
            self.react(0)

    def metrics(self) -> Metrics:
        venue = self.venue
        payoff: Measured = Undefined("the venue has no fundamental value")
        if venue.fundamental is not None:
            held: Any = self.inventory
            moved = venue.quote.mid - venue.value_at(self.clock.now - 1)
            fees = venue.valuation.fees.get(self._index, 0.0)
            payoff = (self.gain + held * moved - fees) * venue.tick_value
        return {"filled": self.bought + self.sold, "payoff": payoff}


@cython.cclass
class GenuinePrice(Observer):
    """Tells a venue's spoofers the best price on one side that is not a spoofer's."""

    side: i64
    spoofers: list[Spoofer]
    price: int | None
    is_stale: bint

    def __init__(self, side: i64) -> None:
        self.side = side
        self.spoofers = []
        self.price = None
        self.is_stale = True

    def enrol(self, spoofer: Spoofer) -> None:
        self.spoofers.append(spoofer)
        if self.price is not None:
            spoofer.hear(self.side, self.price)

    @cython.cfunc
    def is_genuine(self, order: Order) -> bint:
        return order.side == self.side and not isinstance(self.venue.owner(order), Spoofer)

    @cython.ccall
    def on_rest(self, order: Order) -> None:
        self.is_stale = self.is_stale or self.is_genuine(order)

    @cython.ccall
    def on_cancel(self, order: Order, qty: i64, reason: i64) -> None:
        self.is_stale = self.is_stale or self.is_genuine(order)

    @cython.ccall
    def on_trade(self, trade: Trade) -> None:
        self.is_stale = True

    @cython.cfunc
    def best(self) -> int | None:
        book: BookSide = self.venue.bids if self.side > 0 else self.venue.asks
        level: Level | None = book.best
        while level is not None:
            order: Order | None = book.oldest(level)
            while order is not None:
                if self.is_genuine(order):
                    return level.price
                order = book.behind(order)
            level = book.after(level)
        return None

    @cython.ccall
    def on_publish(self, moved: bint) -> None:
        if self.is_stale:
            self.is_stale = False
            price = self.best()
            if price != self.price:
                self.price = price
                spoofer: Spoofer
                for spoofer in self.spoofers:
                    spoofer.hear(self.side, price)
