"""A frame as the text of a table, alike for the page and the terminal."""

import re
from dataclasses import dataclass

import polars as pl

from orderlab.errors import one_line
from orderlab.results.charts.formats import MISSING, format_column

TABLE_FORMATS = ("tex", "md")
_LATEX = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", MISSING: "--"}
)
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


def typeset(columns: list[Column], suffix: str) -> str:
    """A table for a paper: LaTeX (tex) with booktabs' rules, or Markdown (md)."""
    rows = list(zip(*([column.name, *column.cells] for column in columns), strict=True)) or [()]
    if suffix == "md":
        lines = [f"| {' | '.join(map(_as_markdown, row))} |" for row in rows]
        rule = "|" + "".join("---:|" if column.is_numeric else "---|" for column in columns)
        return "\n".join([lines[0], rule, *lines[1:], ""])
    # The braces keep a row that begins with [ or * from being read as part of the line break.
    head, *body = (f"{{}}{' & '.join(map(_as_latex, row))} \\\\" for row in rows)
    layout = "".join("r" if column.is_numeric else "l" for column in columns)
    begin = f"\\begin{{tabular}}{{{layout}}}"
    return "\n".join(
        [begin, r"\toprule", head, r"\midrule", *body, r"\bottomrule", "\\end{tabular}\n"]
    )


def _as_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", one_line(text))


def _as_latex(text: str) -> str:
    return re.sub(r"(?<!\S)-(?=\d)|(?<=\()-(?=\d)", "$-$", one_line(text).translate(_LATEX))
