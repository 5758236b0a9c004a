"""One large market order."""

from typing import ClassVar, Literal

from orderlab.engine.trader import Trader
from orderlab.params import REQUIRED, Metric, Moment, Params, Quantity, param
from orderlab.undefined import Metrics


class BlockOrderParams(Params):
    side: Literal["buy", "sell"] = param("buy", "Whether it buys or sells")
    quantity: Quantity = param(REQUIRED, "Size of the order", "shares")
    start: Moment = param("0s", "When it sends the order")


class BlockOrder(Trader):
    """Sends one market order at a set time. What cannot trade lapses (IOC)."""

    kind = "block_order"
    Params = BlockOrderParams
    METRICS: ClassVar = {"filled": Metric("What it really traded", "shares")}

    def __init__(self, params: BlockOrderParams) -> None:
        self.params = params

    @property
    def parent_order(self) -> int:
        """All that it means to trade, negative for a sale."""
        return self.params.quantity * (1 if self.params.side == "buy" else -1)

    @property
    def parent_start(self) -> int:
        return self.params.start

    def on_wake(self) -> None:
        if self.now < self.params.start:
            self.repeat_in(self.params.start - self.now)
        elif not self.ordered:
            self.market(1 if self.params.side == "buy" else -1, self.params.quantity)

    def metrics(self) -> Metrics:
        return {"filled": self.bought + self.sold}
