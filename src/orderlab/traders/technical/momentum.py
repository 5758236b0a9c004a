"""Momentum traders."""

import cython
from cython import longlong as i64
from cython.cimports.libc.math import fabs, tanh

from orderlab.params import NonNegative, Probability, param
from orderlab.traders.background.order_flow import OrderFlow, OrderFlowParams


class MomentumParams(OrderFlowParams):
    rate: NonNegative = param(0.3017, "Limit orders from the whole group at full signal", "a turn")
    news_weight: Probability = param(0.001, "Weight of the newest price change in the signal")
    sensitivity: NonNegative = param(10.0, "How soon the signal saturates", "a point")


@cython.cclass
class Momentum(OrderFlow):
    """Buys after rises and sells after falls (Gao et al. 2024).

    The signal is an exponential average of changes in the mid, and orders come at
    `rate * |tanh(sensitivity * signal)|`.
    """

    kind = "momentum"
    Params = MomentumParams

    rate: float
    news_weight: float
    sensitivity: float
    trend: float
    previous_mid: float

    def __init__(self, params: MomentumParams) -> None:
        OrderFlow.__init__(self, params)
        self.rate = params.rate
        self.news_weight = params.news_weight
        self.sensitivity = params.sensitivity
        self.trend = 0.0

    @cython.ccall
    def on_start(self) -> None:
        OrderFlow.on_start(self)
        self.previous_mid = self.look().mid

    @cython.ccall
    def on_wake(self) -> None:
        self.cancel_some()
        mid: float = self.look().mid
        change: float = (mid - self.previous_mid) * self.venue.tick / self.point
        self.previous_mid = mid
        self.trend += self.news_weight * (change - self.trend)
        side: i64 = 1 if self.trend > 0 else -1
        chance: float = self.rate * fabs(tanh(self.sensitivity * self.trend)) / self.members
        _: i64
        for _ in range(self.rng.binomial(self.members, chance)):
            self.send_limit(side)
        for _ in range(self.rng.binomial(self.members, self.market_ratio * chance)):
            self.send_market(side)
