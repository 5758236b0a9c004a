"""The US market-wide circuit breaker."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from orderlab.engine.listener import Trade
from orderlab.errors import InputError
from orderlab.mechanisms.safeguards.halt import halt_of, venues_beside
from orderlab.mechanisms.safeguards.prices.common import (
    HaltingRule,
    close_param,
    prior_close,
    prior_close_param,
    random_end_param,
)
from orderlab.mechanisms.valid_prices import has_fallen
from orderlab.params import Duration, Metric, Moment, Params, param
from orderlab.undefined import Metrics
from orderlab.units import DAY


class MarketWideBreakerParams(Params):
    levels: tuple[Annotated[float, Field(gt=0, lt=1)], ...] = param(
        (0.07, 0.13, 0.20),
        "Falls from the prior close that halt; the last ends the day",
        "fraction",
    )
    prior_close: float | None = prior_close_param()
    pause: Duration = param("15m", "Time from the trade that reaches a level to the auction", gt=0)
    random_end: Duration = random_end_param()
    cutoff: Duration = param("35m", "Time before the close in which only the last level acts")
    close: Moment | None = close_param()

    @model_validator(mode="after")
    def _levels_rise(self) -> Self:
        if not self.levels or list(self.levels) != sorted(set(self.levels)):
            raise InputError("levels must rise; write them like [0.07, 0.13, 0.20]")
        return self


class MarketWideBreaker(HaltingRule):
    """Halts every venue when this one has fallen by a level, each once. The last ends the day.

    The trade that reaches a level stands. This venue's trades stand for the index.
    """

    kind = "market_wide_breaker"
    Params = MarketWideBreakerParams
    METRICS: ClassVar = HaltingRule.METRICS | {"closed": Metric("1 if it ended the day")}

    def __init__(self, params: MarketWideBreakerParams) -> None:
        self.params = params
        self.levels = list(params.levels)  # those that are not spent

    def on_start(self) -> None:
        self.prior_close = prior_close(self, self.params.prior_close)
        self.halts = {each.name: halt_of(each) for each in venues_beside(self.venue)}

    def on_trade(self, trade: Trade) -> None:
        left = len(self.levels)
        while self.levels and has_fallen(trade.price, self.prior_close, self.levels[0]):
            del self.levels[0]
        if len(self.levels) == left:
            return
        rules, close = self.params, self.closing_time(self.params.close)
        for name, halt in self.halts.items():
            here = name == self.venue.name
            if not self.levels:
                halt.shut(self.duration or self.now + DAY, self.name, here)
            elif close is None or close - self.now > rules.cutoff:
                halt.begin(self.now + rules.pause, self.name, False, here, rules.random_end)

    def metrics(self) -> Metrics:
        return {**super().metrics(), "closed": int(not self.levels)}
