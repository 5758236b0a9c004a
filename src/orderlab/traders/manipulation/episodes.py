"""Traders who act now and then, at a size and a distance that suit the book that they see."""

from math import exp
from typing import ClassVar, Self

from pydantic import model_validator

from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.params import Duration, Metric, Moment, NonNegative, Params, Positive, param
from orderlab.undefined import Metrics

_LEVELS = 5  # of the book, which set the scale
_LARGEST = 10**12  # that a venue takes
_LOOKS = 20  # in an episode of the usual length


class EpisodeParams(Params):
    gap: Duration = param("4m", "Mean time from one episode to the next", gt=0)
    hold: Duration = param("5s", "Median length of an episode", gt=0)
    size: Positive = param(2.0, "Median size, against the mean size at the five best prices")
    variety: NonNegative = param(
        0.6, "Standard deviation of the logarithm of each size, distance and length", le=5
    )
    start: Moment = param("0s", "When it begins to wait for its first episode")
    end: Moment | None = param(None, "No episode begins after this; by default never")

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end is not None and self.end <= self.start:
            raise InputError("end is not after start; swap them")
        return self


class Episodic(Trader):
    """Waits a random time, `begin`s on a side tossed for, and cancels all when it is over.

    It needs no step, fundamental or starting price: only a book with two sides.
    """

    reads_feed = True
    METRICS: ClassVar = {"episodes": Metric("Episodes that it began")}

    def __init__(self, params: EpisodeParams) -> None:
        self.plan = params
        self.episodes = self.due = 0
        self.side = 0  # between episodes

    def begin(self) -> None:
        raise NotImplementedError

    def goes_on(self) -> bool:
        """Take another look during an episode, and say whether to go on."""
        raise NotImplementedError

    def on_start(self) -> None:
        self.due = max(self.now, self.plan.start) + int(self.rng.exponential(self.plan.gap))

    def on_wake(self) -> None:
        if self.side and (self.now >= self.due or not self.goes_on()):
            self.finish()
        if not self.side and self.now >= self.due:
            if self.plan.end is not None and self.now >= self.plan.end:
                return
            if self.levels(1, 1) and self.levels(-1, 1) and not self.halted:
                self.side = self.rng.sign()
                self.due = self.now + 1 + int(self.varied(self.plan.hold))
                self.episodes += 1
                self.begin()
        wait, look = self.due - self.now, max(self.plan.hold // _LOOKS, 1)
        self.repeat_in(look if wait <= 0 else min(wait, look) if self.side else wait)

    def finish(self) -> None:
        self.cancel_all()
        self.side, self.due = 0, self.now + 1 + int(self.rng.exponential(self.plan.gap))

    def varied(self, median: float) -> float:
        return median * exp(self.rng.normal(0.0, self.plan.variety))

    def touch(self, side: int) -> int | None:
        return self.best_bid if side > 0 else self.best_ask

    def drawn_size(self, share: float = 1.0) -> int:
        sizes = [size for side in (1, -1) for _, size in self.levels(side, _LEVELS)]
        usual = sum(sizes) / max(len(sizes), 1)
        return min(max(round(self.varied(share * self.plan.size * usual)), 1), _LARGEST)

    def stack(self, distance: float, layers: int) -> dict[int, int]:
        """Rest orders at up to `layers` prices behind the best. Return their prices, by id."""
        prices = [price for price, _ in self.levels(self.side, _LEVELS)]
        spacing = max(abs(prices[-1] - prices[0]) / max(len(prices) - 1, 1), 1.0)
        behind = max(self.varied(distance * spacing), 1.0)
        count = self.rng.integers(min(2, layers), layers + 1)
        orders = {}
        for layer in range(count):
            price = self.nearest_tick(prices[0] - self.side * (behind + layer * spacing))
            orders[self.limit(self.side, price, self.drawn_size(1 / count))] = price
        return orders

    def metrics(self) -> Metrics:
        return {"episodes": self.episodes}
