"""Mini flash crashes and flare-ups, found by prominence."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from orderlab.errors import InputError
from orderlab.measures.window import WindowMeasure, WindowParams
from orderlab.params import Duration, Metric, Positive, param
from orderlab.stats.crashes import MiniEvent, mini_events, minute_sigma
from orderlab.stats.series import Integers
from orderlab.undefined import Columns, Metrics, Undefined
from orderlab.units import SECOND

BASIS_POINT = 1e-4
SIGMAS = (2, 3, 4)
_NONE = Undefined("there was no such event")


class MiniCrashesParams(WindowParams):
    fixed_sigma: Positive = param(6.5, "Sigma of the counts that compare markets", "bp")
    makers: str | None = param(None, "A group of market makers, whose limit breaches to look for")
    near: Duration = param("60s", "How near a breach an event must be")

    @model_validator(mode="after")
    def _each_second(self) -> Self:
        if self.interval != SECOND:
            raise InputError('mini crashes are defined on one-second prices; set interval = "1s"')
        return self


class MiniCrashes(WindowMeasure):
    """Peaks and troughs that stand out of their ten minutes by 2, 3 or 4 sigma (Gao et al. 2024).

    Sigma is the standard deviation of the run's one-minute returns. That rises with the events
    that it should count, so each count is also given for a fixed sigma. Time stands still while
    the market is not open.
    """

    kind = "mini_crashes"
    Params = MiniCrashesParams
    METRICS: ClassVar = {
        **{f"events_{k}sd": Metric(f"Events of {k} sigma or more") for k in SIGMAS},
        **{f"amplitude_{k}sd": Metric(f"Mean size of {k}-sigma events", "bp") for k in SIGMAS},
        **{f"fixed_events_{k}sd": Metric(f"Events of {k} fixed sigma or more") for k in SIGMAS},
        "minute_sigma": Metric("Standard deviation of one-minute returns", "bp"),
        "largest_event": Metric("Size of the largest event", "bp"),
        "largest_near_breach": Metric("Size of the largest event near a limit breach", "bp"),
    }

    def measure(self, quotes: Columns) -> Metrics:
        may_have_moved = quotes["open"] | np.append(False, quotes["open"][:-1])
        quotes = {name: values[may_have_moved] for name, values in quotes.items()}
        own, fixed = minute_sigma(quotes["mid"]), self.params.fixed_sigma * BASIS_POINT
        if isinstance(own, Undefined):
            return self.undefined(own.reason)
        events = mini_events(quotes["mid"], sigmas=min(SIGMAS), sigma=min(own, fixed) or fixed)
        if isinstance(events, Undefined):
            return self.undefined(events.reason)
        sizes = np.array([abs(event.size) for event in events])
        found: Metrics = {}
        for k in SIGMAS:
            large = sizes[sizes >= k * own]
            found[f"events_{k}sd"] = large.size
            found[f"amplitude_{k}sd"] = large.mean() / BASIS_POINT if large.size else _NONE
            found[f"fixed_events_{k}sd"] = int(np.count_nonzero(sizes >= k * fixed))
        near = sizes[self._near_breach(events, quotes["time"])]
        return found | {
            "minute_sigma": own / BASIS_POINT,
            "largest_event": sizes.max() / BASIS_POINT if sizes.size else _NONE,
            "largest_near_breach": near.max() / BASIS_POINT if near.size else _NONE,
        }

    def _near_breach(self, events: list[MiniEvent], times: Integers) -> NDArray[np.bool_]:
        makers = self.venue.group(self.params.makers) if self.params.makers else []
        breaches = [time for maker in makers for time in getattr(maker, "breach_times", list)()]
        extremes = times[[event.index for event in events]]
        gaps = np.abs(np.subtract.outer(extremes, breaches))
        return np.asarray((gaps <= self.params.near).any(axis=1))
