"""Noise traders."""

import cython
from cython import longlong as i64

from orderlab.params import NonNegative, param
from orderlab.traders.order_flow import OrderFlow, OrderFlowParams


class NoiseParams(OrderFlowParams):
    rate: NonNegative = param(0.3403, "Limit orders from the whole group", "a turn")


@cython.cclass
class Noise(OrderFlow):
    """Limit and market orders at a steady rate, each on a side tossed for (Gao et al. 2024)."""

    kind = "noise"
    Params = NoiseParams

    rate: float

    def __init__(self, params: NoiseParams) -> None:
        OrderFlow.__init__(self, params)
        self.rate = params.rate

    @cython.ccall
    def on_wake(self) -> None:
        self.cancel_some()
        chance: float = self.rate / self.members
        _: i64
        for _ in range(self.rng.binomial(self.members, chance)):
            self.send_limit(self.rng.sign())
        for _ in range(self.rng.binomial(self.members, self.market_ratio * chance)):
            self.market(self.rng.sign(), self.size)
