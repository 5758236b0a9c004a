"""Numbers as people write them."""

import polars as pl

from orderlab.data.options import option
from orderlab.data.table import MISSING, Table

_DRESSING = r"""(?i)[\s$€£¥'’"=]|usd|eur|gbp|chf"""  # noqa: RUF001
# Could be a whole number with its thousands marked, as well as a fraction.
_EITHER = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"


def _undressed(cells: pl.Series) -> pl.Series:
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
    bare = _undressed(cells)
    point, comma = _parsed(bare, "."), _parsed(bare, ",")
    return comma if comma.null_count() < point.null_count() else point


def quick_type(cells: pl.Series) -> type[pl.DataType]:
    """The type in which the CSV parser can read a column with this sample directly."""
    plain = cells.cast(pl.Float64, strict=False).null_count() == cells.null_count()
    return pl.Float64 if plain else pl.String


def find_decimal_mark(table: Table, frame: pl.DataFrame, columns: list[str]) -> str:
    """The decimal mark that the columns' cells show. The first column is the one that matters."""
    doubtful = None
    for key in columns:
        if frame[key].dtype != pl.String:
            if (frame[key] % 1 != 0).any():
                return "."
            continue
        cells = _undressed(frame[key])
        point, comma = _written_with(cells, "."), _written_with(cells, ",")
        for_point, for_comma = (point & ~comma).sum(), (comma & ~point).sum()
        if for_point or for_comma:
            return "." if for_point >= for_comma else ","
        either = cells.str.contains(_EITHER) & cells.str.contains(",", literal=True)
        if doubtful is None and either.any():
            doubtful = key, either
    if doubtful:
        complaint = f"may have a decimal or a thousands comma; set {option('decimal_mark')}"
        table.refuse(frame, doubtful[1], doubtful[0], complaint)
    return "."


def to_numbers(table: Table, frame: pl.DataFrame, key: str, mark: str) -> pl.Series:
    """A column as floats, null where a value is marked as missing. Anything else is refused."""
    cells = frame[key]
    if cells.dtype.is_numeric():
        numbers = cells.cast(pl.Float64)
    else:
        bare = _undressed(cells.cast(pl.String))
        numbers = _parsed(bare, mark)
        if numbers.null_count() > bare.null_count():
            bad = numbers.is_null() & ~bare.str.to_lowercase().is_in(MISSING)
            remedy = f"correct it, or set {option('price_column')} or {option('decimal_mark')}"
            table.refuse(frame, bad, key, f"is not a number with decimal mark {mark!r}; {remedy}")
    if numbers.is_finite().all():
        return numbers
    table.refuse(frame, numbers.is_infinite(), key, "is not a finite number; correct it")
    return numbers.fill_nan(None)
