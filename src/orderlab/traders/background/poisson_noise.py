"""Noise traders in continuous time."""

from typing import Any

import cython
from cython import longlong as i64

from orderlab.engine.quotes import Quote
from orderlab.engine.trader import Trader
from orderlab.mechanisms.costs import costs_at, urgency_param
from orderlab.params import Duration, NonNegative, Params, Positive, Probability, Quantity, param


class PoissonNoiseParams(Params):
    rate: Positive = param(1.0, "Orders from each trader", "a second", le=1e9)
    size: Quantity = param(100, "Mean size of an order", "shares")
    limit_share: Probability = param(0.5, "Share of orders that rest instead of trading at once")
    distance: NonNegative = param(1.0, "Mean distance of those behind the best price", "ticks")
    lifetime: Duration = param("20s", "Mean time until they expire", gt=0)
    urgency: float = urgency_param()


@cython.cclass
class PoissonNoise(Trader):
    """Orders at random times, on a side tossed for: zero-intelligence (ZI) flow with no step.

    Sizes, distances and lifetimes are exponential. A limit order never improves the best price.
    """

    kind = "poisson_noise"
    Params = PoissonNoiseParams
    is_crowd = True
    stands_for_many = True

    rate: float
    size: float
    limit_share: float
    distance: float
    lifetime: float
    urgency: float
    costs: Any

    def __init__(self, params: PoissonNoiseParams) -> None:
        self.rate, self.size, self.limit_share = params.rate, params.size, params.limit_share
        self.distance, self.lifetime = params.distance, params.lifetime
        self.urgency = params.urgency

    @cython.ccall
    def on_start(self) -> None:
        self.costs = costs_at(self.venue, self.urgency)

    @cython.ccall
    def on_wake(self) -> None:
        # Every turn makes the same draws, so that paired runs keep the same flow.
        side: i64 = self.rng.sign()
        qty: i64 = 1 + cython.cast(i64, self.rng.exponential(self.size - 0.5))
        rests: cython.bint = self.rng.chance(self.limit_share)
        behind: i64 = cython.cast(i64, self.distance * self.rng.exponential(1.0) + 0.5)
        life: i64 = 1 + cython.cast(i64, self.rng.exponential(self.lifetime))
        quote: Quote = self.look()
        goes: cython.bint = self.costs is None or not self.costs.deters(
            side, quote.mid, qty * rests
        )
        if goes and not rests:
            self.market(side, qty)
        elif goes and quote.has_bid and quote.has_ask:
            best: i64 = quote.bid if side > 0 else quote.ask
            self.limit(side, self.nearest_tick(best - side * behind), qty, False, False, life)
        self.repeat_in(self.rng.exponential(1e9 / (self.rate * self.members)))
