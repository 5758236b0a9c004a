"""A detector's scores."""

import polars as pl

from orderlab.params import Metric, Unit
from orderlab.results.report.page import Block, Figure, Table
from orderlab.results.result import Result
from orderlab.runs.wording import with_interval
from orderlab.stats import Estimate
from orderlab.units import format_duration
from orderlab.workflows.detect.scoring import ALL

_UNITS: dict[str, Unit] = {"precision": "fraction", "recall": "fraction"}


class Detection(Result):
    kind = "detection"
    _json_tables = ("scores",)

    @property
    def scores(self) -> pl.DataFrame:
        """Precision, recall, false alarms an hour and delay, with 95% intervals."""
        return self.tables["scores"]

    @property
    def alerts(self) -> pl.DataFrame:
        """Every alert: its run, its time in nanoseconds, and whether it was a hit."""
        return self.tables["alerts"]

    @property
    def periods(self) -> pl.DataFrame:
        """Every labelled period, and the `delay` in seconds of its first alert if it had one."""
        return self.tables["periods"]

    @property
    def runs(self) -> pl.DataFrame:
        """One row a run: each seed with the manipulators, and without."""
        return self.tables["runs"]

    def _written(self) -> pl.DataFrame:
        rows = []
        for metric, of, value, low, high, chance in self.scores.iter_rows():
            unit = Metric("", _UNITS.get(metric, ""))
            score = (
                "undefined" if value is None else with_interval(Estimate(value, low, high), unit)
            )
            rows.append((metric, of, score, "" if chance is None else unit.format(chance)))
        return pl.DataFrame(rows, ["metric", "of", "score", "by chance"], orient="row")

    def describe(self) -> str:
        name, periods = self.manifest["detector"], self.periods.height
        score = dict(self._written().filter(of=ALL).select("metric", "score").iter_rows())
        alarms = f"{score['false alarms an hour']} false alarms an hour"
        if not periods:
            return f"Nothing was labelled, so {name} had nothing to find. It raised {alarms}."
        if not self.alerts.height:
            return f"{name} raised no alert, so it found none of {periods:,} labelled periods."
        chance = self._written().filter(metric="precision")["by chance"][0]
        return (
            f"{name} found {score['recall']} of {periods:,} labelled periods, with {alarms}. "
            f"Of its alerts {score['precision']} were hits, against {chance} by chance."
        )

    def brief(self) -> list[pl.DataFrame]:
        return [self._written()]

    def blocks(self) -> list[Block]:
        from orderlab.results.charts.estimates import intervals

        caption = (
            f"{self.manifest['runs']:,} seeds, each run with the manipulators and without. An "
            f"alert in a labelled period, or up to {format_duration(self.manifest['grace'])} after "
            "it, is a hit. False alarms are per hour of the other time. Intervals are 95%. By "
            "chance is what as many alerts would score at random times."
        )
        blocks: list[Block] = [Table(self._written(), "Scores", caption)]
        recall = self.scores.filter(metric="recall").drop_nulls("estimate")
        if recall.height:
            chance = recall.with_columns(estimate="by_chance", low="by_chance", high="by_chance")
            both = pl.concat(
                rows.with_columns(pl.col("estimate", "low", "high") * 100, alerts=pl.lit(name))
                for name, rows in (("the detector's", recall), ("at random times", chance))
            )
            chart = intervals(both, "of", group="alerts", x_title="Periods found (%)")
            blocks.append(Figure("recall", chart, "Recall by kind of manipulation"))
        return blocks
