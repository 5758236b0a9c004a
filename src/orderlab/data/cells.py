"""What the first rows of a table look like."""

import polars as pl

from orderlab.data.epochs import EPOCH_SECONDS
from orderlab.data.numbers import rough_numbers
from orderlab.data.table import Table


class Cells:
    """Questions about a table's sample."""

    def __init__(self, table: Table) -> None:
        self.text = table.sample
        self.width = table.width
        self.skipped = int(table.is_numbered)  # columns before the data
        self.numbers = {
            cells.name: numbers
            for cells in table.sample
            if (numbers := rough_numbers(cells)).count() > 0.5 * cells.count()
        }

    def match(self, key: int | str, pattern: str) -> bool:
        """Whether a column has cells, and nearly all of them fit the pattern."""
        if str(key) not in self.text.columns:
            return False
        cells = self.text[str(key)]
        return cells.str.contains(pattern).sum() > 0.9 * cells.count()

    def whole(self, *columns: int | str) -> bool:
        """Whether these columns hold whole numbers."""
        found = [self.numbers.get(str(key)) for key in columns]
        return all(cells is not None and (cells % 1 == 0).all() for cells in found)

    def bars(self, columns: list[str]) -> bool:
        """Whether the first four columns are an open, a high, a low and a close."""
        if len(columns) < 4 or not set(columns[:4]) <= set(self.numbers):
            return False
        first, high, low, last = (self.numbers[key] for key in columns[:4])
        inside = (low <= first) & (first <= high) & (low <= last) & (last <= high)
        return (inside & (high - low <= high.abs() / 2)).sum() > 0.95 * inside.count()

    def quotes(self, bid: str, ask: str) -> bool:
        """Whether one column is nearly always a little above another."""
        spread = self.numbers[ask] / self.numbers[bid] - 1
        return spread.is_between(0, 0.05).sum() > 0.9 * spread.count() and (spread > 0).any()

    def epochs(self) -> list[str]:
        """The columns whose numbers could be times since 1970, in any unit, from 1990 on."""
        return [
            key
            for key, numbers in self.numbers.items()
            if sum(
                (numbers / per_second).is_between(6.3e8, EPOCH_SECONDS[1]).sum()
                for per_second in (1, 1e3, 1e6, 1e9)
            )
            > 0.9 * numbers.count()
        ]

    def alike(self, one: str, other: str) -> bool:
        """Whether two columns are nearly always close, as two prices of one instrument are."""
        ratio = self.numbers[one] / self.numbers[other]
        return ratio.is_between(0.95, 1.05).sum() > 0.9 * ratio.count()

    def counts_up(self, key: str) -> bool:
        """Whether a column could be row numbers or trade ids."""
        steps = self.numbers[key].diff()
        return self.whole(key) and ((steps > 0).all() or (steps < 0).all())

    def price_and_size(self, price: str, size: str) -> bool:
        """Whether the first moves as a price does, and the second jumps about as sizes do."""
        columns: list[pl.Series] = [self.numbers[price], self.numbers[size]]
        moves = [
            (cells.diff().abs() / cells.abs()).fill_nan(0).clip(0, 1).sum() for cells in columns
        ]
        return moves[0] < 0.05 * self.text.height and moves[1] > 5 * moves[0]

    def lobster_messages(self) -> bool:
        """Time, type, order id, size, price and direction; newer files add the participant."""
        at = self.skipped if self.width > 6 else 0
        return (
            self.width - at in (6, 7)
            and self.match(at + 1, r"^\d{1,6}([.,]\d+)?$")
            and self.match(at + 2, r"^[1-7]([.,]0+)?$")
            and self.match(at + 6, r"^[-+\u2212]?1([.,]0+)?$")
            and {str(at + 4), str(at + 5)} <= set(self.numbers)
        )

    def lobster_book(self) -> bool:
        """Ask price, ask size, bid price and bid size for each level, and no times."""
        at = self.skipped
        if self.width <= at or (self.width - at) % 4 or not self.whole(*range(1, self.width + 1)):
            return False
        ask, bid = self.numbers[str(at + 1)], self.numbers[str(at + 3)]
        fits = (ask >= bid) & (ask < 2 * bid) | (ask == 9_999_999_999) | (bid == -9_999_999_999)
        return fits.sum() > 0.9 * len(fits)
