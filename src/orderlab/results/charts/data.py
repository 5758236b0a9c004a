"""Frames as chart data. Fields get fixed names, so a user's text is only ever a value."""

from collections.abc import Mapping

import altair as alt
import polars as pl

from orderlab.errors import InputError, require_known
from orderlab.results.charts.formats import VEGA_ALIASES, format_value


def inline(frame: pl.DataFrame) -> alt.InlineData:
    """Embed a frame as CSV, which is a third of the size of JSON records and far quicker."""
    numbers = {name: "number" for name, dtype in frame.schema.items() if dtype.is_numeric()}
    return alt.InlineData(
        values=frame.write_csv(), format=alt.CsvDataFormat(type="csv", parse=numbers)
    )


def finite(values: pl.Expr) -> pl.Expr:
    """The values as floats, with null for those that have no place on an axis."""
    floats = values.cast(pl.Float64)
    return pl.when(floats.is_finite()).then(floats)


def column(frame: pl.DataFrame, name: str) -> pl.Series:
    """Look a column up by its exact name, where `pl.col` would read some names as patterns."""
    require_known("column", name, frame.columns)
    return frame.get_column(name).alias("column")


def numbers(frame: pl.DataFrame, name: str) -> pl.Series:
    values = column(frame, name)
    if not values.dtype.is_numeric() and values.null_count() < len(values):
        raise InputError(f"column {name!r} holds {values.dtype}; choose a column of numbers")
    return pl.select(finite(pl.lit(values))).to_series()


def labels(frame: pl.DataFrame, name: str | None) -> pl.Series:
    """A column as names of categories; without a column, one unnamed category."""
    if name is None:
        return pl.repeat("", frame.height, dtype=pl.String, eager=True)
    values = column(frame, name).to_list()
    texts = [format_value(value) for value in values]
    if len(set(texts)) < len(set(map(repr, values))):  # rounding must not merge categories
        texts = [str(value) for value in values]
    return pl.Series(texts, dtype=pl.String).replace(VEGA_ALIASES)


def distinct(values: pl.Series) -> list[str]:
    return values.unique(maintain_order=True).to_list()


def with_tooltip(table: pl.DataFrame, titles: Mapping[str, str | None]) -> alt.InlineData:
    """Embed a table and the field `tooltip`, which has a line for each field that has a title."""
    shown = {field: title for field, title in titles.items() if title is not None}
    texts = [
        "\n".join(f"{title}: {format_value(row[field])}" for field, title in shown.items())
        for row in table.iter_rows(named=True)
    ]
    return inline(table.with_columns(tooltip=pl.Series(texts, dtype=pl.String)))


def number_scale(values: pl.Series, title: str, log: bool = False) -> alt.Scale:
    if not log:
        return alt.Scale(zero=False, nice=False, padding=12)
    if (values <= 0).any():
        raise InputError(f"{title!r} has values of zero or less; draw it on a linear axis")
    return alt.Scale(type="log", nice=False, padding=12)


def category_axis(names: list[str]) -> alt.Axis:
    """A horizontal axis whose labels slant when they would not fit side by side on a phone."""
    is_crowded = len(names) * max(map(len, names), default=0) > 44
    return alt.Axis(labelAngle=-35 if is_crowded else 0, labelLimit=140, labelOverlap=False)
