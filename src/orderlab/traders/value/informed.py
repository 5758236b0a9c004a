"""Traders who know the value, and will bear only so much risk."""

from typing import Any

import cython
from cython import longlong as i64
from cython.cimports.libc.math import ceil, exp, floor

from orderlab.engine.quotes import Quote
from orderlab.engine.trader import Trader
from orderlab.mechanisms.costs import costs_at
from orderlab.params import Duration, NonNegative, Params, Positive, Quantity, param


class InformedParams(Params):
    rate: Positive = param(4.0, "Looks at the market by each trader", "a second", le=1e9)
    size: Quantity = param(100, "Size of every order", "shares")
    edge: NonNegative = param(0.5, "Least expected gain for which it trades", "ticks")
    appetite: Positive = param(40.0, "Holding for which each wants a tick more", "shares")
    memory: Duration = param("3m", "Time in which it passes a holding on to others", gt=0)
    distance: NonNegative = param(
        0.0, "Mean further gain at which it rests orders; with 0 it only takes", "ticks"
    )
    lifetime: Duration = param("60s", "Mean time until a resting order expires", gt=0)


@cython.cclass
class Informed(Trader):
    """At random times it compares the quotes with its reservation price, and takes a bargain.

    That price is the value, less a tick for each `appetite` that it has bought lately. So a large
    order moves the price in proportion to its size, and the move fades over `memory`. With a
    `distance` it is a patient investor instead, who rests limit orders away from that price.
    """

    kind = "informed"
    Params = InformedParams
    is_crowd = True
    stands_for_many = True

    rate: float
    size: i64
    edge: float
    appetite: float
    memory: float
    distance: float
    lifetime: float
    costs: Any
    burden: float
    counted: i64
    counted_at: i64

    def __init__(self, params: InformedParams) -> None:
        self.rate, self.size, self.edge = params.rate, params.size, params.edge
        self.appetite, self.memory = params.appetite, params.memory
        self.distance, self.lifetime = params.distance, params.lifetime
        self.burden = 0.0

    @cython.ccall
    def on_start(self) -> None:
        self.value()  # refuses a venue with no fundamental
        self.costs = costs_at(self.venue)
        self.counted, self.counted_at = self.position, self.clock.now

    @cython.ccall
    def on_wake(self) -> None:
        self.burden *= exp((self.counted_at - self.clock.now) / self.memory)
        self.burden += self.position - self.counted
        self.counted, self.counted_at = self.position, self.clock.now
        if self.distance:
            self.rest()
        else:
            self.take()
        self.repeat_in(self.rng.exponential(1e9 / (self.rate * self.members)))

    @cython.cfunc
    def worst_price(self, side: i64, held: float, gain: float) -> i64:
        price: float = self.value() - held / (self.appetite * self.members) - side * gain
        if self.costs is not None and self.distance:
            price -= side * self.costs.making(side, price, self.size)
        elif self.costs is not None:
            price -= side * self.costs.taking(side, price)
        return self.nearest_tick(floor(price) if side > 0 else ceil(price))

    @cython.cfunc
    def take(self) -> None:
        held: float = self.burden + self.pending_buys - self.pending_sells
        bid: i64 = self.worst_price(1, held, self.edge)
        ask: i64 = self.worst_price(-1, held, self.edge)
        quote: Quote = self.look()
        if quote.has_ask and quote.ask <= bid:
            self.limit(1, bid, self.size, True)
        elif quote.has_bid and quote.bid >= ask:
            self.limit(-1, ask, self.size, True)

    @cython.cfunc
    def rest(self) -> None:
        side: i64 = self.rng.sign()
        gain: float = self.edge + self.rng.exponential(self.distance)
        life: i64 = 1 + cython.cast(i64, self.rng.exponential(self.lifetime))
        self.limit(side, self.worst_price(side, self.burden, gain), self.size, False, False, life)
