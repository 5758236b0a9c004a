"""What trading at a venue costs, for the traders who answer to it."""

from math import exp, isnan
from typing import Any

from orderlab.engine.observer import Observer
from orderlab.engine.venue import Venue
from orderlab.params import param


def urgency_param() -> Any:
    meaning = "Mean gain that it sees in an order, to weigh against fees if `fee_aware`"
    return param(0.005, meaning, "fraction", gt=0)


class Tariff(Observer):
    """A venue's fees, added up. Each is ticks a share, and a share of the price."""

    def on_start(self) -> None:
        self.is_heeded = False
        self.fees = {(side, takes): (0.0, 0.0) for side in (1, -1) for takes in (True, False)}
        self.per_cancel = 0.0

    def add(self, side: int, takes: bool, ticks: float = 0.0, share: float = 0.0) -> None:
        fixed, relative = self.fees[side, takes]
        self.fees[side, takes] = fixed + ticks, relative + share


class Costs:
    """One trader's view of a tariff, in ticks a share. A rebate is negative."""

    def __init__(self, tariff: Tariff, urgency: float) -> None:
        self.tariff, self.urgency = tariff, urgency
        self.credit = dict.fromkeys(tariff.fees, 0.5)

    def taking(self, side: int, price: float) -> float:
        fixed, relative = self.tariff.fees[side, True]
        return fixed + relative * abs(price)

    def making(self, side: int, price: float, size: float) -> float:
        """A resting order also bears the fee for cancelling it once."""
        fixed, relative = self.tariff.fees[side, False]
        return fixed + relative * abs(price) + self.tariff.per_cancel / size

    def deters(self, side: int, price: float, resting_size: float = 0) -> bool:
        """Whether a trader with no price in mind drops this order.

        Its gains are exponential, so exp(-cost / mean gain) of its orders are worth their cost.
        They are counted off and not drawn, so that paired runs keep the same random flow.
        """
        if isnan(price) or not price:
            return False
        cost = self.making(side, price, resting_size) if resting_size else self.taking(side, price)
        key = side, not resting_size
        self.credit[key] += exp(-max(cost, 0.0) / (self.urgency * abs(price)))
        if self.credit[key] < 1:
            return True
        self.credit[key] -= 1
        return False


def costs_at(venue: Venue, urgency: float = 1.0) -> Costs | None:
    """None unless the scenario is `fee_aware`."""
    tariff: Tariff = venue.shared(Tariff)
    return Costs(tariff, urgency) if tariff.is_heeded else None
