"""Open any supported format as a table."""

import io
import re
import zipfile

import polars as pl

from orderlab.data.databento import is_dbn, read_dbn
from orderlab.data.delimited import delimited_table
from orderlab.data.documents import is_json, json_table
from orderlab.data.options import ReadOptions, option
from orderlab.data.source import Source, listed
from orderlab.data.table import Table, check_width, find_header, frame_table
from orderlab.data.text import detect_encoding, utf8_blocks
from orderlab.errors import InputError, unknown

# The workbook library holds every cell from A1 to the furthest one, filled or not.
MAX_SHEET_CELLS = 50_000_000


def open_table(source: Source, options: ReadOptions) -> Table:
    """Recognise the format by content."""
    head = source.head()
    if head.startswith(b"PAR1"):
        table = _parquet(source)
    elif head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        table = _workbook(source, options.sheet)
    elif is_dbn(head):
        table = frame_table(read_dbn(source))
        table.row_word = "record"
    else:
        encoding = detect_encoding(source, options.encoding)
        start = next(utf8_blocks(source, encoding, 4096))
        if not is_json(start):
            return delimited_table(source, encoding)
        table = json_table(source, encoding, options.member)
    table.notes = source.notes
    return table


def _parquet(source: Source) -> Table:
    try:
        scan = pl.scan_parquet(io.BytesIO(source.whole()))
        schema = scan.collect_schema()
        flat = [name for name, kind in schema.items() if not kind.is_nested() and kind != pl.Binary]
        rows = scan.select(pl.len()).collect().item()
        # Constant columns rightly pack very far, so count a byte a row against the ratio.
        source.check_size(rows)
        frame = scan.select(pl.selectors.by_name(flat)).collect()
        as_text = pl.selectors.by_dtype(pl.Float32, pl.Boolean, pl.Date) | pl.selectors.decimal()
        frame = frame.with_columns(
            as_text.cast(pl.String),  # the shortest decimal is what a 32-bit price stood for
            pl.col(pl.Time).dt.to_string("%T%.9f"),
            pl.selectors.duration().dt.total_nanoseconds().cast(pl.Time).dt.to_string("%T%.9f"),
        )
        return frame_table(frame)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise EOFError(str(error).splitlines()[0]) from None


def _workbook(source: Source, sheet: str | None) -> Table:
    import fastexcel

    content = source.whole()
    if content.startswith(b"PK"):
        _check_extent(content)
    try:
        book = fastexcel.read_excel(content)
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"{option('sheet')}: {unknown('sheet', sheet, book.sheet_names)}")
        tables, fault = {}, InputError("the workbook is empty; export it again")
        for name in book.sheet_names if sheet is None else [sheet]:
            texts, numbers = (
                book.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind).to_polars()
                for kind in ("string", "float")
            )
            notes = [f"Read the sheet {name!r}."]
            try:
                if not texts.is_empty():
                    tables[name] = _sheet(texts, numbers, notes), notes
            except InputError as error:
                fault = error
    except fastexcel.FastExcelError as error:
        raise EOFError(str(error).splitlines()[0]) from None
    if len(tables) > 1:
        raise InputError(f"it has the sheets {listed([*tables])}; choose with {option('sheet')}")
    if not tables:
        raise fault
    table, notes = tables.popitem()[1]
    source.notes.extend(notes)
    return table


def _check_extent(workbook: bytes) -> None:
    archive = zipfile.ZipFile(io.BytesIO(workbook))
    for name in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]*\.xml", name):
            cells = archive.read(name)
            letters = set(re.findall(rb'c r="([A-Z]{2,})\d', cells))
            rows = map(int, re.findall(rb'r="[A-Z]*(\d{5,12})"', cells))
            width = max(map(_column_number, letters), default=26)
            if width * max(rows, default=10_000) > MAX_SHEET_CELLS:
                raise InputError(
                    f"a sheet spans more than the limit of {MAX_SHEET_CELLS:,} cells; "
                    "delete any stray cell far from the table, or save it as CSV"
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**at for at, letter in enumerate(reversed(letters[:7])))


def _sheet(texts: pl.DataFrame, numbers: pl.DataFrame, notes: list[str]) -> Table:
    check_width(texts.width)
    # As text, number cells are rounded, and times of day fall on the spreadsheet's day zero.
    cells = texts.select(
        pl.when(pl.col(name).str.contains(r"^-?(\d+\.\d+|0)$") & numbers[name].is_not_null())
        .then(numbers[name].cast(pl.String).str.strip_suffix(".0"))
        .otherwise(pl.col(name).str.replace(r"^1899-12-3[01] ", "").str.strip_chars())
        .alias(name)
        for name in texts.columns
    )
    headings, start = find_header(cells.head(100).fill_null("").rows(), notes)
    table = frame_table(cells[start:], headed=False, first_row=start + 1)
    table.headings = headings
    return table
