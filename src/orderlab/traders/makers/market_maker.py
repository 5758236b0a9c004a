"""Market makers with an inventory limit."""

from typing import Any, ClassVar, Literal

import cython
from cython import bint, longlong as i64

from orderlab.engine.trader import Trader
from orderlab.mechanisms.costs import costs_at
from orderlab.params import (
    Count,
    Duration,
    Metric,
    NonNegative,
    Params,
    Positive,
    Probability,
    Quantity,
    param,
)
from orderlab.traders.background.activity import Activity
from orderlab.undefined import Metrics


class MarketMakerParams(Params):
    quote_chance: Probability = param(0.6624, "Chance of posting a quote", "a turn")
    cancel_chance: Probability = param(0.05, "Chance of withdrawing its quotes", "a turn")
    quote_rule: Literal["replace", "stack", "when_none"] = param(
        "replace", "A new quote replaces the live one, joins it, or waits until none is live"
    )
    edge: Positive = param(4.0, "Greatest distance of a quote from the mid")
    edge_unit: Literal["points", "ticks"] = param("points", "Unit of the edge")
    point: Positive = param(1.0, "Size of one point", "price")
    size: Quantity = param(100, "Size of every order", "shares")
    inventory_limit: Quantity = param(7000, "Position at which it stops and unwinds", "shares")
    safe_inventory: Count = param(101, "Position at which it stops unwinding", "shares")
    rest: Duration = param("20m", "Time out of the market after it was last at the limit")
    lean: NonNegative = param(0.0, "How far its quotes shift against a full inventory", "ticks")
    widening: NonNegative = param(
        0.0, "Relative rise in edge and lean for each tick a second that the mid moves"
    )
    activity_memory: Duration = param("60s", "Time over which that speed is averaged", gt=0)


@cython.cclass
class MarketMaker(Trader):
    """Quotes both sides at random distances, until its inventory is too large (Gao et al. 2024).

    At the limit it withdraws, sends one market order a turn until its position is safe, and
    stays away for the rest period. `lean` and `widening` are our additions.
    """

    kind = "market_maker"
    Params = MarketMakerParams
    acts_each_step = True
    signal_name = "quoting"
    METRICS: ClassVar = {"breaches": Metric("Times that a maker reached its inventory limit")}

    params: MarketMakerParams
    quote_chance: float
    cancel_chance: float
    replaces: bint
    waits: bint
    edge: float
    size: i64
    inventory_limit: i64
    safe_inventory: i64
    rest: i64
    lean: float
    widening: float
    activity: Activity
    costs: Any
    unwinding: bint
    away_until: i64
    breaches: list[int]

    def __init__(self, params: MarketMakerParams) -> None:
        self.params = params
        self.quote_chance = params.quote_chance
        self.cancel_chance = params.cancel_chance
        self.replaces = params.quote_rule == "replace"
        self.waits = params.quote_rule == "when_none"
        self.size = params.size
        self.inventory_limit = params.inventory_limit
        self.safe_inventory = params.safe_inventory
        self.rest = params.rest
        self.lean = params.lean / params.inventory_limit
        self.widening = params.widening
        self.unwinding = False
        self.away_until = -1
        self.breaches = []

    @cython.ccall
    def on_start(self) -> None:
        self.venue.need_price(self)
        self.costs = costs_at(self.venue)
        self.edge = self.params.edge
        if self.params.edge_unit == "points":
            self.edge *= self.params.point / self.venue.tick
        self.activity = Activity(self.params.activity_memory, self.clock.now, self.look().mid)

    @cython.ccall
    def on_wake(self) -> None:
        if self.widening:
            self.activity.see(self.clock.now, self.look().mid)
        inventory: i64 = self.position + self.pending_market
        if abs(inventory) >= self.inventory_limit:
            if not self.unwinding:
                self.breaches.append(self.clock.now)
            self.unwinding = True
            self.away_until = self.clock.now + self.rest
        elif self.unwinding and abs(inventory) <= self.safe_inventory:
            self.unwinding = False
        if self.unwinding:
            self.cancel_all()
            self.market(1 if inventory < 0 else -1, min(self.size, abs(inventory)))
        elif self.clock.now > self.away_until:
            self.make_market()

    @cython.cfunc
    def make_market(self) -> None:
        cancels: bint = self.rng.chance(self.cancel_chance)
        quotes: bint = self.rng.chance(self.quote_chance)
        if cancels or (quotes and self.replaces):
            self.cancel_all()
        if quotes and not (self.waits and self.has_live_orders()):
            mid: float = self.look().mid
            edge: float = self.edge
            if self.lean or self.widening:
                stretch: float = 1.0 + self.widening * self.activity.speed
                mid -= stretch * self.lean * (self.position + self.pending_market)
                edge *= stretch
            if self.costs is None:
                self.limit(1, self.nearest_tick(mid - edge * self.rng.random()), self.size)
                self.limit(-1, self.nearest_tick(mid + edge * self.rng.random()), self.size)
            else:
                self.quote_after_costs(1, mid, edge)
                self.quote_after_costs(-1, mid, edge)

    @cython.cfunc
    def quote_after_costs(self, side: i64, mid: float, edge: float) -> None:
        distance: float = edge * self.rng.random() + self.costs.making(side, mid, self.size)
        self.limit(side, self.nearest_tick(mid - side * max(distance, 0.0)), self.size)

    @cython.ccall
    def signal(self) -> float:
        return 0.0 if self.unwinding or self.clock.now <= self.away_until else 1.0

    def breach_times(self) -> list[int]:
        return self.breaches

    def metrics(self) -> Metrics:
        return {"breaches": len(self.breaches)}
