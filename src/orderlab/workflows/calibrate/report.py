"""A calibration's tables and figures, as a reader sees them."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from orderlab.results import charts
from orderlab.results.report.page import Block, Figure, Section, Table, Tiles
from orderlab.results.result import Result
from orderlab.units import HOUR, MINUTE

_SERIES = {"model": "Model", "control": "Control", "bootstrap": "The target, resampled"}
_DISTANCES = {"paper": "The paper's distance", "strict": "The stricter distance"}


def parameter_table(result: Result) -> pl.DataFrame:
    def span(row: dict[str, Any], prefix: str) -> str:
        unit = "s" if row["is_time"] else ""
        return f"{row[f'{prefix}low']:.4g}{unit} to {row[f'{prefix}high']:.4g}{unit}"

    return pl.DataFrame(
        {
            "parameter": row["parameter"],
            "fitted": str(result.manifest["parameters"][row["parameter"]]),
            "fits about as well": span(row, ""),
            "searched": span(row, "searched_"),
            "pinned down": row["pinned"],
        }
        for row in result.tables.get("parameters", pl.DataFrame()).iter_rows(named=True)
    )


def moment_table(result: Result) -> pl.DataFrame:
    model, control = _moments(result, "model"), _moments(result, "control")
    return model.select(
        "moment",
        pl.col("observed").round_sig_figs(3).alias("target"),
        pl.col("bootstrap_sd").round_sig_figs(2).alias("its sd"),
        pl.col("median").round_sig_figs(3).alias("model"),
        _percentages(model["coverage"]).alias("coverage"),
        _percentages(control["coverage"]).alias("control's coverage"),
    )


def verdict_table(result: Result) -> pl.DataFrame:
    was_fitted = "parameters" in result.tables
    return pl.DataFrame(
        {
            "target": row["target"] + (" (fitted)" if was_fitted and not row["day"] else ""),
            "series": row["series"],
            "p": f"{row['p_value']:.2f}",
            "covered": f"{row['covered']} of {row['moments']}",
            "stricter p": f"{row['strict_p_value']:.2f}",
        }
        for row in result.tables["tests"].iter_rows(named=True)
    )


def _moments(result: Result, series: str) -> pl.DataFrame:
    return result.tables["moments"].filter(day=0, series=series)


def _percentages(shares: pl.Series) -> pl.Series:
    return pl.Series([f"{share:.0%}" for share in shares])


def blocks(result: Result) -> Iterator[Block]:
    verdicts = verdict_table(result)
    model, control = verdicts.head(2).iter_rows(named=True)
    yield Tiles(
        {
            "p-value": model["p"],
            "Moments covered": model["covered"],
            "Stricter p-value": model["stricter p"],
            "The control's p-value": control["p"],
        }
    )
    yield Section("How well it fits", f"On {result.manifest['runs']:,} fresh seeds.")
    yield _gaps(result)
    yield Table(
        moment_table(result),
        "Moments",
        "Coverage is the share of runs within 1.96 bootstrap sd of the target. The first nine "
        "are those of Gao et al. (2024); the stricter distance adds the last three.",
    )
    yield Table(
        verdicts,
        "Tests",
        "A p under 0.05 rejects. A moment is covered if its coverage is 50% or more. The control "
        "is the smoothed target plus noise, so a test that it passes says little.",
    )
    yield from _distances(result)
    yield _prices(result)
    if "parameters" in result.tables:
        yield Section("What the data pin down")
        yield from _parameters(result)


def _gaps(result: Result) -> Block:
    gaps = _moments(result, "model").with_columns(
        (pl.col("median", "low", "high") - pl.col("observed")) / pl.col("bootstrap_sd")
    )
    axis = "Model less target, in bootstrap sd"
    chart = charts.estimates.intervals(gaps, "moment", "median", x_title=axis)
    caption = "The median run, and 90% of runs. Within 1.96 of zero counts as covered."
    return Figure("moments", chart, "The gap in each moment", caption)


def _distances(result: Result) -> Iterator[Block]:
    draws = result.tables["distances"].filter(day=0)
    draws = draws.with_columns(pl.col("series").replace(_SERIES).alias(" "))
    for name, title in _DISTANCES.items():
        limit = result.tables["tests"]["threshold" if name == "paper" else "strict_threshold"][0]
        chart = charts.samples.histogram(
            draws, name, group=" ", x_title=title, bins=40, marked={"Limit": limit}
        )
        caption = "The p-value is the share of runs left of the limit, the resamples' 95% point."
        yield Figure(f"{name}-distance", chart, title, caption)


def _prices(result: Result) -> Block:
    start = result.manifest["start"]
    time = pl.col("time") / MINUTE if start is None else (pl.col("time") + start) / HOUR
    prices = result.tables["prices"].with_columns(time, pl.col("series").alias(" "))
    title = "Minutes" if start is None else "Hour of the day"
    chart = charts.samples.lines(
        prices, "time", "price", series=" ", x_title=title, y_title="Price"
    )
    caption = "A fundamental taken from the target gives the runs its slow moves: that is no test."
    return Figure("prices", chart, "The target and runs of the model", caption)


def _parameters(result: Result) -> Iterator[Block]:
    yield Table(
        parameter_table(result),
        "Parameters",
        "A value fits about as well if, with some values of the others, it comes within two "
        "run-to-run sd of the best distance. The search judges that, so the true span may be "
        "wider. Pinned down means within a third of the range, and loosely within two thirds.",
    )
    place = ("share", "share_low", "share_high")
    shares = result.tables["parameters"].with_columns(pl.col(place) * 100)
    axis = "Place in the searched range (%)"
    chart = charts.estimates.intervals(shares, "parameter", *place, x_title=axis)
    caption = "The fitted value, and those that fit about as well. A short bar is pinned down."
    yield Figure("parameters", chart, "Values that fit about as well", caption)
    search = result.tables["search"].with_row_index("run", 1).filter(pl.col("distance") > 0)
    title = _DISTANCES[result.manifest["distance"]]
    points = charts.samples.scatter(
        search, "run", "distance", colour="stage", x_title="Run", y_title=title, log_y=True
    )
    yield Figure("search", points, "The search", "Each point is one run of one candidate.")
