"""The cells of a file, whatever its format, before any meaning is put on them."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from orderlab.data.names import MONTH_NAME, YEAR_MONTH, role_of
from orderlab.errors import InputError

ROW = "row"
CAUTION = "Take care: "  # opens a note that Python also gives as a warning
SAMPLE_ROWS = 1000
MAX_COLUMNS = 2000
MAX_TRAILER_ROWS = 30
Types = Mapping[str, type[pl.DataType]]
MISSING = ["", "na", "n/a", "#n/a", "nan", "null", "none", "nat", "-", "--", ".", "\\n"]
MISSING += ["n.a.", "<na>", "#nv", "#n/a n/a", "#n/an/a"]

_NUMBER = (
    r"[-+−(]?[$€£¥]?\s?[.,]?\d(?:[\d.,'’．，]|\s\d{3}\b)*(?:e[-+]?\d+)?\s?(?:[$€£¥)]|usd|eur)?"  # noqa: RUF001
)
_STAMP = (
    r"(?:[a-z]{3,9},? )?"
    rf"(?:\d{{1,4}}[-/.:年년]\s?\d{{1,2}}[-/.:月월]|\d\d?[:h]\d\d|\d{{8}}[-t ]\d\d|"
    rf"(?:\d{{4}}-|\d\d?\.?[-/ ]?){MONTH_NAME}[-/., ]*\d|{MONTH_NAME}\.?[-/ ]\d).*"
)
_VALUE = rf"""(?i)^[\s'="]*(?:{_NUMBER}|{_STAMP}|{YEAR_MONTH})[\s"]*$"""
_value = re.compile(_VALUE)


def count_values(cells: Sequence[str]) -> int:
    """How many of the cells look like a number, a date or a time."""
    return sum(len(cell) < 80 and bool(_value.match(cell)) for cell in cells)


def is_label(cell: str) -> bool:
    """Whether a cell is words, such as Total or (25 rows), and not a value or a broken one."""
    worded = re.match(r"[^\w#]*(?:[^\W\d_]|\d[\d,.]* [^\W\d_]{4}\D*$)", cell)
    misspelt_date = re.match(r"\w+\.? \d\d?,? \d{4}", cell)
    return bool(worded) and not misspelt_date and not count_values([cell])


def trailer_length(cells: pl.Series) -> int:
    """How many of the last cells of a column of values are labels or blank."""
    last = cells.tail(MAX_TRAILER_ROWS + 1).cast(pl.String).fill_null("").reverse()
    return next((at for at, cell in enumerate(last) if cell.strip() and not is_label(cell)), 0)


def check_width(width: int) -> None:
    """Refuse a table with too many columns."""
    if width > MAX_COLUMNS:
        raise InputError(
            f"it has {width:,} columns, past the limit of {MAX_COLUMNS:,}; "
            "save it with one time to a row"
        )


def keys(width: int) -> list[str]:
    """What the columns are called inside frames: their numbers, since headings can repeat."""
    return [str(number + 1) for number in range(width)]


@dataclass
class Table:
    """A sample to recognise the layout by, and a way to load the columns that turn out to matter.

    `load` takes the types wanted and gives `ROW` and those columns, as text where a type won't fit.
    """

    headings: list[str] | None
    sample: pl.DataFrame
    load: Callable[[Types], pl.DataFrame]
    row_word: str = "row"
    separator: str | None = None
    notes: list[str] = field(default_factory=list)
    ends_mid_line: Callable[[], bool] = lambda: False  # known once the table has been loaded
    stream: Callable[[Types], Iterable[pl.DataFrame]] | None = None  # `load`, a batch at a time

    @property
    def width(self) -> int:
        """The number of columns, without empty ones on the right."""
        return max((at for at, cells in enumerate(self.sample, 1) if cells.count()), default=0)

    @property
    def is_numbered(self) -> bool:
        """Whether the first column is the row numbers that pandas and R write."""
        unnamed = not self.headings or self.headings[0] in ("", "Unnamed: 0", "index")
        numbers = self.sample["1"].cast(pl.Int64, strict=False)
        counting = not numbers.has_nulls() and numbers.diff().drop_nulls().eq(1).all()
        return unnamed and len(numbers) > 1 and counting and numbers[0] in (0, 1)

    def label(self, key: str) -> str:
        """A column as the user would point at it."""
        heading = self.headings[int(key) - 1] if self.headings else ""
        return f"column {heading[:60]!r}" if heading else f"column {key}"

    def read(self, types: Types) -> pl.DataFrame:
        """Load columns, without blank rows and rows of words such as a repeated header."""
        frame = self.load(types)
        texts = [key for key in types if frame[key].dtype == pl.String]
        typed = [key for key in types if key not in texts]
        if any(not frame[key].has_nulls() for key in typed):
            return frame
        has_value = pl.any_horizontal(
            *(pl.col(key).is_not_null() for key in typed),
            *(pl.col(key).str.contains(_VALUE).fill_null(False) for key in texts),
        )
        kept = frame.select(has_value).to_series()
        if texts:
            worded = pl.any_horizontal(pl.col(texts).str.strip_chars() != "")
            self.note_left_out(frame.filter(~kept).filter(worded), "with words but no numbers")
        return frame.filter(kept)

    def without_trailer(self, frame: pl.DataFrame, time: str) -> pl.DataFrame:
        """Leave out the last rows, such as totals, that have words or nothing for a time."""
        length = trailer_length(frame[time])
        self.note_left_out(frame.tail(length), "without a time below the table")
        return frame.head(frame.height - length)

    def note_left_out(self, rows: pl.DataFrame, reason: str) -> None:
        """Tell the user of rows that are not in the result."""
        if rows.height:
            word = self.row_word
            count = f"{rows.height:,} {word}{'s' * (rows.height > 1)}"
            self.notes.append(f"Left out {count} {reason}, the first being {word} {rows[ROW][0]}.")

    def refuse(self, frame: pl.DataFrame, bad: pl.Series, key: str, complaint: str) -> None:
        """Stop at the first row where `bad` holds, if there is one, and quote its cell."""
        if bad.any():
            row = frame.filter(bad).head(1)
            cell = row[key].cast(pl.String).fill_null("")[0][:60]
            where = f"{self.row_word} {row[ROW][0]}, {self.label(key)}"
            raise InputError(f"{where}: {cell!r} {complaint}")


def text_frame(rows: Sequence[Sequence[str | None]], width: int) -> pl.DataFrame:
    """Rows of text as a frame, padded or cut to `width`, with blank cells null."""
    columns = {
        key: [(row[at] or None) if at < len(row) else None for row in rows]
        for at, key in enumerate(keys(width))
    }
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))


def sample_of(frame: pl.DataFrame) -> pl.DataFrame:
    """The first rows as trimmed text, with missing values null and without a trailer."""
    cells = pl.all().cast(pl.String).str.strip_chars()
    head = frame.head(SAMPLE_ROWS).select(
        pl.when(~cells.str.to_lowercase().is_in(MISSING)).then(cells)
    )
    head = head.filter(pl.any_horizontal(pl.all().str.contains(_VALUE)))
    leading = next((cells for cells in head if cells.head(1).str.contains(_VALUE).any()), None)
    return head if leading is None else head.head(head.height - trailer_length(leading))


def frame_table(frame: pl.DataFrame, headed: bool = True, first_row: int = 1) -> Table:
    """A table over a frame that is already in memory."""
    if frame.is_empty():
        raise InputError("it has no rows of prices; export it again")
    check_width(frame.width)
    headings = frame.columns if headed and frame.columns != _counting(frame.width) else None
    frame = frame.rename(dict(zip(frame.columns, keys(frame.width), strict=True)))
    numbered = frame.with_row_index(ROW, first_row)
    return Table(headings, sample_of(frame), lambda types: numbered.select(ROW, *types))


def _counting(width: int) -> list[str]:
    """The headings that pandas gives to columns without names."""
    return [str(number) for number in range(width)]


def _are_digits(rows: list[list[str]]) -> bool:
    return all(len(cell) == 1 for row in rows for cell in row[:1])


def find_header(rows: Sequence[Sequence[str]], notes: list[str]) -> tuple[list[str] | None, int]:
    """The headings, if there are any, and the index of the first row under them and any title."""
    values = [count_values(row) for row in rows[:100]]
    filled = [[cell for cell in row if cell] for row in rows[:100]]
    known = [sum(role_of(cell) is not None for cell in row) for row in filled]
    first = next((at for at, count in enumerate(values) if count >= 2 > known[at]), None)
    if first is None:
        first = next((at for at, count in enumerate(values) if count and known[at] < 2), None)
    if first is None or max(map(len, filled)) < 2:
        if max(known, default=0) >= 2:
            raise InputError("it has a header but no rows of prices; export it again")
        raise InputError(
            "it is not a price file: no rows hold both a time and a number; "
            "give a table with a column of each"
        )
    if filled[first] == _counting(len(filled[first])) and (
        len(filled[first]) > 2 or not _are_digits(filled[first + 1 : first + 2])
    ):
        return None, first + 1
    # A title can hold numbers too, so a row of known headings further down still counts.
    below = [at for at in range(first, min(len(values), 20)) if known[at] >= 2 and not values[at]]
    if below and max(known[:first], default=0) < 2 and values[first] < max(values):
        first = below[0] + 1
    width = len(filled[min(first, len(filled) - 1)])
    candidates = [
        at
        for at in range(first)
        if (known[at] >= 2 or not values[at]) and len(filled[at]) >= max(2 - known[at], width / 2)
    ]
    header = max(candidates, key=lambda at: (known[at], len(filled[at]), at), default=None)
    if header is not None and len(filled[header]) == 1 and values[header + 1 :][:1] != [2]:
        header = None
    if header is None:
        top = start = next(
            at for at in range(first + 1) if (values[at] and len(filled[at]) > 1) or at == first
        )
        headings = None
    else:
        top, start, headings = header, header + 1, list(rows[header])
        for row in filled[start:first]:  # pandas writes the index's name on a row of its own
            if len(row) == 1 and role_of(row[0]) in ("time", "date"):
                headings[0] = row[0]
    if titles := sum(map(bool, filled[:top])):
        notes.append(f"Skipped {titles} line{'s' * (titles > 1)} of title above the table.")
    return headings, start
