"""Market makers who learn the price from trades, in continuous time."""

from typing import Any, ClassVar

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import ceil, exp, floor

from orderlab.engine.broadcast import MarketTrade
from orderlab.engine.trader import Trader
from orderlab.mechanisms.costs import costs_at
from orderlab.params import Duration, Metric, NonNegative, Params, Positive, Quantity, param
from orderlab.undefined import Metrics


class LadderMakerParams(Params):
    half_spread: Positive = param(0.8, "Least distance of a quote from its own price", "ticks")
    rungs: Quantity = param(8, "Prices that it quotes on each side", le=1000)
    spacing: Positive = param(1.0, "Distance between those prices, at least one tick", "ticks")
    size: Quantity = param(100, "Size at each price", "shares")
    memory: Positive = param(1000.0, "Volume over which it averages trade prices", "shares")
    lean: NonNegative = param(2.0, "How far its quotes shift against a full inventory", "ticks")
    inventory_limit: Quantity = param(5000, "Position at which it leaves the market", "shares")
    rest: Duration = param("60s", "Time that it then stays away")
    refresh: Duration = param("500ms", "Mean time until it replaces what was filled", gt=0)


@cython.cclass
class LadderMaker(Trader):
    """Quotes a ladder around the volume-weighted average of recent trades, less a lean.

    It never follows the mid, so an order that does not trade cannot steer it. It moves its quotes
    as soon as it sees a trade. At its inventory limit it withdraws for `rest`, and comes back
    quoting only the side that reduces its position until half of that is gone.
    """

    kind = "ladder_maker"
    Params = LadderMakerParams
    reads_feed = True
    signal_name = "quoting"
    METRICS: ClassVar = {"breaches": Metric("Times that a maker reached its inventory limit")}

    half_spread: float
    rungs: i64
    spacing: float
    size: i64
    memory: float
    lean: float
    inventory_limit: i64
    rest: i64
    refresh: float
    estimate: float
    costs: Any
    unwinding: bint
    away_until: i64
    breaches: list[int]
    tops: dict[int, int | None]
    orders: dict[int, dict[int, int]]  # by side, then price

    def __init__(self, params: LadderMakerParams) -> None:
        self.half_spread, self.rungs = params.half_spread, params.rungs
        self.spacing, self.size = params.spacing, params.size
        self.memory, self.lean = params.memory, params.lean / params.inventory_limit
        self.inventory_limit, self.rest = params.inventory_limit, params.rest
        self.refresh = params.refresh
        self.unwinding, self.away_until, self.breaches = False, -1, []
        self.tops, self.orders = {1: None, -1: None}, {1: {}, -1: {}}

    @cython.ccall
    def on_start(self) -> None:
        self.venue.need_price(self)
        self.estimate = self.look().mid
        self.costs = costs_at(self.venue)

    @cython.ccall
    def on_wake(self) -> None:
        self.requote(True)
        self.repeat_in(self.rng.exponential(self.refresh))

    def on_market_trade(self, trade: MarketTrade) -> None:
        price: float = trade.price
        self.estimate = price + (self.estimate - price) * exp(-trade.qty / self.memory)
        self.requote(False)

    @cython.cfunc
    def requote(self, refills: bint) -> None:
        if self.unwinding:
            self.unwinding = 2 * abs(self.position) > self.inventory_limit
        elif abs(self.position) >= self.inventory_limit:
            self.unwinding, self.away_until = True, self.clock.now + self.rest
            self.breaches.append(self.clock.now)
        self.quote_side(1, refills)
        self.quote_side(-1, refills)

    @cython.cfunc
    def quote_side(self, side: i64, refills: bint) -> None:
        distance: float = self.half_spread
        if self.costs is not None:  # no rebate may bring its own two sides together
            cost: float = self.costs.making(side, self.estimate, self.size)
            distance = max(distance + cost, min(distance, 0.01))
        best: float = self.estimate - self.lean * self.position - side * distance
        top: int | None = self.nearest_tick(floor(best) if side > 0 else ceil(best))
        if self.clock.now <= self.away_until or (self.unwinding and side * self.position > 0):
            top = None
        if top == self.tops[side] and not refills:
            return
        self.tops[side] = top
        step: i64 = max(1, round(self.spacing))
        wanted = (
            range(0) if top is None else range(top, top - side * step * self.rungs, -side * step)
        )
        live = self.orders[side]
        for price in [each for each in live if each not in wanted]:
            order: i64 = live.pop(price)
            if self.remaining(order):
                self.cancel(order)
        for price in wanted:
            if price not in live or (refills and not self.remaining(live[price])):
                live[price] = self.limit(side, price, self.size, False, True)

    @cython.ccall
    def signal(self) -> float:
        return 0.0 if self.unwinding or self.clock.now <= self.away_until else 1.0

    def breach_times(self) -> list[int]:
        return self.breaches

    def metrics(self) -> Metrics:
        return {"breaches": len(self.breaches)}
