"""Holders on margin."""

from typing import ClassVar, Self

from pydantic import model_validator

from orderlab.errors import InputError
from orderlab.params import Duration, Metric, Params, Probability, param
from orderlab.traders.forced.holder import Holder
from orderlab.undefined import Metrics


class LeveragedParams(Params):
    leverage: float = param(10.0, "Worth of its position over its equity, at the start", ge=1)
    maintenance: Probability = param(0.075, "Least equity, of the position's worth", "fraction")
    interval: Duration = param("5s", "Time between its broker's looks at the last price", gt=0)
    grace: Duration = param("0s", "Time for which it may stay below that margin")

    @model_validator(mode="after")
    def _starts_in_good_standing(self) -> Self:
        if self.leverage * self.maintenance >= 1:
            raise InputError("it would be called at once; keep maintenance below 1 / leverage")
        return self


class Leveraged(Holder):
    """Holds its `position` on margin, and is sold out at the market after a margin call.

    The call comes when its equity at the last price is below `maintenance`. It is lifted if the
    price recovers within `grace`. The holder never pays in more.
    """

    kind = "leveraged"
    Params = LeveragedParams
    METRICS: ClassVar = Holder.METRICS | {"called": Metric("1 if its broker began to sell it out")}

    def __init__(self, params: LeveragedParams) -> None:
        self.params = params
        self.called_at: int | None = None
        self.is_sold_out = False

    def on_start(self) -> None:
        super().on_start()
        # Equity a share is start / leverage, plus its gain; at the trigger that is the margin.
        rules, side = self.params, self.side
        start = self.venue.quote.mid
        self.trigger = start * (1 + side / rules.leverage) / (1 + side * rules.maintenance)
        self.first_look = self.now + self.rng.integers(0, rules.interval)

    def on_wake(self) -> None:
        if self.now < self.first_look:
            self.repeat_in(self.first_look - self.now)
            return
        price = self.last_price
        if price is None or self.side * (price - self.trigger) <= 0:
            self.called_at = None
        elif self.called_at is None:
            self.called_at = self.now
        if self.called_at is not None and self.now - self.called_at >= self.params.grace:
            self.is_sold_out = True
        if self.is_sold_out:
            self.close_out()
        if self.position:
            self.repeat_in(self.params.interval)

    def metrics(self) -> Metrics:
        return {**super().metrics(), "called": int(self.is_sold_out)}
