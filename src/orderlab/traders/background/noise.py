"""Noise traders."""

import cython
from cython import longlong as i64

from orderlab.params import Duration, NonNegative, param
from orderlab.traders.background.activity import Activity
from orderlab.traders.background.order_flow import OrderFlow, OrderFlowParams


class NoiseParams(OrderFlowParams):
    rate: NonNegative = param(0.3403, "Limit orders from the whole group", "a turn")
    activity_gain: NonNegative = param(
        0.0, "Relative rise in market orders for each tick a second that the mid moves"
    )
    activity_cap: float = param(18.0, "Most that activity multiplies market orders by", ge=1)
    activity_memory: Duration = param("60s", "Time over which that speed is averaged", gt=0)


@cython.cclass
class Noise(OrderFlow):
    """Limit and market orders at a steady rate, each on a side tossed for (Gao et al. 2024).

    With `activity_gain`, which is our addition, market orders come faster while the price moves.
    """

    kind = "noise"
    Params = NoiseParams

    rate: float
    activity_gain: float
    activity_cap: float
    activity_memory: i64
    activity: Activity

    def __init__(self, params: NoiseParams) -> None:
        OrderFlow.__init__(self, params)
        self.rate = params.rate
        self.activity_gain = params.activity_gain
        self.activity_cap = params.activity_cap
        self.activity_memory = params.activity_memory

    @cython.ccall
    def on_start(self) -> None:
        OrderFlow.on_start(self)
        self.activity = Activity(self.activity_memory, self.clock.now, self.look().mid)

    @cython.ccall
    def on_wake(self) -> None:
        self.cancel_some()
        chance: float = self.rate / self.members
        _: i64
        for _ in range(self.rng.binomial(self.members, chance)):
            self.send_limit(self.rng.sign())
        chance *= self.market_ratio
        if self.activity_gain:
            self.activity.see(self.clock.now, self.look().mid)
            chance *= min(self.activity_cap, 1.0 + self.activity_gain * self.activity.speed)
        for _ in range(self.rng.binomial(self.members, chance)):
            self.send_market(self.rng.sign())
