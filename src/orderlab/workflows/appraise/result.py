"""The result of appraising a trader."""

from collections.abc import Iterable

import polars as pl

from orderlab.results.report.page import Block, Figure, Table
from orderlab.results.result import Result
from orderlab.runs.wording import in_words, with_interval
from orderlab.stats import Estimate

KEY_METRICS = ("profit", "fill_rate", "shortfall", "impact")
_PANELS = {
    "inventory": "Inventory (shares)",
    "impact": "Mid with it, less mid without (bp)",
    "profit": "Profit (cash)",
}


class Appraisal(Result):
    kind = "appraisal"
    _json_keys = ("trader",)
    _json_tables = ("summary", "effects")

    @property
    def summary(self) -> pl.DataFrame:
        """One row for each scenario and metric: its mean over `runs`, with a 95% interval."""
        return self.tables["summary"]

    @property
    def runs(self) -> pl.DataFrame:
        """One row a run: the scenario, the seed, the metrics, and the error if it failed."""
        return self.tables["runs"]

    @property
    def paths(self) -> pl.DataFrame:
        """Mean inventory, impact and profit through time, with 95% intervals."""
        return self.tables["paths"]

    @property
    def effects(self) -> pl.DataFrame:
        """Each scenario's own leading metrics, with the trader against without it."""
        return self.tables["effects"]

    def _estimate(self, scenario: str, metric: str) -> Estimate | None:
        rows = self.summary.filter(scenario=scenario, metric=metric).drop_nulls("mean")
        return Estimate(*rows.select("mean", "low", "high").row(0)) if rows.height else None

    def describe(self) -> str:
        """A sentence for each scenario."""
        return " ".join(f"In {name}, {self._outcome(name)}." for name in self.manifest["scenarios"])

    def _outcome(self, scenario: str) -> str:
        trader, runs = self.manifest["trader"], self.manifest["runs"]
        failed = self.runs.filter(scenario=scenario)["error"].count()
        traded = self._estimate(scenario, "traded")
        if traded is None:
            return f"every run with {trader} failed"
        figures = [
            f"{in_words(name)} {self.metric(name).format(estimate.value)}"
            for name in ("shortfall", "impact", "profit")
            if (estimate := self._estimate(scenario, name))
        ]
        outcome = f"averaged {', '.join(figures)}" if traded.value else "never traded"
        return f"{trader} {outcome}" + (f", but {failed} of {runs} runs failed" if failed else "")

    def _table(self, metrics: Iterable[str]) -> pl.DataFrame:
        names = list(metrics)
        columns = {
            scenario: [with_interval(self._estimate(scenario, m), self.metric(m)) for m in names]
            for scenario in self.manifest["scenarios"]
        }
        return pl.DataFrame({"mean (95% interval)": list(map(in_words, names)), **columns})

    def _measured(self) -> list[str]:
        known = self.summary.drop_nulls("mean")["metric"].to_list()
        names = self.summary["metric"].unique(maintain_order=True)
        return [name for name in names if name in known or name in KEY_METRICS]

    def brief(self) -> list[pl.DataFrame]:
        return [self._table(name for name in self._measured() if "." not in name)]

    def blocks(self) -> list[Block]:
        runs, names = self.manifest["runs"], self._measured()
        caption = (
            f"{runs:,} seeds of each scenario, each run with the trader and without it. "
            "A positive shortfall, slippage or impact is a cost; a bp is 0.01% of the price."
        )
        effects = self.effects.select("scenario", pl.col("sentence").alias("the trader"))
        meanings = {"metric": names, "meaning": [self.metric(name).meaning for name in names]}
        return [
            Table(self._table(names), "How it did", caption),
            *self._figures(),
            Table(effects, "What it did to the market", "Paired t tests, with Holm's correction."),
            Table(pl.DataFrame(meanings).filter(pl.col("meaning") != ""), "What is measured"),
        ]

    def _figures(self) -> list[Block]:
        from orderlab.results.charts.bands import bands

        alike: dict[tuple[int, int, int], list[str]] = {}
        for name, each in self.manifest["scenarios"].items():
            if name in self.paths["scenario"]:
                alike.setdefault((each["clock"] or 0, each["start"], each["end"]), []).append(name)
        figures: list[Block] = []
        for number, ((clock, _, _), names) in enumerate(alike.items(), 1):
            paths = self.paths.filter(pl.col("scenario").is_in(names))
            paths = paths.rename({"scenario": "series"})
            chart = bands({title: paths.filter(path=p) for p, title in _PANELS.items()}, clock)
            name = "paths" if number == 1 else f"paths-{number}"
            caption = "Means over the seeds, with 95% intervals."
            figures.append(Figure(name, chart, "Inventory, impact and profit over time", caption))
        return figures
