"""A large order that shows a little at a time."""

from math import ceil
from typing import ClassVar, Literal

from orderlab.engine.native import CASH_PER_TICK
from orderlab.engine.trader import Trader
from orderlab.params import Duration, Metric, Moment, Params, Quantity, param
from orderlab.undefined import Metrics, Undefined


class IcebergParams(Params):
    side: Literal["buy", "sell"] = param("sell", "Whether it buys or sells")
    quantity: Quantity = param(20, "All that it has to trade", "shares")
    peak_ratio: float = param(0.1, "Share of that shown at once, rounded up", gt=0, le=1)
    start: Moment = param("0s", "When it sends the order")
    deadline: Duration | None = param(None, "How long the order lasts; by default to the end", gt=0)
    price: float | None = param(None, "Its limit; by default the value then, or the mid", "price")


class Iceberg(Trader):
    """Sends one large limit order, whose next part shows when the last has gone (Liu 2024).

    Each part joins the back of the queue. In a call auction all that is left takes part.
    """

    kind = "iceberg"
    Params = IcebergParams
    conduct = "iceberg"
    METRICS: ClassVar = {
        "unfilled_share": Metric("Share of its order that did not trade", "fraction"),
        "payoff": Metric("Its gain over trading at its own value", "cash"),
    }

    def __init__(self, params: IcebergParams) -> None:
        self.params = params
        self.side = 1 if params.side == "buy" else -1
        self.worth: float | None = None
        self.opening_cash = 0
        self.hidden_orders: list[int] = []

    @property
    def parent_order(self) -> int:
        """All that it means to trade, negative for a sale."""
        return self.params.quantity * (1 if self.params.side == "buy" else -1)

    @property
    def parent_start(self) -> int:
        return self.params.start

    def on_start(self) -> None:
        self.opening_cash = self.settled_cash
        if self.params.price is None and not self.params.start:
            self.venue.need_price(self)

    def on_wake(self) -> None:
        params = self.params
        if self.now < params.start:
            self.repeat_in(params.start - self.now)
        elif self.worth is None:
            if params.price is not None:
                self.worth = params.price / self.venue.tick
            else:
                self.venue.need_price(self)
                self.worth = self.value() if self.venue.fundamental else self.quote.mid
            peak = max(ceil(round(params.peak_ratio * params.quantity, 9)), 1)
            price = self.nearest_tick(self.worth)
            lifetime = params.deadline or 0
            order_id = self.limit(self.side, price, params.quantity, lifetime=lifetime, peak=peak)
            self.hidden_orders = [order_id] if peak < params.quantity else []

    def conduct_orders(self) -> list[int]:
        """Its order, unless all of that was shown."""
        return self.hidden_orders

    def valuation(self, side: int) -> float | None:
        """What a unit is worth to it, in ticks: its limit before rounding."""
        return self.worth

    def metrics(self) -> Metrics:
        if self.worth is None:
            return dict.fromkeys(self.METRICS, Undefined("the run ended before its order"))
        cash = (self.settled_cash - self.opening_cash) / CASH_PER_TICK
        return {
            "unfilled_share": 1 - (self.bought + self.sold) / self.params.quantity,
            "payoff": (cash + (self.bought - self.sold) * self.worth) * self.venue.tick_value,
        }
