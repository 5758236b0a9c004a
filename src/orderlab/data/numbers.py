"""Numbers as people write them."""

import re

import polars as pl

from orderlab.data.names import role_of
from orderlab.data.options import option
from orderlab.data.table import MISSING, SAMPLE_ROWS, Table

_DRESSING = r"""(?i)[\s$€£¥'’"=]|usd|eur|gbp|chf"""  # noqa: RUF001
_ODD_GAP = r"(\d)[\s'’]+(\d{1,2}\b|\d{4})"  # noqa: RUF001
# Could be a whole number with its thousands marked, as well as a fraction.
_EITHER = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_FULL_WIDTH = {chr(ord(mark) + 0xFEE0): mark for mark in "0123456789.,+-"}
_SUFFIX = r"(?i)(?:%|[kmb]|mio\.?|mrd\.?|tsd\.?)$"
_CODES = r"(?i)cond|flag|code|note|comment|version|\bid\b"
_DOTTED_DATE = r"^\d\d?\. ?\d\d?\. ?\d\d(?:\d\d)?(?:$|\s)"
_COMMA_LANGUAGES = r"(?i)\b(?:datum|zeit|kurs|schluss|preis|fecha|cours|dernier|[uú]ltimo|koers)"


def _undressed(cells: pl.Series) -> pl.Series:
    if cells.str.contains("[\uff0b-\uff19]").any():
        cells = cells.str.replace_many(_FULL_WIDTH)
    # A gap that does not mark thousands, as in a bond's 110'16, must not be closed up.
    cells = cells.str.replace(_ODD_GAP, "${1}?${2}")
    bare = cells.str.replace_all(_DRESSING, "").str.replace("\u2212", "-", literal=True)
    return bare.str.replace(r"^\((.*)\)$", "-$1")


def _written_with(cells: pl.Series, mark: str) -> pl.Series:
    group = "," if mark == "." else r"\."
    whole = rf"(?:\d*|[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}})"
    return cells.str.contains(rf"^[-+]?{whole}(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?$")


def _parsed(cells: pl.Series, mark: str) -> pl.Series:
    digits = cells.str.replace_all("," if mark == "." else ".", "", literal=True)
    numbers = digits.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    return numbers.set(~_written_with(cells, mark).fill_null(True), None)


def rough_numbers(cells: pl.Series) -> pl.Series:
    """A sample's cells as numbers, null where they are not: enough to recognise a layout by."""
    plain = cells.cast(pl.Float64, strict=False)
    if plain.null_count() == cells.null_count() and plain.is_finite().all():
        return plain
    bare = _undressed(cells)
    point, comma = _parsed(bare, "."), _parsed(bare, ",")
    return comma if comma.null_count() < point.null_count() else point


def quick_type(table: Table, key: str) -> type[pl.DataType]:
    """The type in which the CSV parser can read a column directly."""
    cells = table.sample[key]
    plain = cells.cast(pl.Float64, strict=False).null_count() == cells.null_count()
    return pl.Float64 if plain else pl.String


def _marks_shown(table: Table) -> set[str]:
    """The decimal marks that any column of numbers shows, such as the comma of 0,75%."""
    shown = set()
    for cells, heading in zip(table.sample, table.headings or [""] * table.width, strict=False):
        if role_of(heading) in ("time", "date", "symbol") or re.search(_CODES, heading):
            continue
        bare = _undressed(cells.drop_nulls().unique()).str.replace(_SUFFIX, "")
        point, comma = _written_with(bare, "."), _written_with(bare, ",")
        if (point | comma).sum() > 0.9 * len(bare):
            shown |= {"."} if (point & ~comma).any() else set()
            shown |= {","} if (comma & ~point).any() else set()
    return shown


def points_are_doubtful(table: Table) -> bool:
    """Whether 1.250 may be a whole number: something suggests it, and no cell rules it out."""
    either = [cells for cells in table.sample if cells.str.contains(r"\d\.\d{3}\D*$").any()]
    if not either:
        return table.separator == ";" and bool(table.headings) and "." not in _marks_shown(table)
    shown = _marks_shown(table)
    if "." in shown:
        return False
    if "," in shown:
        return True
    if table.separator is None or any(c.str.contains(r":\d\d\.\d").any() for c in table.sample):
        return table.separator == ";" and bool(table.headings)
    return (
        (table.separator == ";" and bool(table.headings))
        or any(cells.str.contains(_DOTTED_DATE).any() for cells in table.sample)
        or any(re.search(_COMMA_LANGUAGES, heading) for heading in table.headings or [])
        or any(_straddles_a_thousand(cells) for cells in either)
    )


def _straddles_a_thousand(cells: pl.Series) -> bool:
    return cells.str.contains(r"^[5-9]\d\d$").any() and cells.str.contains(r"^1\.\d{3}$").any()


def find_decimal_mark(table: Table, frame: pl.DataFrame, columns: list[str]) -> str:
    """The decimal mark that these columns show, or else the others. The first matters most."""
    doubtful, marks = None, "[.,]" if points_are_doubtful(table) else ","
    for key in columns:
        if frame[key].dtype != pl.String:
            if (frame[key].head(SAMPLE_ROWS) % 1 != 0).any():
                return "."
            continue
        cells = _undressed(frame[key].unique())
        point, comma = _written_with(cells, "."), _written_with(cells, ",")
        for_point, for_comma = (point & ~comma).sum(), (comma & ~point).sum()
        if for_point and for_comma:  # the rows of the rarer kind are the ones to refuse
            cells = _undressed(frame[key])
            for_point, for_comma = (_written_with(cells, mark).sum() for mark in ".,")
        if for_point or for_comma:
            return "." if for_point >= for_comma else ","
        if doubtful is None and (cells.str.contains(_EITHER) & cells.str.contains(marks)).any():
            doubtful = key
    if doubtful and len(shown := _marks_shown(table)) == 1:
        return shown.pop()
    if doubtful:
        either = _undressed(frame[doubtful]).str.contains(_EITHER)
        complaint = f"may be a fraction or have its thousands marked; set {option('decimal_mark')}"
        table.refuse(frame, either, doubtful, complaint)
    return "."


def to_numbers(table: Table, frame: pl.DataFrame, key: str, mark: str) -> pl.Series:
    """A column as floats, null where a value is marked as missing. Anything else is refused."""
    cells = frame[key]
    if cells.dtype.is_numeric():
        numbers = cells.cast(pl.Float64)
    else:
        cells = cells.cast(pl.String)
        distinct = cells.unique().drop_nulls()  # prices repeat, so each spelling is parsed once
        parsed = _parsed(_undressed(distinct), mark)
        numbers = cells.replace_strict(distinct, parsed, default=None, return_dtype=pl.Float64)
        if parsed.has_nulls():
            bad = numbers.is_null() & ~_undressed(cells).str.to_lowercase().is_in(MISSING)
            remedy = f"correct it, or set {option('price_column')} or {option('decimal_mark')}"
            table.refuse(frame, bad, key, f"is not a number with decimal mark {mark!r}; {remedy}")
    if numbers.is_finite().all():
        return numbers
    table.refuse(frame, numbers.is_infinite(), key, "is not a finite number; correct it")
    return numbers.fill_nan(None)
