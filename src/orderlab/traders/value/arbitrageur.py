"""Traders who tie two venues together."""

from typing import Any, ClassVar

import cython
from cython import longlong as i64

from orderlab.engine.desk import Desk
from orderlab.engine.quotes import Quote
from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.mechanisms.costs import costs_at
from orderlab.params import REQUIRED, Duration, Metric, NonNegative, Params, Quantity, param
from orderlab.undefined import Metrics


class ArbitrageurParams(Params):
    other: str = param(REQUIRED, "The second venue")
    ratio: Quantity = param(1, "Shares there that are worth one share here", le=10**6)
    threshold: NonNegative = param(0.5, "Gain a share here above which it opens a trade", "price")
    size: Quantity = param(100, "Largest order here", "shares", le=10**6)
    position_limit: Quantity = param(5000, "Largest position here", "shares")
    interval: Duration = param("1s", "Time between its looks at the two quotes", gt=0)


@cython.cclass
class Arbitrageur(Trader):
    """Buys on the venue where the ask is below the other's bid, and sells on that other.

    Both legs are market orders, sized by the quotes that it sees, which may be stale. It closes
    a position as soon as that costs nothing. It waits while an order is pending or either venue
    is halted, and if one leg has failed it first undoes the other.
    """

    kind = "arbitrageur"
    Params = ArbitrageurParams
    METRICS: ClassVar = {
        "pairs": Metric("Pairs of orders that it sent"),
        "peak_position": Metric("Its largest position here, long or short", "shares"),
    }

    params: ArbitrageurParams
    there: Desk
    costs: Any
    costs_there: Any
    ratio: i64
    threshold: float
    size: i64
    position_limit: i64
    interval: i64
    first_look: i64
    endowment: i64
    pairs: i64
    peak_position: i64

    def __init__(self, params: ArbitrageurParams) -> None:
        self.params = params
        self.ratio = params.ratio
        self.threshold = params.threshold
        self.size = params.size
        self.position_limit = params.position_limit
        self.interval = params.interval
        self.pairs = self.peak_position = 0

    @cython.ccall
    def on_start(self) -> None:
        if self.params.other == self.venue.name:
            raise InputError(f"other is its own venue, {self.venue.name!r}; name a second one")
        self.there = self.at(self.params.other)
        self.costs, self.costs_there = costs_at(self.venue), costs_at(self.there.venue)
        self.endowment = self.position
        # Out of step with each other, or a whole group would jump at every gap.
        self.first_look = self.clock.now + self.rng.integers(0, self.interval)

    @cython.ccall
    def on_wake(self) -> None:
        if self.clock.now < self.first_look:
            self.repeat_in(self.first_look - self.clock.now)
            return
        self.repeat_in(self.interval)
        there: Desk = self.there
        held: i64 = self.position - self.endowment
        self.peak_position = max(self.peak_position, abs(held))
        if self.pending_buys or self.pending_sells or there.pending_buys or there.pending_sells:
            return
        near: Quote = self.look()
        far: Quote = there.look()
        if near.halted or far.halted:
            return
        exposure: i64 = held * self.ratio + there.position
        if exposure:
            self.undo(exposure, held)
        elif not self.try_pair(1, held, near, far):
            self.try_pair(-1, held, near, far)

    @cython.cfunc
    def undo(self, exposure: i64, held: i64) -> None:
        """Cut the larger leg, or make up at the other venue what is under one share here."""
        side: i64 = -1 if exposure > 0 else 1
        if side * held < 0 and abs(exposure) >= self.ratio:
            self.market(side, min(abs(exposure) // self.ratio, abs(held)))
        else:
            self.there.market(side, abs(exposure))

    @cython.cfunc
    def try_pair(self, side: i64, held: i64, near: Quote, far: Quote) -> i64:
        """Trade on `side` here and the opposite there, if it pays. Return the size."""
        shown: i64 = near.ask_size if side > 0 else near.bid_size
        hedge: i64 = (far.bid_size if side > 0 else far.ask_size) // self.ratio
        here: float = (near.ask if side > 0 else near.bid) * self.venue.tick
        away: float = (far.bid if side > 0 else far.ask) * self.there.venue.tick * self.ratio
        gain: float = side * (away - here)
        if self.costs is not None:
            tick: float = self.there.venue.tick * self.ratio
            gain -= self.costs.taking(side, here / self.venue.tick) * self.venue.tick
            gain -= self.costs_there.taking(-side, away / tick) * tick
        rounding: float = 1e-12 * abs(here)
        room: i64 = 0
        if gain > self.threshold + rounding:
            room = self.position_limit - side * held
        elif gain >= -rounding:
            room = -side * held
        size: i64 = max(min(self.size, room, shown, hedge), 0)
        if size:
            self.pairs += 1
            self.market(side, size)
            self.there.market(-side, size * self.ratio)
        return size

    def metrics(self) -> Metrics:
        return {"pairs": self.pairs, "peak_position": self.peak_position}
