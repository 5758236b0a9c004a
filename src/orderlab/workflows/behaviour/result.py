"""The result of a behaviour analysis."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from orderlab.results import charts
from orderlab.results.report.page import Block, Figure, Section, Table
from orderlab.results.result import Result
from orderlab.runs.wording import axis_title, in_words

_MOST_KEYS_DRAWN = 3
_MOST_PATHS = 8  # to a figure, so that each has its own colour
_ONE_DEVIATION = {"low": pl.col("mean") - pl.col("sd"), "high": pl.col("mean") + pl.col("sd")}
_IN_JSON = ("clusters", "correlations", "deciles", "components", "groups", "overlaps", "undefined")


class Behaviour(Result):
    """Its other `tables`: generations, profiles, components, overlaps, undefined, ratios, paths."""

    kind = "behaviour"
    _json_tables = _IN_JSON

    @property
    def runs(self) -> pl.DataFrame:
        """Every run, with its `status`, its `cluster` and its first two principal components."""
        return self.tables["runs"]

    @property
    def clusters(self) -> pl.DataFrame:
        """Each cluster's count and means, in order of the first measure; then those set apart."""
        return self.tables["clusters"]

    @property
    def correlations(self) -> pl.DataFrame:
        """Pearson's, between measures and of each key with each measure."""
        return self.tables["correlations"]

    @property
    def deciles(self) -> pl.DataFrame:
        """Each measure's mean up to each key's first decile, and from its ninth."""
        return self.tables["deciles"]

    @property
    def groups(self) -> pl.DataFrame:
        """The count and means of the runs that meet each rule."""
        return self.tables["groups"]

    def _key_correlations(self) -> pl.DataFrame:
        """The strongest first."""
        of_keys = self.correlations.filter(pl.col("first").is_in(self.manifest["keys"]))
        strength = pl.col("correlation").abs()
        return of_keys.drop_nulls().sort(strength, descending=True, maintain_order=True)

    def describe(self) -> str:
        typical, measure = self.runs.filter(status="typical"), self.manifest["measures"][0]
        count = typical["cluster"].n_unique()
        text = f"{typical.height:,} runs fall into {count} cluster{'s' * (count > 1)}"
        apart = [
            f"{runs:,} {name}"
            for status, name in (("outlier", "outlying"), ("undefined", "with no value"))
            if (runs := self.runs.filter(status=status).height)
        ]
        text += f", leaving {' and '.join(apart)}." if apart else "."
        for key, _, correlation in self._key_correlations().filter(second=measure).head(1).rows():
            name = in_words(measure).capitalize()
            text += f" {name} goes most with {key} (r = {correlation:.2f})."
        return text

    def brief(self) -> list[pl.DataFrame]:
        return [_plain(self.clusters), _plain(self.groups)]

    def blocks(self) -> list[Block]:
        caption = "Means, in order of the first measure. Times among the keys are in seconds."
        return [
            Table(_plain(self.clusters), "Clusters", caption),
            *self._kinds(),
            Section("What goes with what"),
            *self._relations(),
            *self._groups(),
            *self._generations(),
        ]

    def _scaled(self, frame: pl.DataFrame, measure: str, *columns: str) -> pl.DataFrame:
        factor = 100 if self.metric(measure).unit == "fraction" else 1
        return frame.with_columns(pl.col(columns) * factor)

    def _title(self, measure: str) -> str:
        return axis_title(measure, self.metric(measure))

    def _kinds(self) -> Iterator[Block]:
        paths = self.tables.get("paths", pl.DataFrame(schema=["cluster", "mid"]))
        names = paths.drop_nulls("mid")["cluster"].unique(maintain_order=True).to_list()
        clusters = [name for name in names if name.startswith("C")]
        figures = [clusters[i : i + _MOST_PATHS] for i in range(0, len(clusters), _MOST_PATHS)]
        # Those set apart may have run far away, and would flatten the rest.
        for shown in filter(None, [*figures, names[len(clusters) :]]):
            chosen = paths.filter(pl.col("cluster").is_in(shown))
            chart = charts.samples.lines(
                chosen, "time", "mid", series="cluster", x_title="Seconds", y_title="Mid"
            )
            title = "A typical run of each cluster" if shown in figures else "A run set apart"
            yield Figure(f"paths-{shown[0]}", chart, title)
        if "component_2" in self.runs:
            typical = self.runs.filter(status="typical")
            points = typical.sort(pl.col("cluster").str.len_chars(), "cluster")
            titles: Any = {"x_title": "First component", "y_title": "Second component"}
            chart = charts.samples.scatter(
                points, "component_1", "component_2", colour="cluster", **titles
            )
            yield Figure("clusters", chart, "The clusters, on the measures' principal components")
            yield Table(self.tables["components"], "Principal components")

    def _relations(self) -> Iterator[Block]:
        if (known := self.correlations.drop_nulls()).height:
            chart = charts.estimates.heat_map(
                known, "second", "first", "correlation", x_title=" ", y_title=" "
            )
            yield Figure("correlations", chart, "Correlations")
        if self.deciles.height:
            yield Table(self.deciles, "Means at the two ends of each key")
        strongest = [*self._key_correlations()["first"], *self.manifest["keys"]]
        bands = self.manifest["bands"]
        for measure in self.manifest["measures"]:
            for key in list(dict.fromkeys(strongest))[:_MOST_KEYS_DRAWN]:
                profile = self.tables["profiles"].filter(key=key, measure=measure)
                is_banded = bands not in (None, key)
                profile = profile.filter((pl.col("band") != "all") == is_banded)
                if profile.height:
                    rows = self._scaled(profile, measure, "mean", "sd")
                    rows = rows.with_columns(pl.col("band").alias(f"{bands} "), **_ONE_DEVIATION)
                    series = f"{bands} " if is_banded else None
                    chart = charts.estimates.line_band(
                        rows, "at", "mean", series=series, x_title=key, y_title=self._title(measure)
                    )
                    title = f"{in_words(measure).capitalize()} by {key}"
                    yield Figure(f"{measure}-by-{key}", chart, title, "Mean and one deviation.")
            yield from self._map(measure)
        if (undefined := self.tables["undefined"].drop_nulls()).height:
            yield Table(undefined, "Correlations of the keys among runs with no value")

    def _map(self, measure: str) -> Iterator[Block]:
        ratios = self.tables.get("ratios")
        if ratios is not None and (cells := ratios.filter(measure=measure)).height:
            cells, title = self._scaled(cells, measure, "mean"), self._title(measure)
            if measure in self.manifest["log"]:
                cells, title = cells.with_columns(pl.col("mean").log10()), f"log10 of {title}"
            x, y = self.manifest["ratios"]
            chart = charts.estimates.heat_map(
                cells, value="mean", x_title=x, y_title=y, value_title=title
            )
            yield Figure(f"{measure}-map", chart, f"Mean {in_words(measure)} by the two ratios")

    def _groups(self) -> Iterator[Block]:
        if rules := self.manifest["rules"]["groups"]:
            yield Section("Groups")
            caption = "; ".join(f"{name}: {rule}" for name, rule in rules.items())
            yield Table(_plain(self.groups), "Means by group", caption)
        if len(rules) > 1:
            yield Table(self.tables["overlaps"], "Overlap", "Runs in both, over the smaller group.")

    def _generations(self) -> Iterator[Block]:
        chart: charts.Chart
        table = self.tables.get("generations", pl.DataFrame())
        for source in table["source"].unique().sort() if table.height else ():
            is_pooled = self.runs["source"].n_unique() > 1
            yield Section(f"Search {source + 1}, by generation" if is_pooled else "By generation")
            for name in (*self.manifest["measures"], *self.manifest["keys"]):
                rows = table.filter(source=source, name=name)
                if not rows["mean"].count():
                    continue
                if name in self.manifest["keys"]:
                    rows = rows.with_columns(**_ONE_DEVIATION)
                    chart = charts.estimates.line_band(rows, "generation", "mean", y_title=name)
                else:
                    rows = self._scaled(rows, name, "mean", "median", "min").unpivot(
                        ["mean", "median", "min"], index="generation", variable_name="statistic"
                    )
                    title = self._title(name)
                    chart = charts.samples.lines(
                        rows, "generation", "value", series="statistic", y_title=title
                    )
                yield Figure(f"{name}-generations-{source + 1}", chart, f"{name} by generation")


def _plain(means: pl.DataFrame) -> pl.DataFrame:
    """Shorter headings and three figures, so that a wide table fits."""
    short = {name: name.removesuffix("_mean") for name in means.columns[2:]}
    rounded = means.with_columns(pl.selectors.float().round_sig_figs(3))
    return rounded.rename({old: new for old, new in short.items() if new not in means})
