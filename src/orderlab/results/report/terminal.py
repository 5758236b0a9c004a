"""Text and tables in a terminal. Whatever a user wrote is shown, never obeyed."""

import re

import polars as pl
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from orderlab.results.report.tables import tabulate

_MOST_ROWS = 100
_UNLIMITED_WIDTH = 10_000
_STYLES = {"good": "bold blue", "bad": "bold red", "unsure": "yellow", None: ""}
# Control codes but tab and newline, marks that reorder text, and undecodable bytes of file names.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def print_text(text: str, stderr: bool = False) -> None:
    """Print text as it is. Lines are not broken, so that a path in one can be copied."""
    Console(stderr=stderr).print(_plain(text), soft_wrap=True)


def print_table(frame: pl.DataFrame, title: str = "") -> None:
    """Print a frame. Words wrap to fit the terminal, but no number is ever cut short."""
    columns, note = tabulate(frame, _MOST_ROWS)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    least_width = 0
    for column in columns:
        words = [word for text in (column.name, *column.cells) for word in text.split()]
        longest = max((_plain(word).cell_len for word in words), default=1)
        table.add_column(
            _plain(column.name),
            justify="right" if column.is_numeric else "left",
            overflow="fold",
            min_width=longest,
        )
        least_width += longest + 3
    for cells in zip(*(column.cells for column in columns), strict=True):
        pairs = zip(columns, cells, strict=True)
        table.add_row(*(_plain(cell, _STYLES[column.tone(cell)]) for column, cell in pairs))
    console = Console()
    console.width = max(console.width, least_width) if console.is_terminal else _UNLIMITED_WIDTH
    if title:
        console.print(_plain(title, "bold"))
    console.print(table, crop=False)
    if note:
        console.print(_plain(note, "dim"))


def _plain(text: str, style: str = "") -> Text:
    return Text(_UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text), style=style)
