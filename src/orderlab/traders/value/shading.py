"""Zero-intelligence traders who ask for a margin."""

from typing import Self

from cython import longlong as i64
from pydantic import model_validator

from orderlab.errors import InputError
from orderlab.params import NonNegative, param
from orderlab.traders.value.valuing import ValuingParams, ValuingTrader


class ShadingParams(ValuingParams):
    shade_min: NonNegative = param(0.0, "Least margin that it asks for", "price")
    shade_max: NonNegative = param(0.0, "Greatest margin; with both at 0 it is truthful", "price")

    @model_validator(mode="after")
    def _range_is_open(self) -> Self:
        if self.shade_min > self.shade_max:
            raise InputError("shade_min is above shade_max; raise shade_max, or swap them")
        return self


class Shading(ValuingTrader):
    """Zero intelligence (ZI): bids below its value, or asks above, by a margin (Liu 2024)."""

    kind = "shading"
    Params = ShadingParams

    def __init__(self, params: ShadingParams) -> None:
        ValuingTrader.__init__(self, params)
        self.shade_min, self.shade_max = params.shade_min, params.shade_max

    def adopt(self, params: ShadingParams) -> None:
        """Change to another range of margins, as a per-step game asks."""
        tick: float = self.venue.tick
        wanted = params.bias_sd / tick, params.private_sd / tick, params.position_limit or 0
        if wanted != (self.bias_sd, self.private_sd, self.position_limit):
            raise InputError("within a run, shading can change only its margins; vary only those")
        self.shade_min, self.shade_max = params.shade_min, params.shade_max

    def choose_price(self, side: i64, value: float, draw: float) -> float:
        margin: float = self.shade_min + (self.shade_max - self.shade_min) * draw
        return value - side * margin / self.venue.tick
