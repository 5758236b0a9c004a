"""Traders who send bursts of market orders."""

from typing import Any

import cython
from cython import longlong as i64

from orderlab.engine.trader import Trader
from orderlab.mechanisms.costs import costs_at, urgency_param
from orderlab.params import Params, Probability, Quantity, param


class SpikingParams(Params):
    spike_chance: Probability = param(0.005, "Chance that an idle trader starts a burst", "a turn")
    orders: Quantity = param(4, "Market orders in a burst, one a turn")
    size: Quantity = param(100, "Size of every order", "shares")
    urgency: float = urgency_param()


@cython.cclass
class Spiking(Trader):
    """Now and then tosses for a side, and hits it on each of the next turns (Gao et al. 2024)."""

    kind = "spiking"
    Params = SpikingParams
    acts_each_step = True

    spike_chance: float
    orders: i64
    size: i64
    side: i64
    left: i64
    urgency: float
    costs: Any

    def __init__(self, params: SpikingParams) -> None:
        self.spike_chance = params.spike_chance
        self.orders = params.orders
        self.size = params.size
        self.side = self.left = 0
        self.urgency = params.urgency

    @cython.ccall
    def on_start(self) -> None:
        self.costs = costs_at(self.venue, self.urgency)

    @cython.ccall
    def on_wake(self) -> None:
        if self.left:
            self.left -= 1
            self.market(self.side, self.size)
        elif self.rng.chance(self.spike_chance):
            self.side = self.rng.sign()
            if self.costs is None or not self.costs.deters(self.side, self.look().mid):
                self.left = self.orders
