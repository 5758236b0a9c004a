"""What stop-loss and leveraged holders share."""

from typing import ClassVar

from orderlab.engine.account import Fill
from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.params import Metric
from orderlab.undefined import Metrics, Undefined


class Holder(Trader):
    """Starts with its group's `position`, long or short, and only ever closes it."""

    METRICS: ClassVar = {
        "closed": Metric("Share of its holding that it was forced out of", "fraction"),
        "slippage": Metric("How much worse than its trigger it traded", "fraction"),
    }

    trigger = 0.0  # in ticks
    proceeds = 0.0

    def on_start(self) -> None:
        self.venue.need_price(self)
        if not self.position:
            raise InputError(
                f"{self.name!r} holds nothing; give its group a position, such as position = 1000"
            )
        self.side = -1 if self.position > 0 else 1

    def close_out(self) -> None:
        """Send at the market whatever is not on its way already."""
        if left := -self.side * (self.position + self.pending):
            self.market(self.side, left)

    def on_fill(self, fill: Fill) -> None:
        self.proceeds += fill.qty * fill.price

    def metrics(self) -> Metrics:
        slippage: float | Undefined = Undefined("it was not forced out")
        if self.traded and self.trigger:
            slippage = self.side * (self.proceeds / self.traded - self.trigger) / abs(self.trigger)
        return {
            "closed": self.traded / (self.traded + abs(self.position) or 1),
            "slippage": slippage,
        }
