"""The result of a comparison."""

import polars as pl

from orderlab.errors import InputError
from orderlab.lab.frames import column_of
from orderlab.params import Metric
from orderlab.results import charts
from orderlab.results.report.page import Block, Figure, Table
from orderlab.results.result import Result
from orderlab.runs.wording import axis_title, in_words, on_axis, with_interval
from orderlab.stats import Estimate
from orderlab.workflows.compare.effects import change_of, relative_change
from orderlab.workflows.compare.memo import choices_table, memo_table, tails_table
from orderlab.workflows.compare.sides import CALM

_MOST_METRICS_DRAWN = 6
_TESTS = {
    ("means", True): " on the same seeds; paired t tests",
    ("means", False): "; Welch's tests",
    ("ranks", True): " on the same seeds; Wilcoxon's signed-rank tests",
    ("ranks", False): "; Mann-Whitney tests",
}


class Comparison(Result):
    kind = "comparison"
    _json_tables = ("effects", "power", "differences", "tails", "choices")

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

    @property
    def differences(self) -> pl.DataFrame:
        """Each setting in which a variant differs from the baseline, with both its values."""
        return self.tables.get("differences", pl.DataFrame())

    @property
    def power(self) -> pl.DataFrame:
        """For each variant, metric and number of runs, the chance of detecting the difference."""
        return self._asked_for("power", "power=N (--power N)")

    @property
    def tails(self) -> pl.DataFrame:
        """Each side's quantiles and chances of a fall, and their differences from the baseline."""
        return self._asked_for("tails", "falls= or quantiles= (--fall, --quantile)")

    @property
    def choices(self) -> pl.DataFrame:
        """For each side and setting, the share of the group that chooses it, and its payoff."""
        return self._asked_for("choices", "adapt= (--adapt)")

    def _asked_for(self, name: str, how: str) -> pl.DataFrame:
        if name not in self.tables:
            raise InputError(f"this comparison has no {name}; ask for it with {how}")
        return self.tables[name]

    def describe(self) -> str:
        """The first metric, in a sentence for each of the first few variants."""
        rows = self.effects.filter(metric=self.manifest["key_metrics"][0]).head(3).to_dicts()
        return " ".join(f"{row['variant']} {row['sentence']}." for row in rows)

    def brief(self) -> list[pl.DataFrame]:
        power = [self._written_power()] if "power" in self.tables else []
        memo = [each.frame for each in self._memo()]
        effects = [] if self._has_calm_day else [self._written_effects()]
        return [*effects, *memo, *power, self.differences]

    @property
    def _has_calm_day(self) -> bool:
        return any(name.startswith(CALM) for name in self.manifest["key_metrics"])

    def _memo(self) -> list[Table]:
        tables, start = [], self.manifest.get("start")
        level = f"{100 * (1 - self.manifest.get('alpha', 0.05)):g}%"
        if self._has_calm_day:
            caption = (
                f"The baseline's mean of {self.manifest['runs']:,} runs, and each variant's change "
                f"with its {level} interval, corrected for the whole table."
            )
            frame = memo_table(self.effects, self.metric, start)
            tables.append(Table(frame, "Benefit in the crash, and cost on a calm day", caption))
        if "tails" in self.tables:
            caption = (
                f"A fall is to the lowest trade. Each {level} interval stands alone, uncorrected. "
                "A quantile has none if too few runs lie beyond it."
            )
            tables.append(Table(tails_table(self.tails, self.metric, start), "Tails", caption))
        if "choices" in self.tables:
            caption = (
                "A variant has the baseline's choice until it is adapted. Regret is the most that "
                "one trader gains, in fresh runs, by choosing otherwise."
            )
            tables.append(Table(choices_table(self.choices), "What traders choose", caption))
        return tables

    def _paths(self) -> list[Figure]:
        if "paths" not in self.tables or self.tables["paths"].is_empty():
            return []
        from orderlab.results.charts.bands import paths

        points = self.tables["paths"]
        chart = paths(points, self.tables["halts"], "baseline", self.manifest.get("start") or 0)
        caption = (
            f"Trades in the baseline's run of median {in_words(self.manifest['key_metrics'][0])} "
            f"(seed {points['seed'][0]}), and in each variant's matching run. Halts are shaded."
        )
        return [Figure("paths", chart, "Prices with and without each variant", caption)]

    def _written_effects(self) -> pl.DataFrame:
        is_corrected = "level" in self.effects.columns  # in format 1 they are not
        level = 100 * (1 - self.manifest["alpha"]) if is_corrected else 95
        rows = [
            {
                "variant": row["variant"],
                "finding": row["sentence"],
                f"difference ({level:g}% interval)": with_interval(
                    None
                    if row["difference"] is None
                    else Estimate(row["difference"], row["low"], row["high"]),
                    change_of(self.metric(row["metric"])),
                ),
                "relative change": None
                if (share := row.get("relative_change")) is None
                else "+" * (share > 0) + relative_change(share),
                "effect size": row["effect_size"],
                "adjusted p": row["p_adjusted"],
            }
            for row in self.effects.to_dicts()
        ]
        return pl.DataFrame(rows, infer_schema_length=None)

    def _written_power(self) -> pl.DataFrame:
        chance = Metric("", "fraction")
        texts = [
            with_interval(None if row[0] is None else Estimate(*row), chance)
            for row in self.power.select(pl.col("power", "low", "high").round(3)).rows()
        ]
        written = pl.Series("power (95% interval)", texts)
        return self.power.select("variant", "metric", "runs").with_columns(written)

    def blocks(self) -> list[Block]:
        test = _TESTS[self.manifest["test"], bool(self.manifest["paired"])]
        level = f"at the {100 * self.manifest['alpha']:g}% level"
        caption = (
            f"{self.manifest['runs']:,} runs of each{test} {level}, corrected by Holm's method. "
            "An effect size is the difference in standard deviations."
        )
        if "level" in self.effects.columns:
            caption += " The intervals are widened to match the correction."
        blocks: list[Block] = [*self._memo(), *self._paths()]
        blocks.append(Table(self._written_effects(), "Effects", caption))
        if self.differences.height:
            caption = "The settings in force on each side, defaults included."
            blocks.append(Table(self.differences, "What differs", caption))
        if "power" in self.tables:
            caption = (
                f"How often that test alone, {level}, detects the difference in resamples of so "
                "many runs of each. The interval allows for the error in the measured difference."
            )
            blocks.append(Table(self._written_power(), "Power", caption))
        for name in self.manifest["key_metrics"][:_MOST_METRICS_DRAWN]:
            metric = self.metric(name)
            effects = self.effects.filter(metric=name).drop_nulls("difference")
            if effects.is_empty():
                continue
            change = change_of(metric)
            effects = effects.with_columns(on_axis(pl.col("difference", "low", "high"), change))
            chart = charts.estimates.intervals(
                effects,
                "variant",
                "difference",
                x_title=f"Change in {axis_title(name, change).lower()}",
            )
            title = in_words(name).capitalize()
            blocks.append(Figure(name, chart, f"{title}: change from the baseline", metric.meaning))
            values = on_axis(self.runs[column_of(name, ["variant"])], metric)
            frame = pl.DataFrame({"variant": self.runs["variant"], "value": values}).drop_nulls()
            chart = charts.samples.histogram(
                frame, group="variant", x_title=axis_title(name, metric)
            )
            blocks.append(Figure(f"{name}-runs", chart, f"{title}: every run"))
        return blocks
