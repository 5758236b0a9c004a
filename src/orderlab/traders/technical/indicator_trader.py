"""Traders who take their side from a technical indicator."""

from typing import Annotated, Any, Literal, Self

import cython
from pydantic import Field, model_validator

from orderlab.errors import InputError
from orderlab.params import Quantity, param
from orderlab.traders.background.offers import Offers, OffersParams
from orderlab.traders.technical import indicators
from orderlab.traders.technical.price_series import Feed, PriceSeries, Reads

Window = Annotated[Quantity, Field(le=indicators.LONGEST_WINDOW)]


class TechnicalParams(OffersParams):
    reads: Reads = param(
        "trades", "Its prices: each trade, or also the last one again for each order that rests"
    )


class EmaParams(TechnicalParams):
    lead: Quantity = param(12, "Span of the leading average", "prices")
    lag: Quantity = param(26, "Span of the lagging average", "prices")

    @model_validator(mode="after")
    def _lead_is_shorter(self) -> Self:
        if self.lead >= self.lag:
            raise InputError(f"lead ({self.lead}) is not below lag ({self.lag}); shorten it")
        return self


class RsiParams(TechnicalParams):
    window: Window = param(14, "Moves that the index covers", "prices")
    rule: Literal["latched", "level"] = param(
        "latched", "Turn on leaving a zone and keep that side, or act only while inside one"
    )
    oversold: float = param(30.0, "Top of the zone that leads it to buy", gt=0, le=50)
    overbought: float = param(70.0, "Bottom of the zone that leads it to sell", ge=50, lt=100)


class EmaRsiParams(RsiParams, EmaParams):
    combine: Literal["agree", "bid_biased"] = param(
        "agree", "Act if both signals agree, or also buy if one says so and the other is silent"
    )


class WilliamsParams(TechnicalParams):
    window: Window = param(14, "Prices whose high and low set the range", "prices", ge=2)
    rule: Literal["crossing", "level"] = param(
        "crossing", "Follow a move through the threshold, or buy below it and sell otherwise"
    )
    threshold: float = param(-50.0, "The dividing level", gt=-100, lt=0)


def _combined(averages: Any, strength: Any, bid_biased: bool) -> indicators.Indicator:
    first, second = indicators.Crossover(*averages), indicators.RelativeStrength(*strength)
    return indicators.Combined(first, second, bid_biased)


def _strength(params: RsiParams) -> tuple[int, bool, float, float]:
    return params.window, params.rule == "latched", params.oversold, params.overbought


@cython.cclass
class Technical(Offers):
    """Traders with the same settings and delay share one indicator."""

    signal_name = "signal"

    reads: str
    indicator: Any
    feed: Feed

    def __init__(self, params: TechnicalParams, *indicator: Any) -> None:
        Offers.__init__(self, params)
        self.reads, self.indicator = params.reads, indicator

    @cython.ccall
    def on_start(self) -> None:
        Offers.on_start(self)
        series = self.venue.shared(PriceSeries, self.reads)
        self.feed = series.feed(self.data_age, *self.indicator)

    @cython.ccall
    def on_wake(self) -> None:
        self.take_turn(self.feed.signal(self.clock.now))

    @cython.ccall
    def signal(self) -> float:
        return self.feed.signal(self.clock.now)


@cython.cclass
class ThreePointTrend(Technical):
    """Bids after three strictly rising prices, and asks after three falling (Gylfason 2012)."""

    kind = "three_point_trend"
    Params = TechnicalParams

    def __init__(self, params: TechnicalParams) -> None:
        Technical.__init__(self, params, indicators.Trend)


@cython.cclass
class EmaCrossover(Technical):
    """Bids while a short exponential average is above a long one, and asks while it is below."""

    kind = "ema_crossover"
    Params = EmaParams

    def __init__(self, params: EmaParams) -> None:
        Technical.__init__(self, params, indicators.Crossover, params.lead, params.lag)


@cython.cclass
class Rsi(Technical):
    """Bids when the relative strength index says oversold, and asks when it says overbought.

    The index is Wilder's with plain averages, as in Gylfason (2012).
    """

    kind = "rsi"
    Params = RsiParams

    def __init__(self, params: RsiParams) -> None:
        Technical.__init__(self, params, indicators.RelativeStrength, *_strength(params))


@cython.cclass
class EmaRsi(Technical):
    """Combines the signals of `ema_crossover` and `rsi` (Gylfason 2012)."""

    kind = "ema_rsi"
    Params = EmaRsiParams

    def __init__(self, params: EmaRsiParams) -> None:
        averages, biased = (params.lead, params.lag), params.combine == "bid_biased"
        Technical.__init__(self, params, _combined, averages, _strength(params), biased)


@cython.cclass
class WilliamsR(Technical):
    """Acts on where the price lies between its recent low and high (Gylfason 2012)."""

    kind = "williams_r"
    Params = WilliamsParams

    def __init__(self, params: WilliamsParams) -> None:
        settings = params.window, params.rule == "crossing", params.threshold
        Technical.__init__(self, params, indicators.PercentRange, *settings)
