"""Daily price limits."""

from typing import ClassVar

from orderlab.engine.orders import Order
from orderlab.engine.safeguard import Safeguard
from orderlab.mechanisms.safeguards.prices.common import prior_close, prior_close_param
from orderlab.mechanisms.valid_prices import ValidPrices
from orderlab.params import Metric, Params, Positive, param
from orderlab.undefined import Metrics


class DailyLimitParams(Params):
    width: Positive = param(0.10, "Reach of the limits from the prior close", "fraction", lt=1)
    prior_close: float | None = prior_close_param()


class DailyLimit(Safeguard):
    """Refuses orders beyond limits that are rounded to a tick and stand all day. Nothing pauses."""

    kind = "daily_limit"
    Params = DailyLimitParams
    METRICS: ClassVar = {"refused": Metric("Orders refused for lying beyond a limit")}

    def __init__(self, params: DailyLimitParams) -> None:
        self.params = params
        self.refused = 0

    def on_start(self) -> None:
        valid: ValidPrices = self.venue.shared(ValidPrices)
        centre = prior_close(self, self.params.prior_close)
        self.lower, self.upper = valid.band(centre, self.params.width)
        valid.confine(self.name, self.lower, self.upper)

    def objection(self, order: Order) -> str | None:
        if order.is_market or self.lower <= order.price <= self.upper:
            return None
        self.refused += 1
        return "its price is beyond the daily limit"

    def metrics(self) -> Metrics:
        return {"refused": self.refused}
