"""What an account is worth at a venue. Every measure of profit asks here."""

from math import isnan
from typing import Any, Protocol


class HearsFees(Protocol):
    def on_fee(self, order: Any, fee: float) -> None:
        """An order's owner has paid a fee in ticks; below zero, a rebate."""


class Valuation:
    """A venue's endowments and fees, in ticks and by account. Get it as `venue.valuation`.

    An account is worth its cash, which is after fees, and its position at `venue.mark`. Its
    profit is that less what it was worth when it joined. A holding that was given before there
    was any price is taken at the first one.
    """

    def __init__(self) -> None:
        self.multiplier = 1.0
        self.endowments: dict[int, tuple[int, float, float]] = {}  # position, cash and mark
        self.is_priced = True
        self.fees: dict[int, float] = {}
        self.fee_listeners: list[HearsFees] = []

    def endow(self, index: int, position: int, cash: float, mark: float) -> None:
        self.endowments[index] = position, cash, mark
        self.is_priced &= not isnan(mark)

    def open_at(self, mark: float) -> None:
        """Price the endowments that were waiting for a price."""
        if not (self.is_priced or isnan(mark)):
            self.is_priced = True
            for index, (position, cash, opening) in self.endowments.items():
                self.endowments[index] = position, cash, mark if isnan(opening) else opening

    def charge(self, order: Any, fee: float) -> None:
        self.fees[order.owner] = self.fees.get(order.owner, 0.0) + fee
        for listener in self.fee_listeners:
            listener.on_fee(order, fee)

    def holding_gain(self, index: int, mark: float) -> float:
        """What an account's endowment has gained by the move of the price alone."""
        position, _, opening = self.endowments.get(index, (0, 0.0, mark))
        return 0.0 if isnan(mark - opening) else position * (mark - opening)

    def profit(self, index: int, cash: float, net_bought: int, mark: float) -> float:
        gain = cash + (net_bought * mark if net_bought else 0.0)
        if index in self.endowments:
            return gain - self.endowments[index][1] + self.holding_gain(index, mark)
        return gain
