"""When the market makers leave."""

from typing import ClassVar

from orderlab.engine.observer import Observer
from orderlab.engine.samplers import GroupSampler
from orderlab.params import REQUIRED, Duration, Metric, Moment, Params, Probability, param
from orderlab.undefined import Metrics, Undefined
from orderlab.units import SECOND


class CollapseParams(Params):
    group: str = param(REQUIRED, "The group of market makers")
    start: Moment = param("0s", "A collapse before this counts as early")
    share: Probability = param(0.25, "They have collapsed when this share or less are quoting")
    interval: Duration = param("1s", "Time between samples", gt=0)


class Collapse(Observer):
    """Watches how many of a group of market makers are still quoting."""

    kind = "collapse"
    Params = CollapseParams
    METRICS: ClassVar = {
        "collapsed": Metric("1 if the makers collapsed, not counting early; else 0"),
        "collapsed_early": Metric("1 if the makers collapsed early; else 0"),
        "collapse_time": Metric("When the makers collapsed, not counting early", "clock"),
    }

    def __init__(self, params: CollapseParams) -> None:
        self.params = params

    def on_start(self) -> None:
        self.sampler = self.venue.shared(GroupSampler, self.params.interval)

    def metrics(self) -> Metrics:
        makers = self.venue.group(self.params.group)
        if not self.now or not makers or makers[0].signal_name != "quoting":
            reason = f"no market makers called {self.params.group!r} have been seen"
            return dict.fromkeys(self.METRICS, Undefined(reason))
        series = self.sampler.of(self.params.group)
        times = series["time"][series["signal"] <= self.params.share * len(makers)]
        late = times[times >= self.params.start]
        return {
            "collapsed": int(late.size > 0),
            "collapsed_early": int(times.size > late.size),
            "collapse_time": late[0] / SECOND if late.size else Undefined("there was no collapse"),
        }
