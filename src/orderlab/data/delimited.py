"""CSV and other delimited text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from orderlab.data.source import MIB, Source
from orderlab.data.table import (
    ROW,
    SAMPLE_ROWS,
    Table,
    Types,
    check_width,
    count_values,
    find_header,
    is_label,
    keys,
    sample_of,
    text_frame,
)
from orderlab.data.text import SAMPLE_BYTES, line_blocks
from orderlab.errors import InputError

STREAM_BYTES = 2 * MIB
# Commas and spaces also occur inside cells, so they lose a tie.
_SEPARATORS = "\t;|, "
_QUOTED_LINE = re.compile(rb'^"((?:[^"\n]|"")*+)"(?=\r?$)', re.MULTILINE)
# A spreadsheet's errors, such as #DIV/0! and #N/A, are bad cells and not comments.
_COMMENT = re.compile(r"//|#(?!(?:[A-Z/0]+[!?]|N/?[AV]|N/A N/A|#{3,})$)")


def delimited_table(source: Source, encoding: str) -> Table:
    """Find the separator, title and header of a text file."""
    head = b""
    for block in line_blocks(source, encoding, SAMPLE_BYTES):
        head += block
        if len(head) > SAMPLE_BYTES / 2:
            break
    if not head.strip():
        raise InputError("it is empty; export or fetch it again")
    if re.match(rb"(?i)\s*<(!doctype|html|\?xml)", head):
        raise InputError("it is a web page or XML, not a price file; check the download")
    if head.startswith(b"version https://git-lfs"):
        raise InputError("it is a Git LFS pointer, not a price file; fetch it with git lfs pull")
    quoted_lines = _lines_are_quoted(head)
    head = _unquoted(head) if quoted_lines else head
    separator = max(_SEPARATORS, key=lambda mark: _score(head, mark))
    split = [row for _, row in zip(range(SAMPLE_ROWS), _split(head, separator), strict=False)]
    rows = [cells for _, cells in split]
    check_width(max(map(len, rows)))
    headings, start = find_header(rows, source.notes)
    body = [row for row in rows[start:] if any(row)]
    widths = Counter(len(row) for row in body if count_values(row[:8]))
    if not widths:
        raise InputError("it has a header but no rows of prices; export it again")
    width = widths.most_common(1)[0][0]
    if headings is not None:
        if width == len(headings) + 1 and _has_row_names(body, head):
            headings = ["", *headings]  # R leaves its row numbers without a heading
        width = len(headings)
    sample = sample_of(text_frame(body, width))
    numeric = [
        at for at, cells in enumerate(sample) if count_values(cells.drop_nulls()[:1].to_list())
    ]
    skip = split[start - 1][0] if start else 0
    least_width = max(numeric, default=0) + 1
    body_reader = _Body(
        source, encoding, separator, quoted_lines, skip, width, least_width, 0 in numeric
    )
    return Table(
        headings,
        sample,
        body_reader.load,
        "line",
        separator,
        source.notes,
        lambda: body_reader.ends_mid_line,
        lambda types: body_reader.stream(types, STREAM_BYTES),
    )


def _lines_are_quoted(head: bytes) -> bool:
    """Whether each line is one quoted cell, as a spreadsheet saves a CSV that it did not split."""
    lines = [line for line in head.splitlines()[:100] if line.strip()]
    return sum(bool(_QUOTED_LINE.match(line)) for line in lines) > len(lines) / 2


def _unquoted(block: bytes) -> bytes:
    return _QUOTED_LINE.sub(lambda line: line[1].replace(b'""', b'"'), block)


def _has_row_names(body: list[list[str]], head: bytes) -> bool:
    firsts = [row[0] for row in body[:3]]
    return firsts == keys(len(firsts)) or all(
        name.isdigit() and f'\n"{name}"'.encode() in head for name in firsts
    )


def _score(head: bytes, separator: str) -> tuple[bool, int]:
    """Whether this separator splits most lines into several values, else how well it does."""
    lines = head.decode().split("\n", 100)[:100]
    starts = [line[:2000].replace("\r", "") for line in lines if line.strip()]
    rows = [next(csv.reader([text], delimiter=separator, skipinitialspace=True)) for text in starts]
    good = sum(count_values(row) >= 2 for row in rows)
    if good > len(rows) / 2:
        return True, 0
    return False, good + sum(len(row) > 1 for row in rows) * (separator != " ")


def _single_spaced(block: bytes) -> bytes:
    if any(gap in block for gap in (b"  ", b"\t", b"\n ", b" \n", b" \r")) or block[:1] == b" ":
        return b"\n".join(b" ".join(line.split()) for line in block.split(b"\n"))
    return block


def _split(block: bytes, separator: str, before: int = 0) -> Iterator[tuple[int, list[str]]]:
    """Each row's last line number and its cells; a comment is one cell."""
    text = (_single_spaced(block) if separator == " " else block).decode()
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    previous = 0
    try:
        for cells in reader:
            if reader.line_num > previous + 1 and _swallows_rows(cells, separator):
                raise csv.Error("a quotation mark is not closed")
            previous = reader.line_num
            row = [cell.strip() for cell in cells]
            if row and _COMMENT.match(row[0]) and count_values(row):
                row = [separator.join(row)]
            yield before + previous, row
    except csv.Error as error:
        raise InputError(f"line {before + previous + 1}: {error}; correct that line") from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    inner_lines = (line for cell in cells for line in cell.splitlines()[1:])
    return any(count_values(line.split(separator)) >= 2 for line in inner_lines)


@dataclass
class _Body:
    """The rows under the header. Polars reads tidy blocks, and Python the few that are not."""

    source: Source
    encoding: str
    separator: str
    quoted_lines: bool
    skip_lines: int
    width: int
    least_width: int  # a row may leave off trailing cells only if they hold no numbers
    starts_with_value: bool
    ends_mid_line: bool = False

    def load(self, types: Types) -> pl.DataFrame:
        return pl.concat(self.stream(types), how="vertical_relaxed", rechunk=False)

    def stream(self, types: Types, size: int | None = None) -> Iterator[pl.DataFrame]:
        line = 0
        for block in line_blocks(self.source, self.encoding, size):
            if line < self.skip_lines:
                *skipped, block = block.split(b"\n", self.skip_lines - line)
                line += len(skipped)
            if not block:
                continue
            block = _unquoted(block) if self.quoted_lines else block
            self.ends_mid_line = not block.endswith((b"\n", b"\r"))
            frame = self._tidy(block, types)
            if frame is None:
                yield self._untidy(block, types, line)
                line += block.count(b"\n")
            else:
                yield frame.with_row_index(ROW, line + 1).select(ROW, *types)
                line += frame.height

    def _tidy(self, block: bytes, types: Types) -> pl.DataFrame | None:
        if b'"' in block and block.count(b'"') % 2:  # Polars can panic on an unclosed quotation
            return None
        try:
            frame = pl.read_csv(
                _single_spaced(block) if self.separator == " " else block,
                has_header=False,
                separator=self.separator,
                schema={key: types.get(key, pl.String) for key in keys(self.width)},
            )
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            return None
        if b'"' in block and frame.height != block.count(b"\n") + (block[-1:] != b"\n"):
            return None
        if frame[str(self.least_width)].has_nulls():  # blank cells, or else a short row
            blank = frame.select(pl.all_horizontal(pl.all().is_null()).sum()).item()
            separators = block.count(self.separator.encode())
            if self.separator == " " or separators != (frame.height - blank) * (self.width - 1):
                return None
        return frame

    def _is_remark(self, cells: list[str]) -> bool:
        """Whether a row of the wrong length is a total or the like, and not a row cut short."""
        dated = any(re.match(r"\d+[-/.:]\d+[-/.:]|\d{8}", cell) for cell in cells[1:])
        return is_label(cells[0]) and (self.starts_with_value or not dated)

    def _untidy(self, block: bytes, types: Types, before: int) -> pl.DataFrame:
        lines, rows = [], []
        for line, cells in _split(block, self.separator, before):
            short, long = len(cells) < self.least_width, any(cells[self.width :])
            if (short or long) and cells and self._is_remark(cells):
                cells = [cells[0]] * self.width  # left out, with a note, as a row of words
            elif (short or long) and (count_values(cells) or (cells and cells[0][:1].isdigit())):
                cause = "the file may be truncated" if short else "a cell may need quotation marks"
                raise InputError(
                    f"line {line} has {len(cells)} cells where {self.width} are expected, "
                    f"so {cause}; correct or remove that line"
                )
            lines.append(line)
            rows.append(cells)
        frame = text_frame(rows, self.width).select(*types)
        return frame.insert_column(0, pl.Series(ROW, lines, pl.get_index_type()))
