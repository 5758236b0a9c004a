"""The result of appraising a trader."""

from collections.abc import Iterable, Iterator

import polars as pl

from orderlab.errors import InputError
from orderlab.results import charts
from orderlab.results.report.page import Block, Figure, Section, Table
from orderlab.results.result import Result
from orderlab.runs.wording import axis_title, in_words, on_axis, with_interval
from orderlab.stats import Difference, Estimate, welch
from orderlab.workflows.appraise import explanation
from orderlab.workflows.appraise.markets import HELD_BACK

KEY_METRICS = ("profit", "fill_rate", "shortfall", "impact")
_PANELS = {
    "inventory": "Inventory (shares)",
    "impact": "Mid with it, less mid without (bp)",
    "profit": "Profit (cash)",
}


class Appraisal(Result):
    """With several traders or settings, each table also has a column `trader`."""

    kind = "appraisal"
    _json_keys = ("trader",)
    _json_tables = ("summary", "effects", "markouts", "queues", "ranking")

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

    @property
    def fills(self) -> pl.DataFrame:
        """Every fill of every run, with its fee, its liquidity, and the mid before and after."""
        return self._kept("fills")

    @property
    def markouts(self) -> pl.DataFrame:
        """The mean gain of passive, aggressive and auction fills at each horizon, in bp."""
        return self._kept("markouts")

    @property
    def queues(self) -> pl.DataFrame:
        """Orders, fill rate and time to fill, by the place at which an order joined the book."""
        return self._kept("queues")

    @property
    def ranking(self) -> pl.DataFrame:
        """In each scenario the traders from best to worst, with paired gaps from the first."""
        if "ranking" not in self.tables:
            raise InputError("there is nothing to rank; give several traders, or vary a setting")
        return self.tables["ranking"]

    @property
    def windows(self) -> pl.DataFrame:
        """In a backtest, the `start` and `end` of the window that each `seed` stands for."""
        if "windows" not in self.tables:
            raise InputError("only a backtest has windows; give a record with orders=")
        return self.tables["windows"]

    def _kept(self, name: str) -> pl.DataFrame:
        if name not in self.tables:
            raise InputError(f"an earlier version kept no {name}; appraise the trader again")
        return self.tables[name]

    def _labelled(self, name: str) -> pl.DataFrame:
        """A table with a column `series`, for as much of the trader and the market as varies."""
        table, series = self.tables[name], pl.col("scenario")
        if "trader" in table.columns:
            several = len(self.manifest["scenarios"]) > 1
            series = pl.format("{} in {}", "trader", series) if several else pl.col("trader")
        return table.with_columns(series=series)

    def describe(self) -> str:
        """A sentence for each scenario."""
        outcome = self._winner if "ranking" in self.tables else self._outcome
        sentences = [f"In {name}, {outcome(name)}." for name in self.manifest["scenarios"]]
        return " ".join([*sentences, *([] if "ranking" in self.tables else self._flattery())])

    def _flattery(self) -> Iterator[str]:
        """How a record differs from each market that reacts."""
        markets = self.manifest["scenarios"]
        record = next((name for name, each in markets.items() if each.get("recorded")), None)
        for name in (name for name, each in markets.items() if record and not each["recorded"]):
            gaps = []
            has_parent = self.runs["completion"].count()
            for metric in ("impact", "shortfall") if has_parent else ("profit",):
                sides = (self.runs.filter(scenario=s)[metric].drop_nulls() for s in (record, name))
                if isinstance(found := welch(*sides), Difference):
                    gaps.append(f"{metric} by {with_interval(found.estimate, self.metric(metric))}")
            if gaps:
                yield f"Going from the record to {name} changes {' and '.join(gaps)}."

    def _outcome(self, scenario: str) -> str:
        trader, errors = self.manifest["trader"], self.runs.filter(scenario=scenario)["error"]
        runs, failed = len(errors), errors.count()
        means = dict(self.summary.filter(scenario=scenario).select("metric", "mean").rows())
        if means["traded"] is None:
            return f"every run with {trader} failed"
        figures = [
            f"{in_words(name)} {self.metric(name).format(means[name])}"
            for name in ("shortfall", "impact", "profit")
            if means[name] is not None
        ]
        outcome = f"averaged {', '.join(figures)}" if means["traded"] else "never traded"
        return f"{trader} {outcome}" + (f", but {failed} of {runs} runs failed" if failed else "")

    def _winner(self, scenario: str) -> str:
        name, rows = self.manifest["ranking"], self.ranking.filter(scenario=scenario)
        if not (ranked := rows.drop_nulls("rank").to_dicts()):
            return f"nothing can be ranked, since no run gave {in_words(name)} for all"
        if scenario.endswith(HELD_BACK) and "windows" in self.tables:
            chosen = self.ranking.filter(scenario=scenario.removesuffix(HELD_BACK))["trader"][0]
            for row in (row for row in ranked if row["trader"] == chosen):
                return (
                    f"that choice, {chosen}, came {row['rank']} of {len(ranked)}, with "
                    f"{in_words(name)} {explanation.written(row, self.metric(name))}"
                )
        first, *others = ranked
        said = (
            f"{first['trader']} did best on {in_words(name)}, with a mean of "
            f"{self.metric(name).format(first['mean'])} over {first['runs']:,} runs"
        )
        if not others:
            return f"{said}, but no other has that metric"
        if all(each["clearly_behind"] is None for each in others):
            return f"{said} that are too few or too alike to give an interval"
        close = [each["trader"] for each in others if not each["clearly_behind"]]
        if not close:
            return f"{said}, and was clearly ahead of {'every' if others[1:] else 'the'} other"
        named = " or ".join(close) if len(close) < 3 else f"{len(close)} of the others"
        return f"{said}, but was not clearly ahead of {named}"

    def _ranking_table(self) -> pl.DataFrame:
        name = self.manifest["ranking"]
        metric, rows = self.metric(name), self.ranking.to_dicts()
        gaps = [
            with_interval(Estimate(row["gap"], row["gap_low"], row["gap_high"]), metric)
            if row["gap"] is not None
            else ""
            for row in rows
        ]
        return self.ranking.select(
            *("scenario", "rank", "trader"),
            pl.Series(in_words(name), [explanation.written(row, metric) for row in rows]),
            pl.Series("gap from the first", gaps),
            pl.col("clearly_behind")
            .replace_strict({True: "yes", False: "no"}, default="")
            .alias("clearly behind"),
        )

    def _table(self, metrics: Iterable[str]) -> pl.DataFrame:
        names = list(metrics)
        columns = {"mean (95% interval)": list(map(in_words, names))}
        for (series,), rows in self._labelled("summary").group_by("series", maintain_order=True):
            cells = {
                row["metric"]: explanation.written(row, self.metric(row["metric"]))
                for row in rows.iter_rows(named=True)
            }
            columns[str(series)] = [cells.get(name, "undefined") for name in names]
        return pl.DataFrame(columns)

    def _measured(self) -> list[str]:
        known = self.summary.drop_nulls("mean")["metric"].to_list()
        names = self.summary["metric"].unique(maintain_order=True)
        return [name for name in names if name in known or name in KEY_METRICS]

    def brief(self) -> list[pl.DataFrame]:
        tables = [self._ranking_table()] if "ranking" in self.tables else []
        tables.append(self._table(name for name in self._measured() if "." not in name))
        if "markouts" in self.tables and self.markouts.height:
            tables.append(explanation.markout_table(self._labelled("markouts")))
        return tables

    def blocks(self) -> list[Block]:
        names, counts = self._measured(), self.runs.group_by("scenario", maintain_order=True)
        made = [f"{n:,} of {name}" for name, n in counts.agg(pl.n_unique("seed")).iter_rows()]
        caption = (
            f"Runs: {'; '.join(made)}. Each is made with the trader and without it. "
            "A positive shortfall, slippage or impact is a cost, and so are negative fees or "
            "adverse selection. A bp is 0.01% of the price."
        )
        blocks = self._ranking_blocks() if "ranking" in self.tables else []
        blocks += [Table(self._table(names), "How it did", caption), *self._figures()]
        if "fills" in self.tables:
            horizon = self.manifest["adverse_horizon"]
            summary = self._labelled("summary")
            blocks += explanation.profit_blocks(summary, horizon)
            blocks += explanation.markout_blocks(self._labelled("markouts"), summary["series"])
            blocks += explanation.queue_blocks(self._labelled("queues"), summary["series"])
        effects = self.effects.select(pl.col("^(scenario|trader)$"), effect="sentence")
        meanings = {"metric": names, "meaning": [self.metric(name).meaning for name in names]}
        return [
            *blocks,
            Section("What it did to the market"),
            Table(effects, "", "Paired t tests, with Holm's correction."),
            Table(pl.DataFrame(meanings).filter(pl.col("meaning") != ""), "What is measured"),
        ]

    def _ranking_blocks(self) -> list[Block]:
        name = self.manifest["ranking"]
        caption = (
            "All met the same markets, so a gap is judged run by run. The gaps' intervals hold "
            "for every pair at once with 95% confidence."
        )
        blocks: list[Block] = [Table(self._ranking_table(), "Ranking", caption)]
        drawn = self.ranking.drop_nulls("gap").with_columns(
            on_axis(pl.col("gap", "gap_low", "gap_high"), self.metric(name))
        )
        if drawn.height:
            chart = charts.estimates.intervals(
                *(drawn, "trader", "gap", "gap_low", "gap_high"),
                group="scenario",
                x_title=axis_title(name, self.metric(name)) + ", less the first's",
            )
            blocks.append(Figure("ranking", chart, "How far each is from the first"))
        return blocks

    def _figures(self) -> list[Block]:
        from orderlab.results.charts.bands import bands

        alike: dict[tuple[int, int, int], list[str]] = {}
        for name, each in self.manifest["scenarios"].items():
            if name in self.paths["scenario"]:
                alike.setdefault((each["clock"] or 0, each["start"], each["end"]), []).append(name)
        figures: list[Block] = []
        for number, ((clock, _, _), names) in enumerate(alike.items(), 1):
            paths = self._labelled("paths").filter(pl.col("scenario").is_in(names))
            chart = bands({title: paths.filter(path=p) for p, title in _PANELS.items()}, clock)
            name = "paths" if number == 1 else f"paths-{number}"
            caption = "Means over the runs, with 95% intervals."
            figures.append(Figure(name, chart, "Inventory, impact and profit over time", caption))
        return figures
