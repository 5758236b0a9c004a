"""A comparison's tables as a reader wants them: a column for each side."""

from collections.abc import Callable, Mapping
from typing import Any

import polars as pl

from orderlab.params import Metric
from orderlab.runs.wording import in_words, with_interval
from orderlab.stats import Estimate
from orderlab.workflows.compare.effects import change_of
from orderlab.workflows.compare.sides import CALM

Meanings = Callable[[str], Metric]
BENEFITS = ("trade_amplitude", "crash_amplitude", "time_not_open")
COSTS = ("effective_spread", "taker_shortfall", "taker_time_to_fill", "volume")
_WORDS = {
    "trade_amplitude": "fall to the lowest trade",
    "crash_amplitude": "fall of the mid",
    "time_not_open": "time without trading",
    "taker_shortfall": "takers' shortfall",
    "taker_time_to_fill": "takers' time to fill",
}
_CHANCE = Metric("", "fraction")


def _named(metric: str) -> str:
    bare = metric.removeprefix(CALM)
    return _WORDS.get(bare, in_words(bare))


def _change(row: Mapping[str, Any], metric: Metric) -> str:
    if row["difference"] is None:
        return "undefined"
    if row["difference"] == row["low"] == row["high"] == 0:
        return "no change"
    estimate = Estimate(row["difference"], row["low"], row["high"])
    text = "+" * (row["difference"] > 0) + with_interval(estimate, change_of(metric))
    if row["low"] is None:
        return f"{text}, too few runs to judge"
    return (
        text if row.get("significant", not row["low"] <= 0 <= row["high"]) else f"{text}, unclear"
    )


def _frame(lines: Mapping[tuple[str, ...], Mapping[str, str]], *headings: str) -> pl.DataFrame:
    sides = {side for cells in lines.values() for side in cells}
    headings = tuple(each + " " * (each in sides) for each in headings)  # a label may be "day"
    return pl.DataFrame(
        [dict(zip(headings, key, strict=True)) | dict(v) for key, v in lines.items()]
    )


def memo_table(effects: pl.DataFrame, meaning: Meanings, start: int | None) -> pl.DataFrame:
    """The baseline's mean of each metric, and each variant's change."""
    lines: dict[tuple[str, ...], dict[str, str]] = {}
    for row in effects.iter_rows(named=True):
        metric = meaning(row["metric"])
        day = "calm" if row["metric"].startswith(CALM) else "crash"
        level = {"baseline": metric.format(row["baseline"], start)}
        cells = lines.setdefault((day, _named(row["metric"])), level)
        cells[row["variant"]] = _change(row, metric)
        if row["baseline"] is None and row["value"] is not None:
            cells[row["variant"]] = metric.format(row["value"], start)
    return _frame(lines, "day", "measure")


def tails_table(tails: pl.DataFrame, meaning: Meanings, start: int | None) -> pl.DataFrame:
    """Each side's own figure, and under it each variant's change."""
    lines: dict[tuple[str, ...], dict[str, str]] = {}
    for row in tails.iter_rows(named=True):
        metric, at = meaning(row["metric"]), f"{100 * row['at']:g}%"
        name = f"{_named(row['metric'])}, {at} quantile"
        name = f"calm day: {name}" if row["metric"].startswith(CALM) else name
        if row["statistic"] == "chance":
            metric, name = _CHANCE, f"chance of a fall beyond {at}"
        own = row["value"], row["value_low"], row["value_high"]
        level = with_interval(None if own[0] is None else Estimate(*own), metric, start)
        lines.setdefault((name, "level"), {})[row["variant"]] = level
        change = "" if row["variant"] == "baseline" else _change(row, metric)
        lines.setdefault((name, "change"), {})[row["variant"]] = change
    return _frame(lines, "measure", "figure")


def choices_table(choices: pl.DataFrame) -> pl.DataFrame:
    rows = []
    for (variant, group), own in choices.group_by("variant", "group", maintain_order=True):
        used = own.filter(pl.col("share") > 0).select("setting", "share").rows()
        chosen = "; ".join(name + f" ({share:.0%})" * (len(used) > 1) for name, share in used)
        regret = Estimate(*own.select("regret", "regret_low", "regret_high").row(0))
        rows.append((variant, group, chosen, with_interval(regret, Metric(""))))
    names = ["variant", "group", "chooses", "regret (95% interval)"]
    return pl.DataFrame(rows, schema=names, orient="row")
