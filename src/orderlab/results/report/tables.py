"""A frame as the text of a table, alike for the page and the terminal."""

from dataclasses import dataclass

import polars as pl

from orderlab.results.charts.formats import format_column

_VERDICT_TONES = {"reproduced": "good", "not reproduced": "bad", "inconclusive": "unsure"}
_VERDICT_TONES |= {"holds": "good", "fails": "bad", "unclear": "unsure"}


@dataclass(frozen=True)
class Column:
    name: str
    is_numeric: bool
    cells: list[str]

    def tone(self, cell: str) -> str | None:
        """How a verdict is coloured; None for any other cell."""
        return _VERDICT_TONES.get(cell) if self.name == "verdict" else None


def tabulate(frame: pl.DataFrame, most_rows: int) -> tuple[list[Column], str]:
    """The columns as text, and a note if rows are left out or there are none."""
    columns = [
        Column(column.name, column.dtype.is_numeric(), format_column(column))
        for column in frame.head(most_rows)
    ]
    if frame.height > most_rows:
        return columns, f"The first {most_rows:,} of {frame.height:,} rows."
    return columns, "" if frame.height else "No rows."
