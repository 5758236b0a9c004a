"""A large order spread in proportion to the market's volume."""

from typing import Self

from cython import longlong as i64
from pydantic import model_validator

from orderlab.errors import InputError
from orderlab.params import NonNegative, param
from orderlab.traders.execution.twap import Twap, TwapParams


class VwapParams(TwapParams):
    profile: tuple[NonNegative, ...] = param(
        (1.0,), "Forecast of the relative volume in equal parts of the duration, such as [3, 1, 2]"
    )
    adapts: bool = param(True, "Whether the volume that it sees corrects the forecast")

    @model_validator(mode="after")
    def _expects_volume(self) -> Self:
        if not 0 < sum(self.profile) < 1e300:
            raise InputError("profile needs a weight above 0; write it like [3, 1, 2]")
        return self


class Vwap(Twap):
    """Keeps pace with the market's volume, aiming at the volume-weighted average price.

    The share due is the volume so far and in the next interval, over the volume of the whole
    `duration`. What has passed is what others really traded. What is to come follows `profile`,
    at the level of the run so far. It catches up as `twap` does.
    """

    kind = "vwap"
    Params = VwapParams

    def __init__(self, params: VwapParams) -> None:
        Twap.__init__(self, params)
        self.volume_before = -1

    def share_due(self, elapsed: i64) -> float:
        params = self.params
        others: i64 = max(self.look().volume - self.traded, 0)
        if self.volume_before < 0:
            self.volume_before = others
        past: float = self._forecast(elapsed)
        soon: float = self._forecast(elapsed + params.interval)
        watched: float = self.began / params.duration + past
        if not (params.adapts and others and watched and soon < 1.0):
            return soon
        level: float = others / watched
        seen: i64 = max(others - self.volume_before, 0)
        return (seen + level * (soon - past)) / (seen + level * (1.0 - past))

    def _forecast(self, elapsed: int) -> float:
        """The share of the profile's volume that comes within this time."""
        weights, duration = self.params.profile, self.params.duration
        if elapsed >= duration:
            return 1.0
        whole, part = divmod(elapsed * len(weights), duration)
        return float((sum(weights[:whole]) + weights[whole] * part / duration) / sum(weights))
