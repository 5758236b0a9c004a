"""The part of an appraisal's report that says where the profit came from.

Each table here has a column `series`, which names the trader and the market.
"""

from collections.abc import Iterator, Mapping

import polars as pl

from orderlab.measures.groups.blotter import PLACES, PROFIT_PARTS, QUEUE_FIGURES
from orderlab.params import Metric
from orderlab.results import charts
from orderlab.results.report.page import Block, Figure, Section, Table
from orderlab.runs.wording import in_words, with_interval
from orderlab.stats import Estimate
from orderlab.units import parse_duration

_NUMBER = Metric("")
_MOST_SENTENCES = 8
_FILLS = {
    "passive": "Its resting order was taken.",
    "aggressive": "It took a resting order.",
    "auction": "It traded in an auction.",
}
_AHEAD = {place: f"{place} ahead" for place in PLACES} | {
    "first": "first in line",
    "deeper": "at a worse price",
}


def written(row: Mapping[str, float], metric: Metric) -> str:
    estimate = None if row["mean"] is None else Estimate(row["mean"], row["low"], row["high"])
    return with_interval(estimate, metric)


def _drawn(rows: pl.DataFrame, series: pl.Series, key: str, order: list[str]) -> pl.DataFrame:
    """A row for every series and key, so that colours and places are the same in each chart."""
    keys = pl.DataFrame({key: [each for each in order if each in rows[key]]})
    grid = series.unique(maintain_order=True).to_frame().join(keys, how="cross")
    return grid.join(rows, ["series", key], "left", maintain_order="left").rename({"series": " "})


def _horizons(markouts: pl.DataFrame) -> list[str]:
    return sorted(markouts["horizon"].unique(), key=parse_duration)


def profit_blocks(summary: pl.DataFrame, horizon: str) -> Iterator[Block]:
    parts = summary.filter(pl.col("metric").is_in([*PROFIT_PARTS, "profit"])).drop_nulls("mean")
    if not parts["mean"].abs().sum():
        return
    sentences = [
        _profit_sentence(str(name), dict(rows.select("metric", "mean").rows()), horizon)
        for (name,), rows in parts.group_by("series", maintain_order=True)
    ]
    yield Section("Where the profit came from", "\n\n".join(sentences[:_MOST_SENTENCES]))
    parts = _drawn(parts, summary["series"], "metric", [*PROFIT_PARTS, "profit"])
    parts = parts.with_columns(label=pl.col("metric").str.replace_all("_", " "))
    chart = charts.estimates.intervals(parts, estimate="mean", group=" ", x_title="Cash")
    caption = "The four parts add up to the profit in every run. Means with 95% intervals."
    yield Figure("profit", chart, "Profit and its parts", caption)


def _profit_sentence(name: str, means: Mapping[str, float], horizon: str) -> str:
    def said(metric: str, gain: str, loss: str) -> str:
        return f"{gain if means[metric] >= 0 else loss} {_NUMBER.format(abs(means[metric]))}"

    fees = said("fees", "received", "paid") + " in rebates and fees" * (means["fees"] > 0)
    fees += " in fees" * (means["fees"] < 0)
    return (
        f"{name}: it {said('spread_earned', 'earned', 'paid')} in spread, "
        f"{said('adverse_selection', 'gained', 'lost')} as the mid moved in the {horizon} after "
        f"its fills, {said('inventory_profit', 'gained', 'lost')} on what it held after that, "
        f"and {fees if means['fees'] else 'paid no fees'}. "
        f"That is {said('profit', 'a profit of', 'a loss of')}."
    )


def markout_table(markouts: pl.DataFrame) -> pl.DataFrame:
    cells = [written(row, _NUMBER) for row in markouts.iter_rows(named=True)]
    table = markouts.select(
        "series", "horizon", fills="liquidity", cell=pl.Series(cells, dtype=pl.String)
    )
    table = table.pivot("horizon", index=["series", "fills"], values="cell")
    return table.select(pl.col("series").alias("markouts (bp)"), "fills", *_horizons(markouts))


def markout_blocks(markouts: pl.DataFrame, series: pl.Series) -> Iterator[Block]:
    if not markouts.height:
        return
    yield Section(
        "What the price did after its fills",
        "A markout is what a fill has gained at a later mid, before fees. Where it falls with "
        "time, the other side knew better; where it rises, the trader did.",
    )
    for liquidity, meaning in _FILLS.items():
        if (rows := markouts.filter(liquidity=liquidity)).height:
            rows = _drawn(rows, series, "horizon", _horizons(markouts))
            chart = charts.estimates.line_band(
                rows, "horizon", "mean", series=" ", x_title="Time after the fill", y_title="bp"
            )
            caption = f"{meaning} Means with 95% intervals."
            yield Figure(f"markouts-{liquidity}", chart, f"Markouts of {liquidity} fills", caption)
    yield Table(markout_table(markouts), "Markouts", "Means with 95% intervals.")


def queue_blocks(queues: pl.DataFrame, series: pl.Series) -> Iterator[Block]:
    if not queues.height:
        return
    yield Section(
        "How its resting orders fared",
        "Orders are grouped by the size shown ahead of them when they joined the best price. One "
        "that was cancelled counts as unfilled, and only those that traded have a time to fill.",
    )
    queues = queues.sort(pl.col("place").cast(pl.Enum(PLACES)), maintain_order=True)
    queues = queues.with_columns(pl.col("place").replace(_AHEAD))
    rates = _drawn(queues.filter(metric="fill_rate"), series, "place", list(_AHEAD.values()))
    rates = rates.with_columns(pl.col("mean", "low", "high") * 100)
    chart = charts.estimates.intervals(rates, "place", "mean", group=" ", x_title="Fill rate (%)")
    yield Figure("queues", chart, "Fill rate by place in the queue", "Means with 95% intervals.")
    cells = [written(row, QUEUE_FIGURES[row["metric"]]) for row in queues.iter_rows(named=True)]
    table = queues.with_columns(cell=pl.Series(cells))
    table = table.pivot("metric", index=["series", "place"], values="cell")
    table = table.rename(in_words).rename({"series": "orders of", "orders": "orders a run"})
    yield Table(table, "By place in the queue")
