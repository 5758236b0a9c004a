"""A large order worked as a share of the market's volume."""

from typing import Literal

from cython import bint, longlong as i64

from orderlab.errors import InputError
from orderlab.params import Duration, NonNegative, Quantity, param
from orderlab.traders.execution.parent_order import Execution, ExecutionParams
from orderlab.undefined import Undefined


class VolumeParticipationParams(ExecutionParams):
    rate: NonNegative = param(0.09, "Share of recent volume to trade", le=10)
    window: Duration = param("60s", "How far back it measures volume", gt=0)
    orders_per_interval: Quantity = param(
        1, "Slices sent on successive steps of each interval; 10 trades at ten times the rate"
    )
    counts: Literal["filled", "sent"] = param(
        "filled", "Whether only fills bring it nearer its quantity, or every order not refused"
    )


class VolumeParticipation(Execution):
    """Percentage of volume (POV): market orders sized by recent volume (Gao et al. 2024).

    A slice is `rate` times the volume of the last `window`, scaled to one `interval`.
    """

    kind = "volume_participation"
    Params = VolumeParticipationParams

    def __init__(self, params: VolumeParticipationParams) -> None:
        Execution.__init__(self, params)
        self.slices = 0

    def on_start(self) -> None:
        Execution.on_start(self)
        params = self.params
        self.venue.keep_history(self.data_age + params.window + 1)
        burst = params.orders_per_interval
        if burst > 1 and burst * self.need_step() > params.interval:
            raise InputError(f"{burst} orders_per_interval do not fit in the interval, one a step")

    def work(self) -> None:
        params = self.params
        before: i64 = self.clock.now - self.data_age - params.window - 1
        volume: i64 = self.look().volume - self.venue.quote_at(before).volume
        self.send(round(volume * params.rate * params.interval / params.window))
        self.slices += 1
        if self.slices % params.orders_per_interval:
            self.repeat_in(self.clock.step)
        else:
            self.repeat_in(params.interval - (params.orders_per_interval - 1) * self.clock.step)

    def left(self) -> i64:
        if self.params.counts == "filled":
            return Execution.left(self)
        left: i64 = self.params.quantity - self.ordered + self.rejected
        return left

    def is_done(self) -> bint:
        return not self.params.rate or Execution.is_done(self)

    def notes(self) -> list[str]:
        share = self.metrics()["volume_share"]
        if isinstance(share, Undefined):
            return []
        return [
            f"{self.name} really traded {self.bought + self.sold:,} of {self.params.quantity:,}, "
            f"which was {share:.0%} of the volume while it was active; "
            f"its nominal rate is {100 * self.params.rate:g}%."
        ]
