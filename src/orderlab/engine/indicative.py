"""What a venue publishes while orders gather for an auction."""

from bisect import bisect_right
from typing import NamedTuple


class Indicative(NamedTuple):
    """What an auction would do if it were held now. Prices are in ticks.

    Attributes:
        price: The price at which it would trade, or None if nothing crosses.
        volume: The quantity that would trade.
        imbalance: Demand less supply at that price: above 0 if buyers would be left over.
        bid: The best bid if nothing crosses, or else None.
        ask: The best ask likewise.
    """

    price: float | None
    volume: int
    imbalance: int
    bid: int | None
    ask: int | None


class IndicativeLog:
    """Each change, for as long as the slowest trader needs it. None stands for no auction."""

    def __init__(self) -> None:
        self.times: list[int] = [-1]
        self.values: list[Indicative | None] = [None]
        self.prune_at = 64

    def add(self, time: int, value: Indicative | None, span: int) -> None:
        if value != self.values[-1]:
            self.times.append(time)
            self.values.append(value)
        if len(self.times) > self.prune_at:
            stale = max(bisect_right(self.times, time - span) - 1, 0)
            del self.times[:stale], self.values[:stale]
            self.prune_at = 64 + 2 * len(self.times)

    def at(self, time: int) -> Indicative | None:
        return self.values[max(bisect_right(self.times, time) - 1, 0)]
