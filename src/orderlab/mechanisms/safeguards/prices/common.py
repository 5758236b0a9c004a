"""What the exchanges' price rules share."""

from math import isnan
from typing import Any, ClassVar

from orderlab.engine.safeguard import Safeguard
from orderlab.errors import InputError
from orderlab.mechanisms.safeguards.auctions import Timetable
from orderlab.mechanisms.safeguards.halt import halt_spans, halts_table
from orderlab.params import Metric, param
from orderlab.undefined import Metrics, Tables, Undefined
from orderlab.units import SECOND


def prior_close_param() -> Any:
    return param(None, "The day before's close; by default the start price", "price", gt=0)


def close_param() -> Any:
    return param(None, "When the day ends; by default with the closing auction, or else never")


def random_end_param(default: str = "0s") -> Any:
    return param(default, "Most by which a pause is longer, at random")


def prior_close(rule: Safeguard, given: float | None) -> float:
    """In ticks."""
    if given is not None:
        return given / rule.venue.tick
    if isnan(rule.venue.quote.mid):
        raise InputError(
            f"{rule.name!r} needs a price to start from; give it a prior_close, "
            f"or give venue {rule.venue.name!r} a start_price or a fundamental"
        )
    return rule.venue.quote.mid


def need_continuous_trading(rule: Safeguard) -> None:
    if not rule.venue.mechanism.shows_all:
        raise InputError(
            f"{rule.name!r} is a rule of continuous trading; give venue {rule.venue.name!r} "
            'mechanism = "continuous", or use circuit_breaker or price_band, which suit any'
        )


class HaltingRule(Safeguard):
    METRICS: ClassVar = {
        "halts": Metric("Times that it halted the venue"),
        "halted_time": Metric("Time that it kept the venue halted", "seconds"),
        "first_halt": Metric("When it first did", "clock"),
    }

    duration: int | None = None

    def use_duration(self, duration: int) -> None:
        self.duration = duration

    def closing_time(self, given: int | None) -> int | None:
        """It is known only once every rule has started."""
        scheduled: int | None = self.venue.shared(Timetable).close
        return scheduled if given is None else given

    def metrics(self) -> Metrics:
        spans = halt_spans(self.venue, self.name)
        return {
            "halts": len(spans),
            "halted_time": sum(end - start for start, end in spans) / SECOND,
            "first_halt": spans[0][0] / SECOND if spans else Undefined("it never halted"),
        }

    def tables(self) -> Tables:
        return {"halts": halts_table(self.venue)}
