"""What measures of a stretch of the run share."""

from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from orderlab.engine.observer import Observer
from orderlab.engine.samplers import QuoteSampler
from orderlab.errors import InputError
from orderlab.params import Duration, Metric, Moment, Params, param
from orderlab.undefined import Columns, Metrics, Undefined


class WindowParams(Params):
    start: Moment = param("0s", "When measuring begins")
    end: Moment | None = param(None, "When it ends; by default with the run")
    interval: Duration = param("1s", "Time between samples", gt=0)

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end is not None and self.end <= self.start:
            raise InputError("end is not after start; swap them")
        return self


class WindowMeasure(Observer):
    """Turns the quotes sampled from `start` to `end`, in ticks, into metrics.

    Samples from before there was any price are left out.
    """

    METRICS: ClassVar[dict[str, Metric]]

    def __init__(self, params: Any) -> None:
        self.params = params

    def on_start(self) -> None:
        self.sampler = self.venue.shared(QuoteSampler, self.params.interval)

    def measure(self, quotes: Columns) -> Metrics:
        raise NotImplementedError

    def undefined(self, reason: str) -> Metrics:
        return dict.fromkeys(self.METRICS, Undefined(reason))

    def metrics(self) -> Metrics:
        if self.now <= self.params.start:
            return self.undefined("the run ended before this is measured")
        columns, end = self.sampler.columns(), self.params.end or self.now
        first, last = np.searchsorted(columns["time"], [self.params.start, end])
        first += np.count_nonzero(np.isnan(columns["mid"][first:last]))
        if first == last:
            return self.undefined("there was no price to sample")
        return self.measure({name: values[first:last] for name, values in columns.items()})
