"""How far above the fundamental value trades are made."""

from typing import ClassVar

from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.params import Metric, Moment, Params, param
from orderlab.undefined import Metrics, Undefined


class TradePremiumParams(Params):
    start: Moment = param("0s", "Earlier trades are left out")


class TradePremium(Observer):
    """The price of a trade less the fundamental value then, averaged over the units traded."""

    kind = "trade_premium"
    Params = TradePremiumParams
    METRICS: ClassVar = {"trade_premium": Metric("Mean price paid above the value", "ticks")}

    def __init__(self, params: TradePremiumParams) -> None:
        self.start = params.start
        self.excess, self.units = 0.0, 0

    def on_start(self) -> None:
        self.venue.value_at(0)  # refuses a venue with no fundamental

    def on_trade(self, trade: Trade) -> None:
        if self.now >= self.start:
            self.excess += trade.qty * (trade.price - self.venue.value_at(self.now))
            self.units += trade.qty

    def metrics(self) -> Metrics:
        premium = self.excess / self.units if self.units else Undefined("nothing traded")
        return {"trade_premium": premium}
