"""The result of a sweep."""

from collections.abc import Iterator

import polars as pl

from orderlab.lab.frames import column_of
from orderlab.results import charts
from orderlab.results.report.page import Block, Figure, Table
from orderlab.results.result import Result
from orderlab.runs.wording import axis_title, in_words, on_axis, with_interval
from orderlab.stats import Estimate

_MOST_METRICS_SHOWN = 6


class Sweep(Result):
    kind = "sweep"

    @property
    def runs(self) -> pl.DataFrame:
        """One row a run: the varied keys, the seed, the metrics, and the error if it failed."""
        return self.tables["runs"]

    @property
    def summary(self) -> pl.DataFrame:
        """One row a cell: `METRIC_mean`, `_median` and quantiles, each with `_low` and `_high`."""
        return self.tables["summary"]

    @property
    def sensitivity(self) -> pl.DataFrame:
        """For a design, each key's share of each metric's variance. For a grid it is empty."""
        return self.tables.get("sensitivity", pl.DataFrame())

    @property
    def _keys(self) -> list[str]:
        return list(self.manifest["keys"])

    @property
    def _shown(self) -> list[str]:
        return list(self.manifest["key_metrics"][:_MOST_METRICS_SHOWN])

    def _written(self, row: dict[str, float | None], metric: str, statistic: str = "mean") -> str:
        value, low, high = (row.get(f"{metric}_{statistic}{end}") for end in ("", "_low", "_high"))
        estimate = None if value is None else Estimate(value, low, high)
        return with_interval(estimate, self.metric(metric), self.manifest["start"])

    def describe(self) -> str:
        """The first metric, in a sentence."""
        metric, made = self._shown[0], self.runs.height
        used = self.runs[column_of(metric, self._keys)].is_finite().sum()
        runs = f"{made:,} runs" if used in (0, made) else f"{used:,} of {made:,} runs"
        rows = [row for row in self.summary.to_dicts() if row[f"{metric}_mean"] is not None]
        if not rows:
            return f"In {runs}, {in_words(metric)} was never defined."
        if self.manifest["design"] and (shares := self.sensitivity.filter(metric=metric)).height:
            top = shares.filter(index="first order").sort("estimate").row(-1, named=True)
            return (
                f"Over {runs}, {top['key']} explains most of {in_words(metric)}: "
                f"{min(max(top['estimate'], 0), 1):.0%} of its variance on its own."
            )
        rows.sort(key=lambda row: row[f"{metric}_mean"])
        least, most = (self._written(row, metric) for row in (rows[0], rows[-1]))
        if len(rows) == 1 or least == most:
            return f"Over {runs}, mean {in_words(metric)} is {least}."
        at = [", ".join(f"{key} = {row[key]}" for key in self._keys) for row in (rows[0], rows[-1])]
        lead = "Mean" if used == made else f"Over {runs}, mean"
        return f"{lead} {in_words(metric)} runs from {least} at {at[0]} to {most} at {at[1]}."

    def brief(self) -> list[pl.DataFrame]:
        if self.manifest["design"]:
            return [self.sensitivity]
        statistics = ("mean", "median") if self.manifest["runs"] > 1 else ("mean",)
        rows = [
            {key: row[key] for key in self._keys}
            | {"metric": metric}
            | {f"{each} (95% interval)": self._written(row, metric, each) for each in statistics}
            for metric in self._shown
            for row in self.summary.head(200).to_dicts()
        ]
        return [pl.DataFrame(rows)]

    def blocks(self) -> list[Block]:
        figures = [figure for metric in self._shown for figure in self._figures(metric)]
        caption = f"{self.manifest['runs']:,} runs of each setting."
        if failed := self.runs["error"].count():
            caption += f" The {failed:,} that failed in all are left out."
        return [*figures, Table(self.brief()[0], "Summary", caption)]

    def _figures(self, name: str) -> Iterator[Block]:
        metric, keys = self.metric(name), self._keys
        title, axis = in_words(name).capitalize(), axis_title(name, metric)
        varied = [key for key in keys if self.summary[key].n_unique() > 1]
        if self.manifest["design"]:
            if (shares := self.sensitivity.filter(metric=name)).height:
                chart = charts.estimates.intervals(
                    shares, "key", group="index", x_title="Share of variance"
                )
                caption = "First order is a key's share alone; total adds its interactions."
                yield Figure(f"{name}-sensitivity", chart, f"What drives {in_words(name)}", caption)
            return
        if not varied:
            values = self.runs[column_of(name, keys)].drop_nulls()
            if values.len():
                frame = pl.DataFrame({"value": on_axis(values, metric)})
                histogram = charts.samples.histogram(frame, x_title=axis)
                yield Figure(name, histogram, title, metric.meaning)
            return
        ends = {"estimate": "", "low": "_low", "high": "_high"}
        means = {k: on_axis(self.summary[f"{name}_mean{end}"], metric) for k, end in ends.items()}
        frame = pl.DataFrame(means | {"x": self.summary[varied[0]]})
        if frame["estimate"].null_count() == frame.height:
            return
        if len(varied) == 2:
            grid = frame.with_columns(y=self.summary[varied[1]])
            chart = charts.estimates.heat_map(
                grid, value="estimate", x_title=varied[0], y_title=varied[1], value_title=axis
            )
            yield Figure(f"{name}-map", chart, title, f"{metric.meaning}. Means over the runs.")
        others = ", ".join(varied[1:]) or None
        if others:
            texts = zip(*(self.summary[key].cast(pl.String) for key in varied[1:]), strict=True)
            frame = frame.with_columns(pl.Series(others, [", ".join(map(str, t)) for t in texts]))
        chart = charts.estimates.line_band(frame, series=others, x_title=varied[0], y_title=axis)
        caption = f"{metric.meaning}. Means with 95% intervals.".lstrip(". ")
        yield Figure(name, chart, title, caption)

    def to_json(self) -> dict[str, object]:
        tables = {"summary": self.summary.to_dicts(), "sensitivity": self.sensitivity.to_dicts()}
        counts = self._entries("runs_made", "runs_reused")
        return super().to_json() | counts | tables
