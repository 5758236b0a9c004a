"""The result of a comparison."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import polars as pl

from orderlab.experiments.effects import change_of
from orderlab.experiments.frames import column_of
from orderlab.measures.statistics import Estimate
from orderlab.runs.result import Result
from orderlab.runs.wording import axis_title, on_axis, spoken, with_interval

if TYPE_CHECKING:
    from orderlab.report.page import Block

_MOST_METRICS_DRAWN = 6


class Comparison(Result):
    kind = "comparison"

    @property
    def effects(self) -> pl.DataFrame:
        """One row for each variant and metric. `p_adjusted` allows for the number of rows."""
        return self.tables["effects"]

    @property
    def runs(self) -> pl.DataFrame:
        """One row a run: the variant, the seed, the metrics, and the error if it failed."""
        return self.tables["runs"]

    @property
    def summary(self) -> pl.DataFrame:
        """One row a variant, with the mean and median of every metric and their intervals."""
        return self.tables["summary"]

    def describe(self) -> str:
        """The first metric, in a sentence for each of the first few variants."""
        rows = self.effects.filter(metric=self.manifest["key_metrics"][0]).head(3).to_dicts()
        return " ".join(f"{row['variant']} {row['sentence']}." for row in rows)

    def brief(self) -> list[pl.DataFrame]:
        rows = [
            {
                "variant": row["variant"],
                "finding": row["sentence"],
                "difference (95% interval)": with_interval(
                    None
                    if row["difference"] is None
                    else Estimate(row["difference"], row["low"], row["high"]),
                    change_of(self.metric(row["metric"])),
                ),
                "effect size": row["effect_size"],
                "adjusted p": row["p_adjusted"],
            }
            for row in self.effects.to_dicts()
        ]
        return [pl.DataFrame(rows, infer_schema_length=None)]

    def blocks(self) -> list[Block]:
        from orderlab.charts import estimates, samples
        from orderlab.report.page import Figure, Table

        test = "on the same seeds; paired t tests" if self.manifest["paired"] else "; Welch's tests"
        caption = (
            f"{self.manifest['runs']:,} runs of each {test}, corrected by Holm's method. "
            "An effect size is the difference in standard deviations."
        )
        blocks: list[Block] = [Table(self.brief()[0], "Effects", caption.replace(" ;", ";"))]
        for name in self.manifest["key_metrics"][:_MOST_METRICS_DRAWN]:
            metric = self.metric(name)
            effects = self.effects.filter(metric=name).drop_nulls("difference")
            if effects.is_empty():
                continue
            change = change_of(metric)
            effects = effects.with_columns(on_axis(pl.col("difference", "low", "high"), change))
            chart = estimates.intervals(
                effects,
                "variant",
                "difference",
                x_title=f"Change in {axis_title(name, change).lower()}",
            )
            title = spoken(name).capitalize()
            blocks.append(Figure(name, chart, f"{title}: change from the baseline", metric.meaning))
            values = on_axis(self.runs[column_of(name, ["variant"])], metric)
            frame = pl.DataFrame({"variant": self.runs["variant"], "value": values}).drop_nulls()
            chart = samples.histogram(frame, group="variant", x_title=axis_title(name, metric))
            blocks.append(Figure(f"{name}-runs", chart, f"{title}: every run"))
        return blocks

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"effects": self.effects.to_dicts()}
