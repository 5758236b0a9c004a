"""The paper's kinds of figure."""

from functools import partial

import polars as pl

from orderlab.lab.frames import bounds
from orderlab.measures.mini_crashes import SIGMAS
from orderlab.results import charts
from orderlab.studies.gao2024 import experiments
from orderlab.workflows.replicate.checks import mean, quantile
from orderlab.workflows.replicate.study import Cells, Exhibit, Grid

_LIMIT = "Makers' inventory limit"
_ROUNDS = "Steps between fundamental rounds"


def _lines(key: str, x_title: str, y_title: str, table: pl.DataFrame) -> "charts.Chart":
    if table[key].max() == experiments.UNLIMITED:
        table = table.with_columns(
            pl.col(key).cast(pl.String).replace(str(experiments.UNLIMITED), "none")
        )
    return charts.estimates.line_band(table, key, series="series", x_title=x_title, y_title=y_title)


def _amplitudes(name: str, grid: Grid, key: str, x_title: str) -> Exhibit:
    def table(runs: Cells) -> pl.DataFrame:
        return pl.concat(
            runs.estimates("crash_amplitude", partial(quantile, share=share), 100).with_columns(
                series=pl.lit(f"{share:.0%} quantile")
            )
            for share in (0.4, 0.5, 0.6)
        )

    draw = partial(_lines, key, x_title, "Amplitude (%)")
    caption = "As the paper's Figure 9, with 95% intervals. About 4% means no crash."
    return Exhibit(name, f"Crash amplitude by {x_title.lower()}", grid, table, draw, caption)


def _mini(metric: str, y_title: str, grid: Grid, key: str, x_title: str) -> Exhibit:
    def table(runs: Cells) -> pl.DataFrame:
        return pl.concat(
            runs.estimates(f"{metric}_{k}sd").with_columns(series=pl.lit(f"{k} sigma"))
            for k in SIGMAS
        )

    title = f"Mini crashes: {metric} by {x_title.lower()}"
    caption = "As the paper's Figures 12 and 13: means with 95% intervals."
    draw = partial(_lines, key, x_title, y_title)
    return Exhibit(f"mini-{metric}-{key}", title, grid, table, draw, caption)


def _autocorrelations(runs: Cells) -> pl.DataFrame:
    series = {"Returns": ("return", (1, 2, 30, 60, 90)), "Squares": ("squared", (1, 30, 60, 90))}
    rows = [
        (name, lag, *bounds(mean(runs[f"morning.{metric}_acf_{lag}"])))
        for name, (metric, lags) in series.items()
        for lag in lags
    ]
    return pl.DataFrame(rows, schema=["series", "lag", "estimate", "low", "high"], orient="row")


def _both_amplitudes(crash: Cells, control: Cells) -> pl.DataFrame:
    return pl.concat(
        pl.DataFrame({"value": 100 * runs["crash_amplitude"], "market": name})
        for name, runs in (("With the seller", crash), ("Without", control))
    )


def _histogram(table: pl.DataFrame) -> "charts.Chart":
    return charts.samples.histogram(
        table, group="market", x_title="Amplitude (%)", marked={"Paper": 7.0}
    )


EXHIBITS = [
    Exhibit(
        "amplitudes",
        "Crash amplitude over seeds",
        (experiments.CRASH, experiments.CONTROL),
        _both_amplitudes,
        _histogram,
        "The paper shows one run. To draw one as its Figures 4 to 8 do: orderlab run gao2024/crash",
    ),
    Exhibit(
        "autocorrelations",
        "Autocorrelation of one-second returns and their squares",
        experiments.CRASH,
        _autocorrelations,
        partial(_lines, "lag", "Lag (seconds)", "Autocorrelation"),
        "As the paper's Figures 1 and 2, for the morning.",
    ),
    _amplitudes("amplitude-rate", experiments.RATES, "sell_rate", "Seller's rate"),
    _amplitudes("amplitude-limit", experiments.LIMITS, "maker_limit", _LIMIT),
    _amplitudes("amplitude-rounds", experiments.INTERVALS, "value_interval", _ROUNDS),
    *(
        _mini(metric, y_title, grid, key, x_title)
        for metric, y_title in (("events", "Events in a run"), ("amplitude", "Amplitude (bp)"))
        for grid, key, x_title in (
            (experiments.MINI_LIMITS, "maker_limit", _LIMIT),
            (experiments.MINI_INTERVALS, "value_interval", _ROUNDS),
        )
    ),
]
