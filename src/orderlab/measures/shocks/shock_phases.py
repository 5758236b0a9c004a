"""What the measures of a shock share: rounds before it, until the price settles, and after."""

from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from orderlab.engine.observer import Observer
from orderlab.errors import InputError
from orderlab.fundamentals.announcement import Announcement
from orderlab.mechanisms.rounds import RoundTape
from orderlab.params import Duration, Metric, Moment, Params, Quantity, param
from orderlab.stats.settling import settling_point
from orderlab.undefined import Columns, Metrics, Undefined


class ShockParams(Params):
    time: Moment | None = param(None, "When the shock comes; by default the venue's announcement")


class PathParams(ShockParams):
    path_interval: Annotated[Duration, Field(gt=0)] | None = param(
        None, "Also report paths, with a point this often"
    )


class PhaseParams(ShockParams):
    block: Quantity = param(5, "Rounds in each mean of the MSER rule", "steps")
    least_steady: Quantity = param(100, "Rounds that must follow the settling point", "steps")


def shock_time(observer: Observer, time: int | None) -> int:
    if time is not None:
        return time
    if not isinstance(observer.venue.fundamental, Announcement):
        raise InputError("the venue has no announcement; give this measure the shock's time")
    return observer.venue.fundamental.time


def shock_round(observer: Observer, time: int | None, began: int) -> int:
    """How many of the rounds since `began` come before the shock."""
    step = observer.need_step()
    return max(-(-shock_time(observer, time) // step) + (-began // step), 0)


def path_rounds(observer: Observer, params: PathParams) -> int:
    """Rounds between the points of a path, or 0 for no paths."""
    return max(params.path_interval // observer.need_step(), 1) if params.path_interval else 0


class PhaseMeasure(Observer):
    """Turns each round's market price, spread and side, in price units, into metrics.

    `open` is false for a round in which trading had stopped. Its price has not settled for that.
    """

    METRICS: ClassVar[dict[str, Metric]]

    def __init__(self, params: Any) -> None:
        self.params = params

    def on_start(self) -> None:
        self.tape = self.venue.shared(RoundTape)
        self.shock = shock_round(self, self.params.time, self.tape.began)

    def measure(self, rounds: Columns, settled: int | Undefined) -> Metrics:
        """`settled` counts rounds from the shock."""
        raise NotImplementedError

    def metrics(self) -> Metrics:
        rounds = self.tape.columns()
        rounds |= {name: rounds[name] * self.venue.tick for name in ("price", "spread")}
        after = rounds["price"][self.shock :]
        if not after.size:
            return dict.fromkeys(self.METRICS, Undefined("the run ended before the shock"))
        if np.isnan(rounds["price"][max(self.shock - 1, 0)]):
            return dict.fromkeys(self.METRICS, Undefined("there was no price at the shock"))
        rounds["open"] = ~np.isnan(rounds["spread"])
        live = np.flatnonzero(rounds["open"][self.shock :])
        if not live.size:
            return dict.fromkeys(self.METRICS, Undefined("the market was not open after the shock"))
        settled = settling_point(after[live], self.params.block, self.params.least_steady)
        if not isinstance(settled, Undefined) and settled:
            settled = int(live[settled - 1]) + 1
        return self.measure(rounds, settled)
