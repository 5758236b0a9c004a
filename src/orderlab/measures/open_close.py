"""The first and the last price of a run."""

from typing import ClassVar

from orderlab.engine.observer import Observer
from orderlab.params import Metric, Params, param
from orderlab.traders.technical.price_series import PriceSeries, Reads
from orderlab.undefined import Metrics, Undefined


class OpenCloseParams(Params):
    reads: Reads = param(
        "trades", "With orders, a book that has two sides before any trade sets the open"
    )


class OpenClose(Observer):
    """The prices of the first and the last trade, under any mechanism."""

    kind = "open_close"
    Params = OpenCloseParams
    METRICS: ClassVar = {
        "open": Metric("Opening price", "price"),
        "close": Metric("Closing price", "price"),
    }

    def __init__(self, params: OpenCloseParams) -> None:
        self.reads = params.reads

    def on_start(self) -> None:
        self.series = self.venue.shared(PriceSeries, self.reads)

    def metrics(self) -> Metrics:
        series, tick = getattr(self, "series", None), self.venue.tick
        if series is None or not series.points:
            return dict.fromkeys(self.METRICS, Undefined("nothing traded"))
        return {"open": series.first * tick, "close": series.last * tick}
