"""Holders with stop-loss orders."""

from typing import Self

from pydantic import model_validator

from orderlab.errors import InputError
from orderlab.params import Duration, Moment, Params, Positive, param
from orderlab.traders.forced.holder import Holder


class StopLossParams(Params):
    nearest: Positive = param(0.005, "Least distance of a stop from the mid", "fraction", lt=1)
    furthest: Positive = param(0.05, "Greatest such distance", "fraction", lt=1)
    start: Moment = param("0s", "When it places its stop")
    retry: Duration = param("1s", "Wait before it sends again what lapsed or was refused", gt=0)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.nearest > self.furthest:
            raise InputError("nearest is beyond furthest; swap them, or raise furthest")
        return self


class StopLoss(Holder):
    """Leaves a stop order for all of its `position` with the venue, at a distance drawn evenly.

    One stop's sale can trigger the next, which is a cascade. What the book cannot take, it sends
    again as a market order.
    """

    kind = "stop_loss"
    Params = StopLossParams
    reads_feed = True  # to hear that an order has lapsed

    def __init__(self, params: StopLossParams) -> None:
        self.params = params
        self.has_placed = False

    def on_wake(self) -> None:
        if self.has_placed:
            self.close_out()
        elif self.now < self.params.start:
            self.repeat_in(self.params.start - self.now)
        elif (mid := self.mid) is not None:
            distance = self.rng.uniform(self.params.nearest, self.params.furthest) * abs(mid)
            self.trigger = self.nearest_tick(mid + self.side * max(distance, 1.0))
            self.has_placed = True
            self.stop(self.side, self.trigger, abs(self.position))

    def on_cancelled(self, order_id: int) -> None:
        self.repeat_in(self.params.retry)

    def on_reject(self, order_id: int, reason: str) -> None:
        self.repeat_in(self.params.retry)
