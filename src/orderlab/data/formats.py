"""Open any supported format as a table."""

import io
import json
import re
from typing import Any

import polars as pl

from orderlab.data.databento import is_dbn, read_dbn
from orderlab.data.delimited import delimited_table
from orderlab.data.options import ReadOptions, option
from orderlab.data.source import MIB, Source, listed
from orderlab.data.table import Table, find_header, frame_table, text_frame
from orderlab.data.text import detect_encoding, utf8_blocks
from orderlab.errors import InputError, unknown

MAX_JSON_BYTES = 256 * MIB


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
        if not re.match(rb'\s*(\{\s*["}]|\[\s*[\[\]{"\d])', start):
            return delimited_table(source, encoding)
        table = _json(source, encoding)
    table.notes = source.notes
    return table


def _parquet(source: Source) -> Table:
    try:
        scan = pl.scan_parquet(io.BytesIO(source.whole()))
        flat = [
            name
            for name, kind in scan.collect_schema().items()
            if not kind.is_nested() and kind != pl.Binary
        ]
        rows = scan.select(pl.len()).collect().item()
        # Constant columns rightly pack very far, so count a byte a row against the ratio.
        source.check_size(rows)
        frame = scan.select(flat).collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise EOFError(str(error).splitlines()[0]) from None
    as_text = pl.selectors.by_dtype(pl.Float32, pl.Boolean, pl.Date) | pl.selectors.decimal()
    return frame_table(
        frame.with_columns(
            as_text.cast(pl.String),  # the shortest decimal is what a 32-bit price stood for
            pl.col(pl.Time).dt.to_string("%H:%M:%S%.9f"),
            pl.selectors.duration().dt.total_nanoseconds().cast(pl.Time).dt.to_string("%T%.9f"),
        )
    )


def _workbook(source: Source, sheet: str | None) -> Table:
    import fastexcel

    try:
        book = fastexcel.read_excel(source.whole())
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


def _sheet(texts: pl.DataFrame, numbers: pl.DataFrame, notes: list[str]) -> Table:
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


def _json(source: Source, encoding: str) -> Table:
    content = bytearray()
    for block in utf8_blocks(source, encoding):
        content += block
        if len(content) > MAX_JSON_BYTES:
            raise InputError(
                f"it is past the limit of {MAX_JSON_BYTES // MIB} MiB for JSON; "
                "save it as CSV or Parquet"
            )
    text = content.decode().rstrip()
    # Numbers stay text, so that nanosecond times keep every digit.
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    blank, documents, at = re.compile(r"\s*"), [], 0
    try:
        while at < len(text):
            gap = blank.match(text, at)
            document, at = decoder.raw_decode(text, gap.end() if gap else at)
            documents.append(document)
        table = _json_table(documents[0] if len(documents) == 1 else documents)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, character {error.colno}: the JSON is truncated or malformed "
            f"({error.msg}); correct it or fetch it again"
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply; give a list of rows") from None
    table.row_word = "record"
    return table


def _json_table(document: Any) -> Table:
    """A list of rows or records, an object of columns, or one of those inside a wrapper."""
    if isinstance(document, dict):
        if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
            rows = [
                dict(zip(map(str, document["columns"]), row, strict=False))
                for row in document["data"]
            ]
            index = document.get("index") or range(len(rows))
            return _json_table([{"": at, **row} for at, row in zip(index, rows, strict=False)])
        inner = {
            name: part for name, part in document.items() if isinstance(part, list | dict) and part
        }
        cells = {
            name: [*part.values()] if isinstance(part, dict) else part
            for name, part in inner.items()
        }
        nested = [
            name for name, part in cells.items() if any(isinstance(x, list | dict) for x in part)
        ]
        if len(nested) == 1:
            return _json_table(inner[nested[0]])
        if cells and not nested and len({len(part) for part in cells.values()}) == 1:
            first = next(iter(inner.values()))
            columns = {"": [*first], **cells} if isinstance(first, dict) else cells
            if len(columns) > 1:
                return frame_table(pl.DataFrame({n: [*map(_cell, p)] for n, p in columns.items()}))
        if len(nested) > 1:
            raise InputError(f"the JSON holds several tables, {listed(nested)}; save just one")
    elif all(isinstance(row, dict) for row in document):
        records = [_flattened(row) for row in document]
        names = list(dict.fromkeys(name for record in records for name in record))
        if len(names) <= 1000:
            columns = {name: [_cell(record.get(name)) for record in records] for name in names}
            return frame_table(pl.DataFrame(columns, schema=dict.fromkeys(names, pl.String)))
    elif all(isinstance(row, list) for row in document):
        for number, row in enumerate(document, 1):
            if len(row) != len(document[0]):
                raise InputError(f"record {number} differs in length from the first; correct it")
        texts = [[_cell(cell) or "" for cell in row] for row in document]
        headings, start = find_header(texts, [])
        start = start if headings else 0
        table = frame_table(text_frame(texts[start:], len(texts[0])), False, start + 1)
        table.headings = headings
        return table
    raise InputError("it is not a price file: the JSON holds no table; give a list of rows")


def _flattened(record: dict[str, Any]) -> dict[str, Any]:
    flat = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat.update({f"{name}.{inner}": cell for inner, cell in value.items()})
        else:
            flat[name] = value
    return flat


def _cell(value: object) -> str | None:
    return None if value is None else str(value)
