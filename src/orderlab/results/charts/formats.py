"""How values are written, alike in chart labels, pages and the terminal."""

import math

import polars as pl

MISSING = "\N{EN DASH}"
_MOST_PADDED_DECIMALS = 4
# Vega mistakes these for members of its own JavaScript objects. A trailing space is not drawn.
VEGA_ALIASES = {
    name: f"{name} "
    for name in (
        *("constructor", "hasOwnProperty", "isPrototypeOf", "propertyIsEnumerable", "__proto__"),
        *("toLocaleString", "toString", "valueOf"),
        *(f"__{verb}{kind}__" for verb in ("define", "lookup") for kind in ("Getter", "Setter")),
    )
}


def format_value(value: object) -> str:
    """Write a value for reading: about four significant digits, and a dash for nothing."""
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return _format_float(value)
    if isinstance(value, list | tuple):
        return ", ".join(map(format_value, value))
    return str(value)


def format_column(column: pl.Series) -> list[str]:
    """Write a column's values, with their decimal points in line where that is tidy."""
    values = column.to_list()
    if column.name == "seed":  # to be typed back into a command, so without separators
        return [MISSING if value is None else str(value) for value in values]
    texts = [format_value(value) for value in values]
    if not column.dtype.is_float() or any("e" in text for text in texts):
        return texts
    decimals = max((len(text.partition(".")[2]) for text in texts), default=0)
    if decimals > _MOST_PADDED_DECIMALS:
        return texts
    return [
        text if value is None or not math.isfinite(value) else f"{value:z,.{decimals}f}"
        for value, text in zip(values, texts, strict=True)
    ]


def _format_float(value: float) -> str:
    size = abs(value)
    if math.isnan(value):
        return MISSING
    if size == 0:
        return "0"
    if not 1e-4 <= size < 1e15:
        return f"{value:.3g}"
    if size >= 1e5:
        return f"{value:,.0f}"
    decimals = max(2, 3 - math.floor(math.log10(size)))
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")
