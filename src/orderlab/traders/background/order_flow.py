"""What noise and momentum traders share: how they price, size and cancel their orders."""

from typing import Literal

from cython import longlong as i64
from cython.cimports.libc.math import exp

from orderlab.engine.column import Column
from orderlab.engine.trader import Trader
from orderlab.mechanisms.costs import costs_at, urgency_param
from orderlab.params import NonNegative, Params, Positive, Probability, Quantity, param


class OrderFlowParams(Params):
    size: Quantity = param(100, "Size of every order", "shares")
    market_ratio: NonNegative = param(0.2, "Market orders for each limit order")
    cancel_chance: Probability = param(0.005, "Chance that a resting order is cancelled", "a turn")
    log_distance: float = param(
        1.9349, "Mean of the log of a limit order's distance from the mid", ge=-30, le=30
    )
    log_distance_sd: NonNegative = param(0.3, "Standard deviation of that log", le=10)
    distance_unit: Literal["ticks", "points"] = param("ticks", "Unit of that distance")
    point: Positive = param(1.0, "Size of one point", "price")
    urgency: float = urgency_param()


class OrderFlow(Trader):
    """A crowd whose limit orders rest a log-normal distance from the mid (Gao et al. 2024)."""

    is_crowd = True
    acts_each_step = True

    def __init__(self, params: OrderFlowParams) -> None:
        self.size = params.size
        self.market_ratio = params.market_ratio
        self.cancel_chance = params.cancel_chance
        self.log_distance = params.log_distance
        self.log_distance_sd = params.log_distance_sd
        self.distance_in_points = params.distance_unit == "points"
        self.point = params.point
        self.urgency = params.urgency
        self.resting = Column()

    def on_start(self) -> None:
        self.venue.need_price(self)
        self.costs = costs_at(self.venue, self.urgency)
        self.unit = self.point / self.venue.tick if self.distance_in_points else 1.0

    def cancel_some(self) -> None:
        """Give each order its chance. A filled one stays listed until its turn, to no effect."""
        resting: Column = self.resting
        _: i64
        for _ in range(self.rng.binomial(resting.size, self.cancel_chance)):
            chosen: i64 = self.rng.integers(0, resting.size)
            if self.remaining(resting.at(chosen)):
                self.cancel(resting.at(chosen))
            resting.put(chosen, resting.at(resting.size - 1))
            resting.resize(resting.size - 1)

    def send_limit(self, side: i64) -> None:
        distance: float = self.unit * exp(self.rng.normal(self.log_distance, self.log_distance_sd))
        if self.costs is not None:
            distance = max(distance + self.costs.making(side, self.look().mid, self.size), 0.0)
        price: i64 = self.nearest_tick(self.look().mid - side * distance)
        order: i64 = self.limit(side, price, self.size)
        if self.cancel_chance:
            self.resting.append(order)

    def send_market(self, side: i64) -> None:
        if self.costs is None or not self.costs.deters(side, self.look().mid):
            self.market(side, self.size)
