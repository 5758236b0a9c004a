"""The prices at which a venue may trade, and arithmetic that does not lose an edge."""

from math import floor

from orderlab.engine.observer import Observer

SLACK = 1e-12  # in floats, 7% below 1000 falls short of 930


def is_beyond(price: float, reference: float, share: float) -> bool:
    """Whether a price is further than this share of the reference from it."""
    return abs(price - reference) > share * abs(reference) * (1 + SLACK)


def has_fallen(price: float, reference: float, share: float) -> bool:
    """Whether a price is this share or more below the reference."""
    return reference - price >= share * abs(reference) * (1 - SLACK)


class ValidPrices(Observer):
    """The multiples of `grid` from `lowest` to `highest`, in ticks. A venue's rules share one."""

    def on_start(self) -> None:
        self.grid = 1
        self.ranges: dict[str, tuple[int, int]] = {}
        self.confine("", self.venue.min_price, self.venue.max_price)

    def confine(self, rule: str, lowest: int, highest: int) -> None:
        self.ranges[rule] = lowest, highest
        self.coarsen(self.grid)

    def coarsen(self, grid: int) -> None:
        self.grid = grid
        self.lowest = -(-max(low for low, _ in self.ranges.values()) // grid) * grid
        self.highest = min(high for _, high in self.ranges.values()) // grid * grid

    def within_rules(self, price: float) -> float:
        """The nearest price that no band or limit forbids, if there is such a rule."""
        return min(max(price, self.lowest), self.highest) if len(self.ranges) > 1 else price

    def band(self, centre: float, width: float) -> tuple[int, int]:
        """The edges `width` either side of a price, each to the nearest step, halves up."""
        reach, nudge = width * abs(centre), 0.5 + SLACK * abs(centre) / self.grid
        lower = floor((centre - reach) / self.grid + nudge)
        return lower * self.grid, floor((centre + reach) / self.grid + nudge) * self.grid
