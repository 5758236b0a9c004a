"""JSON and JSON Lines: find the table inside whatever an API or a library wraps around it."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import polars as pl

from orderlab.data.names import role_of
from orderlab.data.options import option
from orderlab.data.source import MIB, Source, listed
from orderlab.data.table import (
    Table,
    check_width,
    count_values,
    find_header,
    frame_table,
    text_frame,
)
from orderlab.data.text import utf8_blocks
from orderlab.errors import InputError

MAX_JSON_BYTES = 256 * MIB
MAX_DEPTH = 20
_TOO_DEEP = "the JSON is nested too deeply; give a list of rows"
_NO_TABLE = "it is not a price file: the JSON holds no table; give a list of rows"
_SPACE = re.compile(r"\s*")


def is_json(start: bytes) -> bool:
    """Whether text starts as a JSON object or list, and not as a title or time in brackets."""
    return bool(re.match(rb'\s*(\{\s*(["}]|$)|\[\s*([\[\]{"]|-?[\d.]+\s*,|$))', start))


def json_table(source: Source, encoding: str, member: str | None) -> Table:
    """The one table in a JSON file, or the one under the key `member`."""
    content = bytearray()
    for block in utf8_blocks(source, encoding):
        content += block
        if len(content) > MAX_JSON_BYTES:
            raise InputError(
                f"it is past the limit of {MAX_JSON_BYTES // MIB} MiB for JSON; "
                "save it as CSV or Parquet"
            )
    try:
        documents = list(_documents(content.decode().rstrip()))
        table = _find_table(documents[0] if len(documents) == 1 else documents, member)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, character {error.colno}: the JSON is truncated or malformed "
            f"({error.msg}); correct it or fetch it again"
        ) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except UnicodeEncodeError:
        raise InputError("the JSON holds half of a \\u surrogate pair; correct it") from None
    table.row_word = "record"
    return table


def _documents(text: str) -> Iterator[object]:
    # Numbers stay text, so that nanosecond times keep every digit.
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object
    )
    at = 0
    while at < len(text):
        gap = _SPACE.match(text, at)
        document, at = decoder.raw_decode(text, gap.end() if gap else at)
        yield document


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"a JSON object has the key {listed([key])} twice; give a list of rows")
    return found


def _find_table(document: object, member: str | None) -> Table:
    tables, columns = {}, {}
    for path, part in _parts(document, ()):
        cells = part.values() if isinstance(part, dict) else part
        if any(isinstance(cell, list | dict) for cell in cells):
            tables[".".join(path)] = part
        else:
            columns[path[-1] if path and path[-1] not in columns else ".".join(path)] = part
    tables.pop("schema.fields", None)  # pandas' description of the columns
    if "data" in tables and isinstance(columns.get("columns"), list):
        table = _rows(tables["data"], [_text(name) or "" for name in columns["columns"]])
        return _indexed(table, columns["index"]) if "index" in columns else table
    if "data" in columns and "index" in columns:
        return _columns({"": columns["index"], "0": columns["data"]})
    if columns and (not tables or any(role_of(name) in ("time", "date") for name in columns)):
        return _columns(columns)
    if not tables:
        raise InputError(_NO_TABLE)
    chosen = [name for name in tables if member in (name, name.rpartition(".")[2])] or [*tables]
    if len(chosen) > 1:
        raise InputError(f"the JSON holds {listed(chosen)}; choose one with {option('member')}")
    part = tables[chosen[0]]
    return _indexed(_rows([*part.values()]), [*part]) if isinstance(part, dict) else _rows(part)


def _parts(node: object, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The lists, and the objects keyed by times or row numbers, under any wrappers."""
    if len(path) > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    if isinstance(node, dict) and not count_values([next(iter(node), "")]):
        for name, inner in node.items():
            yield from _parts(inner, (*path, name))
    elif isinstance(node, list) and len(node) == 1 and _is_wrapper(node[0]):
        yield from _parts(node[0], path)
    elif isinstance(node, list | dict) and node:
        yield path, node


def _is_wrapper(node: object) -> bool:
    if not isinstance(node, dict):
        return False
    return any(isinstance(inner, list) and role_of(name) for name, inner in node.items())


def _columns(columns: dict[str, Any]) -> Table:
    """An object of columns, each a list or else keyed by the index."""
    check_width(len(columns))
    if all(isinstance(cells, dict) for cells in columns.values()):
        index = list(dict.fromkeys(key for cells in columns.values() for key in cells))
        aligned = {name or "0": [*map(cells.get, index)] for name, cells in columns.items()}
        columns = {"": index, **aligned}
    named = {name: len(cells) for name, cells in columns.items() if role_of(name)}
    if len(set(named.values())) > 1:
        raise InputError(f"the lists {listed([*named])} differ in length; fetch it again")
    length = max(named.values(), default=max(map(len, columns.values())))
    texts = {
        name: [*map(_text, cells)]
        for name, cells in columns.items()
        if isinstance(cells, list) and len(cells) == length
    }
    if len(texts) < 2:
        raise InputError(_NO_TABLE)
    return frame_table(pl.DataFrame(texts, schema=dict.fromkeys(texts, pl.String)))


def _rows(rows: Any, headings: list[str] | None = None) -> Table:
    """A list of records, or of lists whose first may be the header."""
    kind = dict if isinstance(next(iter(rows)), dict) else list
    for number, row in enumerate(rows, 1):
        if not isinstance(row, kind) or (kind is list and len(row) != len(headings or rows[0])):
            raise InputError(f"record {number} is not a row like the first; correct it")
    if kind is dict:
        records = [_flattened(row) for row in rows]
        names = list(dict.fromkeys(name for record in records for name in record))
        check_width(len(names))
        columns = {name: [_text(record.get(name)) for record in records] for name in names}
        return frame_table(pl.DataFrame(columns, schema=dict.fromkeys(names, pl.String)))
    check_width(len(rows[0]))
    texts = [[_text(cell) or "" for cell in row] for row in rows]
    start = 0
    if headings is None and not count_values(texts[0]):
        headings, start = find_header(texts, [])
    table = frame_table(text_frame(texts[start:], len(texts[0])), False, start + 1)
    table.headings = None if all(map(str.isdigit, headings or [])) else headings
    return table


def _indexed(table: Table, index: Any) -> Table:
    """Put pandas' index before the columns."""
    frame = table.load(dict.fromkeys(table.sample.columns, pl.String)).select(table.sample.columns)
    if len(index) != frame.height:
        raise InputError("its index and its data differ in length; export it again")
    labels = pl.Series("index", [*map(_text, index)], pl.String)
    indexed = frame_table(frame.insert_column(0, labels), headed=False)
    indexed.headings = table.headings and ["", *table.headings]
    return indexed


def _flattened(record: dict[str, object]) -> dict[str, object]:
    flat = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat.update({f"{name}.{inner}": cell for inner, cell in value.items()})
        else:
            flat[name] = value
    return flat


def _text(value: object) -> str | None:
    return None if value is None else str(value)
