"""A large order spread evenly over time."""

from math import ceil
from typing import Any

from cython import longlong as i64

from orderlab.params import Duration, param
from orderlab.traders.execution.parent_order import Execution, ExecutionParams


class TwapParams(ExecutionParams):
    duration: Duration = param("30m", "Time over which it plans to trade", gt=0)
    catch_up: float = param(
        3.0, "Largest slice when it is behind, as a multiple of the planned one", ge=1, le=1e6
    )


class Twap(Execution):
    """Trades equal slices at equal intervals, aiming at the time-weighted average price.

    When a halt or a thin book puts it behind, it sends slices of up to `catch_up` times the
    planned size, past the end of `duration` if need be.
    """

    kind = "twap"
    Params = TwapParams

    def __init__(self, params: Any) -> None:
        Execution.__init__(self, params)
        self.planned = 0.0

    def work(self) -> None:
        params = self.params
        share: float = max(self.share_due(self.clock.now - self.began), self.planned)
        pace: float = max(share - self.planned, min(params.interval / params.duration, 1.0))
        self.planned = share
        behind: i64 = round(params.quantity * share) - params.quantity + self.left()
        largest: i64 = ceil(params.catch_up * params.quantity * pace * (1 - 1e-12))
        self.send(min(behind, largest))
        self.repeat_in(params.interval)

    def share_due(self, elapsed: i64) -> float:
        """The share of the quantity that should be done once this slice is."""
        share: float = min((elapsed + self.params.interval) / self.params.duration, 1.0)
        return share
