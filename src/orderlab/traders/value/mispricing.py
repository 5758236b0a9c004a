"""Fundamental traders, who trade on the gap between price and value."""

from typing import Any

import cython
from cython import longlong as i64
from cython.cimports.libc.math import fabs

from orderlab.engine.trader import Trader
from orderlab.mechanisms.costs import costs_at
from orderlab.params import Duration, NonNegative, Params, Positive, Quantity, param


class MispricingParams(Params):
    linear: NonNegative = param(0.139, "Orders for each point of mispricing", "a round")
    cubic: NonNegative = param(0.4562, "Orders for each cubed point of mispricing", "a round")
    interval: Duration = param("10s", "Time between rounds", gt=0)
    size: Quantity = param(100, "Size of every order", "shares")
    point: Positive = param(1.0, "Size of one point", "price")


@cython.cclass
class Mispricing(Trader):
    """Market orders towards the fundamental value, all at once each round (Gao et al. 2024).

    With a gap of x points the group sends about `linear * |x| + cubic * |x|**3` orders, and at
    most one from each member. Orders that are still unfilled count towards that number.
    """

    kind = "mispricing"
    Params = MispricingParams
    is_crowd = True

    linear: float
    cubic: float
    interval: i64
    size: i64
    point: float
    costs: Any

    def __init__(self, params: MispricingParams) -> None:
        self.linear = params.linear
        self.cubic = params.cubic
        self.interval = params.interval
        self.size = params.size
        self.point = params.point

    @cython.ccall
    def on_start(self) -> None:
        self.value()  # refuses a venue with no fundamental
        self.costs = costs_at(self.venue)

    @cython.ccall
    def on_wake(self) -> None:
        gap: float = (self.value() - self.look().mid) * self.venue.tick / self.point
        side: i64 = 1 if gap > 0 else -1
        if self.costs is not None:
            cost: float = self.costs.taking(side, self.look().mid) * self.venue.tick / self.point
            gap = max(fabs(gap) - cost, 0.0)
        demand: float = fabs(gap) * (self.linear + self.cubic * gap * gap)
        orders: i64 = self.rng.binomial(self.members, demand / self.members)
        _: i64
        for _ in range(orders - max(side * self.pending_market, 0) // self.size):
            self.market(side, self.size)
        self.repeat_in(self.interval)
