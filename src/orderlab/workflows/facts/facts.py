"""The stylised facts of price files and runs, side by side."""

import os
from typing import Any

import polars as pl

from orderlab.data.options import option
from orderlab.data.orders.options import OrderOptions
from orderlab.errors import InputError
from orderlab.results.calls import repeatable
from orderlab.results.charts.formats import format_value
from orderlab.results.folder import require_free
from orderlab.results.report.page import Block, Figure, Table
from orderlab.results.result import Result
from orderlab.runs.simulation import checked_seed
from orderlab.stats.moments import PAPER_MOMENTS
from orderlab.stats.resampling import format_interval
from orderlab.undefined import Undefined
from orderlab.units import HOUR, SECOND, format_duration, parse_duration
from orderlab.workflows.facts.fact_sheet import MEANINGS, FactSheet, fact_sheet
from orderlab.workflows.sources import (
    PriceSource,
    SourceLike,
    observe,
    refuse_unused,
    save_if_asked,
    settings,
)

_FIGURES = {
    **dict.fromkeys(("source", "fact"), pl.String),
    **dict.fromkeys(("value", "low", "high"), pl.Float64),
    "undefined": pl.String,
}
_CURVES = dict.fromkeys(("source", "curve"), pl.String) | dict.fromkeys(("x", "value"), pl.Float64)
# By curve: the figure's title, and those of its axes.
_CHARTS = {
    "tail": ("Fat tails", "Size of return, in standard deviations", "Share of larger returns"),
    "return_acf": ("Memory of returns", "Lag, in intervals", "Autocorrelation"),
    "squared_acf": ("Volatility clustering", "Lag, in intervals", "Autocorrelation of squares"),
    "kurtosis": ("Aggregational Gaussianity", "Horizon, in intervals", "Excess kurtosis"),
    "sign_memory": ("Memory of order signs", "Lag, in orders", "Autocorrelation"),
    "price_impact": ("Price impact", "Intervals after an order", "Move of the mid with it, bp"),
    "depth_profile": ("Shape of the book", "Level, from the best", "Mean size, both sides"),
    "imbalance": ("Queue imbalance", "Imbalance at the best quotes", "Share of next moves up"),
    "order_size": ("Sizes of new orders", "Size", "Share of larger orders"),
    "order_lifetime": ("Lifetimes of cancelled orders", "Seconds", "Share that last longer"),
}


class Facts(Result):
    kind = "facts"

    @property
    def summary(self) -> pl.DataFrame:
        """A row for each source and fact, with a 95% interval or the reason for having no value."""
        return self.tables["summary"]

    @property
    def curves(self) -> pl.DataFrame:
        """`source`, `curve`, `x` and `value`: tails, autocorrelations, kurtosis and impact."""
        return self.tables["curves"]

    def _side_by_side(self) -> pl.DataFrame:
        columns = {"fact": self.summary["fact"].unique(maintain_order=True).to_list()}
        for (source,), rows in self.summary.group_by("source", maintain_order=True):
            columns[source] = [_written(row) for row in rows.iter_rows(named=True)]
        return pl.DataFrame(columns)

    def blocks(self) -> list[Block]:
        from orderlab.results.charts.data import distinct, labels
        from orderlab.results.charts.estimates import intervals
        from orderlab.results.charts.samples import lines
        from orderlab.results.charts.theme import colour_by

        # A source keeps its colour in the figures where another has nothing to show.
        colour = colour_by(distinct(labels(self.summary, "source")), "source")
        caption = "In brackets, 95% intervals from a block bootstrap."
        blocks: list[Block] = [Table(self._side_by_side(), "The facts", caption)]
        memory = self.summary.filter(pl.col("fact").str.contains("_acf_")).drop_nulls("value")
        if memory.height:
            every = self.summary.filter(pl.col("fact").is_in(memory["fact"].to_list()))
            chart = intervals(every, "fact", "value", group="source", x_title="Autocorrelation")
            blocks.append(Figure("moments", chart, "Autocorrelations, with 95% intervals"))
        path = lines(
            self.tables["paths"],
            "hours",
            "change",
            series="source",
            x_title="Hours since the first price",
            y_title="Change in price, as a fraction",
        )
        blocks.append(Figure("prices", path, "The price"))
        for name, (title, x_title, y_title) in _CHARTS.items():
            if (curve := self.curves.filter(curve=name)).height > 1:
                titles: Any = {"series": "source", "x_title": x_title, "y_title": y_title}
                log_x = name not in ("depth_profile", "imbalance")
                log_y = name in ("tail", "order_size")
                drawn = lines(curve, "x", "value", log_x=log_x, log_y=log_y, **titles)
                drawn.encoding.color = colour
                blocks.append(Figure(name, drawn, title))
        meanings = pl.DataFrame({"fact": list(MEANINGS), "meaning": list(MEANINGS.values())})
        meanings = meanings.filter(pl.col("fact").is_in(self.summary["fact"].implode()))
        return [*blocks, Table(meanings, "What the facts mean")]

    def brief(self) -> list[pl.DataFrame]:
        return [self._side_by_side()]

    def to_json(self) -> dict[str, object]:
        sources = []
        for name, returns in self.manifest["returns"].items():
            rows = self.summary.filter(source=name).drop("source").to_dicts()
            curves = self.curves.filter(source=name)
            points = {each: curves.filter(curve=each).select("x", "value") for each in _CHARTS}
            figures = {row.pop("fact"): row for row in rows}
            drawn = {each: frame.to_dicts() for each, frame in points.items()}
            sources.append({"name": name, "returns": returns, "facts": figures, "curves": drawn})
        return super().to_json() | {"interval": self.manifest["interval"], "sources": sources}


@repeatable(Facts.kind, files=["sources"])
def facts(
    *sources: SourceLike,
    interval: str | None = None,
    hours: str | None = None,
    venue: str | None = None,
    resamples: int = 200,
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    **reading: Any,
) -> Facts:
    """Measure price files, runs or their folders, or frames from `read_prices`, side by side.

    Returns are over `interval`: by default a second, or the longest bar or sample among the
    sources. `hours`, such as "09:30-16:00", keeps part of each day. The arguments of
    `read_prices` are taken too, and apply to every file. An order file's book is described as well;
    for that, `book`, `trades`, `tick` and `lot` are as in `replay`.
    """
    if not sources:
        raise InputError("there is nothing to measure; give a price file or a run")
    if out is not None:
        require_free(out, overwrite)
    seed, options = checked_seed(seed), OrderOptions(**reading)
    observed = [observe(source, options, venue, with_book=True).within(hours) for source in sources]
    refuse_unused(observed, options, venue)
    coarsest = max(seen.spacing for seen in observed)
    span = coarsest if interval is None else parse_duration(interval)
    if not span:
        raise InputError(f'{option("interval")} cannot be zero; give a time such as "1s"')
    named = _named(observed)
    sheets = {name: fact_sheet(seen, span, resamples, seed) for name, seen in named.items()}
    notes = [f"{name}: {' '.join([*named[name].notes, *sheets[name].notes])}" for name in named]
    if span != SECOND:
        notes.append(
            f"Returns and lags are in intervals of {format_interval(span)}, so the moments are "
            f"not comparable with one-second ones; {option('interval')} sets that."
        )
    if span < coarsest > SECOND:
        notes.append(
            f"Prices are {format_interval(coarsest)} apart, so most returns are zero or missing."
        )
    result = Facts.new(
        _tables(named, sheets),
        title=f"Stylised facts of {' and '.join(named)}",
        headline=_headline(sheets, span),
        notes=notes,
        seed=seed,
        inputs={path: sha256 for seen in observed for path, sha256 in seen.inputs.items()},
        changes=settings(options, resamples=resamples, hours=hours, venue=venue),
        interval=format_duration(span),
        returns={name: sheet.returns for name, sheet in sheets.items()},
    )
    return save_if_asked(result, out, overwrite)


def _named(observed: list[PriceSource]) -> dict[str, PriceSource]:
    """Names that differ from each other and from the first heading of the table of facts."""
    names = ["fact", *(seen.name for seen in observed)]
    return {
        f"{seen.name} ({place})" if names.count(seen.name) > 1 else seen.name: seen
        for place, seen in enumerate(observed, 1)
    }


def _tables(named: dict[str, PriceSource], sheets: dict[str, FactSheet]) -> dict[str, pl.DataFrame]:
    names = dict.fromkeys(name for sheet in sheets.values() for name in sheet.figures)
    blank = dict.fromkeys(names, Undefined("it is not an order file"))
    figures = [
        (source, name, None, None, None, found.reason)
        if isinstance(found, Undefined)
        else (source, name, found.value, found.low, found.high, None)
        for source, sheet in sheets.items()
        for name, found in (blank | sheet.figures).items()
    ]
    points = [
        (source, name, x, value)
        for source, sheet in sheets.items()
        for name, curve in sheet.curves.items()
        for x, value in curve.items()
        if not isinstance(value, Undefined)
    ]
    time, price = pl.col("time"), pl.col("price")
    change = pl.when(price.first() > 0).then(price / price.first() - 1)
    paths = [
        seen.thinned().select(source=pl.lit(name), hours=(time - time.min()) / HOUR, change=change)
        for name, seen in named.items()
    ]
    return {
        "summary": pl.DataFrame(figures, _FIGURES, orient="row"),
        "curves": pl.DataFrame(points, _CURVES, orient="row"),
        "paths": pl.concat(paths),
    }


def _written(row: dict[str, float | None]) -> str:
    if row["value"] is None:
        return f"undefined: {row['undefined']}"
    value, low, high = (_rounded(row[name]) for name in ("value", "low", "high"))
    return value if row["low"] is None else f"{value} ({low} to {high})"


def _rounded(value: float | None) -> str:
    return format_value(value and float(f"{value:.3g}"))


def _headline(sheets: dict[str, FactSheet], span: int) -> str:
    sentences = []
    for name, sheet in sheets.items():
        volatility, kurtosis = sheet.figures["volatility"], sheet.figures["excess_kurtosis"]
        if isinstance(volatility, Undefined):
            sentences.append(f"{name} has no volatility to measure: {volatility.reason}.")
            continue
        sentence = f"{name} has an annualised volatility of {volatility.value:.1%}"
        if not isinstance(kurtosis, Undefined):
            sentence += (
                f", and its {format_interval(span)} returns an excess kurtosis of "
                f"{_rounded(kurtosis.value)}"
            )
        sentences.append(f"{sentence}.")
    if len(sheets) == 2:
        (first, one), (_, other) = sheets.items()
        inside = [
            ours.low <= theirs.value <= ours.high
            for ours, theirs in ((one.figures[name], other.figures[name]) for name in PAPER_MOMENTS)
            if not isinstance(ours, Undefined) and not isinstance(theirs, Undefined)
            if ours.low is not None and ours.high is not None
        ]
        if inside:
            sentences.append(
                f"Of its {len(inside)} moments, {sum(inside)} lie in the intervals of {first}."
            )
    return " ".join(sentences)
