"""Who holds what at one moment."""

from collections import Counter

from orderlab.engine.observer import Observer
from orderlab.params import REQUIRED, Moment, Params, param
from orderlab.undefined import Metrics


class HoldingsParams(Params):
    time: Moment = param(REQUIRED, "When the positions are taken")


class Holdings(Observer):
    """Each group's position at one time, as the metric `GROUP.holding`."""

    kind = "holdings"
    Params = HoldingsParams

    def __init__(self, params: HoldingsParams) -> None:
        self.time = params.time
        self.holdings: Counter[str] = Counter()

    def on_start(self) -> None:
        self.wake_at(self.time)

    def on_wake(self) -> None:
        for account in self.venue.accounts:
            self.holdings[f"{account.group}.holding"] += account.settled_position

    def metrics(self) -> Metrics:
        return dict(self.holdings)
