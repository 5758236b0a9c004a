"""What measures of a stretch of the run share."""

from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from orderlab.engine.observer import Observer
from orderlab.engine.samplers import QuoteSampler
from orderlab.errors import InputError
from orderlab.params import Duration, Metric, Moment, Params, param
from orderlab.undefined import Columns, Metrics, Undefined
from orderlab.units import format_duration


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

    Samples from before there was any price are left out. `open` marks those with a live quote;
    the others only repeat the price at which trading stopped.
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
        window = self.window()
        first = np.count_nonzero(np.isnan(window["mid"]))
        if first == window["mid"].size:
            return self.undefined("there was no price to sample")
        if not window["open"][first:].any():
            return self.undefined("the market was never open while this was measured")
        return self.measure({name: values[first:] for name, values in window.items()})

    def window(self) -> Columns:
        columns, end = self.sampler.columns(), self.params.end or self.now
        first, last = np.searchsorted(columns["time"], [self.params.start, end])
        return {name: values[first:last] for name, values in columns.items()}

    def time_not_open(self) -> int:
        """Nanoseconds of the window in a halt, after the close or before a call's first clear."""
        return int(np.count_nonzero(~self.window()["open"]) * self.params.interval)

    def notes(self) -> list[str]:
        if not (self.now and (time := self.time_not_open())):
            return []
        return [
            f"Venue {self.venue.name} was halted, closed or waiting for its first auction for "
            f"{format_duration(time)}, which measures of its quotes leave out."
        ]
