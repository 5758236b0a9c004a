"""The result of a search."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from orderlab.lab.frames import as_numbers
from orderlab.results import charts
from orderlab.results.report.page import Block, Figure, Table, Tiles
from orderlab.results.result import Result
from orderlab.runs.wording import axis_title, in_words, on_axis, with_interval
from orderlab.stats import Estimate

_MOST_KEYS_DRAWN = 6


class Search(Result):
    kind = "search"

    @property
    def winners(self) -> pl.DataFrame:
        """Best first: `METRIC_mean` with `_low` and `_high` afresh, and `METRIC_searched`."""
        return self.tables["winners"]

    @property
    def runs(self) -> pl.DataFrame:
        """One row a run of the search: generation, candidate, keys, seed, metrics and error."""
        return self.tables["runs"]

    @property
    def candidates(self) -> pl.DataFrame:
        """One row a setting tried, with its means and the share of its runs `missing` a value."""
        return self.tables["candidates"]

    @property
    def best(self) -> dict[str, float | str]:
        """The setting that did best on fresh seeds, ready to pass as `params`."""
        row = self.winners.row(0, named=True)
        return {key: row[key] for key in self.manifest["keys"]}

    @property
    def population(self) -> pl.DataFrame:
        """The candidates that made up each generation."""
        each = self.candidates.drop("generation")
        return self.tables["population"].join(each, "candidate", maintain_order="left")

    @property
    def front(self) -> pl.DataFrame:
        """The candidates that no other beat on every objective, as the search measured them."""
        return self.candidates.filter("on_front").drop("on_front")

    def _fresh(self, row: dict[str, float | None], metric: str) -> str:
        value, low, high = (row[f"{metric}_mean{end}"] for end in ("", "_low", "_high"))
        estimate = None if value is None else Estimate(value, low, high)
        return with_interval(estimate, self.metric(metric), self.manifest["start"])

    def describe(self) -> str:
        row, metrics = self.winners.row(0, named=True), list(self.manifest["objectives"])
        tried = f"{self.candidates.height:,} settings"
        if absent := [name for name in metrics if row[f"{name}_mean"] is None]:
            name = in_words(absent[0])
            return f"Of {tried}, not even the best gave {name} a value on fresh seeds."
        setting = ", ".join(f"{key} = {value}" for key, value in self.best.items())
        means = ", ".join(f"{in_words(name)} {self._fresh(row, name)}" for name in metrics)
        if self.manifest["fresh_runs"] > 1 and self._is_one_run(row["candidate"]):
            return (
                f"The best of {tried} is {setting}. Every seed gives it the same run, with {means}."
            )
        return f"The best of {tried} is {setting}. On fresh seeds it has mean {means}."

    def _is_one_run(self, candidate: int) -> bool:
        return self.tables["fresh_runs"].filter(candidate=candidate).drop("seed").n_unique() == 1

    def brief(self) -> list[pl.DataFrame]:
        rows, start = self.winners.to_dicts(), self.manifest["start"]
        measured = [
            {
                "rank": row["rank"],
                "metric": metric,
                "goal": goal if isinstance(goal, str) else self.metric(metric).format(goal),
                "on fresh seeds (95% interval)": self._fresh(row, metric),
                "in the search": self.metric(metric).format(row[f"{metric}_searched"], start),
            }
            for row in rows
            for metric, goal in self.manifest["objectives"].items()
        ]
        settings = self.winners.select(pl.selectors.by_name("rank", *self.manifest["keys"]))
        return [settings, pl.DataFrame(measured)]

    def blocks(self) -> list[Block]:
        settings, measured = self.brief()
        counts = {
            "generations": self.manifest["generations"],
            "settings tried": self.candidates.height,
            "runs": self.runs.height,
        }
        caption = (
            f"Means of {self.manifest['fresh_runs']:,} runs that the search never saw, beside "
            f"those of the {self.manifest['runs']:,} by which it chose."
        )
        return [
            Tiles({name: f"{count:,}" for name, count in counts.items()}),
            Table(settings, "Winning settings"),
            Table(measured, "What they gave", caption),
            *self._objective_figures(),
            *self._key_figures(),
        ]

    def _axis(self, metric: str, frame: pl.DataFrame) -> tuple[pl.Series, str]:
        meaning = self.metric(metric)
        return on_axis(frame[f"{metric}_mean"], meaning), axis_title(metric, meaning)

    def _course(self, values: pl.Series, title: str) -> Any:
        value = pl.col("value")
        frame = pl.DataFrame({"x": self.tables["population"]["generation"], "value": values})
        spread = frame.group_by("x", maintain_order=True).agg(
            estimate=value.median(), low=value.quantile(0.1), high=value.quantile(0.9)
        )
        return charts.estimates.line_band(spread, x_title="Generation", y_title=title)

    def _objective_figures(self) -> Iterator[Block]:
        metrics = [
            name for name in self.manifest["objectives"] if self.candidates[f"{name}_mean"].count()
        ]
        caption = "The population's median, and the band that holds 80% of it."
        for name in metrics:
            chart = self._course(*self._axis(name, self.population))
            yield Figure(name, chart, f"{in_words(name).capitalize()} by generation", caption)
        if len(metrics) > 1:
            (x, x_title), (y, y_title) = (self._axis(name, self.candidates) for name in metrics[:2])
            kinds = ["on the front" if on else "beaten" for on in self.candidates["on_front"]]
            frame = pl.DataFrame({"x": x, "y": y, "setting": kinds}).sort("setting")
            chart = charts.samples.scatter(
                frame, colour="setting", x_title=x_title, y_title=y_title
            )
            caption = "Every setting tried. None beats one on the front on every objective."
            yield Figure("front", chart, "The trade-off", caption)

    def _key_figures(self) -> Iterator[Block]:
        for key in self.manifest["keys"][:_MOST_KEYS_DRAWN]:
            values = self.population[key]
            title = key if values.dtype.is_numeric() else f"{key} (seconds)"
            chart = self._course(as_numbers(values), title)
            yield Figure(f"key-{key}", chart, f"{key} by generation")

    def to_json(self) -> dict[str, object]:
        counts = self._entries("runs_made", "runs_reused")
        found = {"winners": self.winners.to_dicts(), "front": self.front.to_dicts()}
        return super().to_json() | {"best": self.best} | found | counts
