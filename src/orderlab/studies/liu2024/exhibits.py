"""The thesis's kinds of figure, and every equilibrium behind the findings."""

import polars as pl

from orderlab.lab.frames import Label, label_frame
from orderlab.results import charts
from orderlab.studies.liu2024 import experiments
from orderlab.workflows.replicate.study import Cells, Exhibit, Experiment

_WORDS = {"reversion": "r", "count": "N", "quantity": "size", "peak_ratio": "peak"}


def _named(label: Label, without: str = "") -> str:
    return ", ".join(
        value if isinstance(value, str) else f"{_WORDS.get(key, key)} {value}"
        for key, value in label.items()
        if key != without and (key, value) != ("interval", 0)
    )


def _weights(runs: Cells) -> pl.DataFrame:
    rows = [
        (_named(label), name.removeprefix("weight."), float(values[0]))
        for label, sample in runs
        for name, values in sample.values.items()
        if name.startswith("weight.") and values[0]
    ]
    frame = pl.DataFrame(rows, schema=["label", "strategy", "weight"], orient="row")
    as_listed = pl.col("label").cast(pl.Enum(frame["label"].unique(maintain_order=True)))
    return frame.sort("strategy", maintain_order=True).sort(as_listed, maintain_order=True)


def _mixtures(name: str, title: str, games: Experiment) -> Exhibit:
    return Exhibit(name, title, games, _weights, lambda table: charts.mixtures.mixture_bars(table))


def _by(name: str, title: str, uses: Experiment, key: str, x_title: str, metric: str) -> Exhibit:
    def table(runs: Cells) -> pl.DataFrame:
        series = pl.Series("series", [_named(label, key) for label in runs.labels])
        frame = runs.estimates(metric).with_columns(series)
        if key == "interval":  # the continuous market has none, so it is drawn across them all
            ends = pl.DataFrame({key: [min(experiments.INTERVALS), max(experiments.INTERVALS)]})
            flat = frame.filter(market="CDA").drop(key).join(ends, how="cross")
            frame = pl.concat([frame.filter(pl.col(key) > 0), flat], how="diagonal")
            frame = frame.filter(pl.len().over("series") > 1, reversion=0.2)
        return frame

    def draw(table: pl.DataFrame) -> "charts.Chart":
        y_title = metric.replace("_", " ").replace(".", " ").capitalize()
        log_x = key in ("interval", "delay")
        return charts.estimates.line_band(
            table, key, series="series", x_title=x_title, y_title=y_title, log_x=log_x
        )

    return Exhibit(name, title, uses, table, draw, "Means with 95% intervals.")


def _regrets(runs: Cells) -> pl.DataFrame:
    names = {"efficiency": "efficiency", "regret": "regret / payoff", "regret_high": "at most"}
    columns = {
        title: [round(float(sample[name].mean()), 3) for sample in runs.samples]
        for name, title in names.items()
        if name in runs.samples[0].values
    }
    return label_frame(runs.labels).with_columns(pl.DataFrame(columns))


_ORDERS = "Orders between clears"
_REGRET = "Regret is measured on fresh runs; `at most` is the top of its 95% interval."
EXHIBITS = [
    _by("pure", "Efficiency by shading", experiments.PURE, "strategy", "Strategy", "efficiency"),
    _mixtures("shading", "Equilibria of chapter 4", experiments.EQUILIBRIA),
    Exhibit("shading-regret", "Their regret", experiments.EQUILIBRIA, _regrets, None, _REGRET),
    _mixtures("utilities", "Equilibria by attitude to risk", experiments.RISK),
    _mixtures("spoofing", "Equilibria with and without a spoofer", experiments.SPOOFING),
    Exhibit("spoofing-regret", "Their regret", experiments.SPOOFING, _regrets, None, _REGRET),
    _mixtures("spoof-or-not", "Equilibria when anyone may spoof", experiments.SPOOF_OR_NOT),
    _by("slow", "A slow spoofer", experiments.SLOW, "delay", "Delay (steps)", "spoofer.payoff"),
    _mixtures("icebergs", "Equilibria beside a large order", experiments.ICEBERGS),
    _by("race", "A fast trader", experiments.RACE, "market", "Market", "speed_advantage"),
    _by("interval", "Truthful traders", experiments.TRUTHFUL, "interval", _ORDERS, "efficiency"),
    _by("spread", "Their spread", experiments.TRUTHFUL, "interval", _ORDERS, "quoted_spread"),
    _by("strategic", "Strategic traders", experiments.STRATEGIC, "interval", _ORDERS, "efficiency"),
]
