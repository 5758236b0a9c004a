"""Runs of one seed under different settings, drawn beside each other, perhaps with more seeds."""

from collections.abc import Collection, Mapping
from typing import Self, cast

import polars as pl

from orderlab.results.manifest import Manifest, new_manifest
from orderlab.results.report.page import Block, Figure, Section, Table, Text, Tiles
from orderlab.results.result import Result
from orderlab.runs.run import Run
from orderlab.runs.wording import in_words


class SideBySide(Result):
    """With the tables `paths` and `effects`, of several seeds, the report opens with those."""

    kind = "side_by_side"
    _json_tables = ("effects",)

    @classmethod
    def of(cls, runs: Mapping[str, Run], headline: str, notes: list[str]) -> Self:
        first = next(iter(runs.values()))
        tables = {
            f"{place}-{name}": table
            for place, run in enumerate(runs.values(), 1)
            for name, table in run.tables.items()
        }
        shared = {key: dict(first.manifest)[key] for key in ("name", "title", "seed", "inputs")}
        notes = list(dict.fromkeys([*notes, *(n for run in runs.values() for n in run.notes)]))
        manifests = {label: run.manifest for label, run in runs.items()}
        own = {"headline": headline, "notes": notes, "runs": manifests}
        return cls(new_manifest(cls.kind, cast(Manifest, shared | own)), tables)

    @property
    def runs(self) -> dict[str, Run]:
        manifests = cast(dict[str, Manifest], self.manifest["runs"])
        return {
            label: Run(manifest, self._tables_of(f"{place}-"))
            for place, (label, manifest) in enumerate(manifests.items(), 1)
        }

    def _tables_of(self, prefix: str) -> dict[str, pl.DataFrame]:
        return {k.removeprefix(prefix): v for k, v in self.tables.items() if k.startswith(prefix)}

    def _metric_table(self, names: Collection[str]) -> pl.DataFrame:
        runs = self.runs
        first = next(iter(runs.values()))
        columns = {label: [run.written(name) for name in names] for label, run in runs.items()}
        meanings = [first.metric(name).meaning for name in names]
        return pl.DataFrame({"metric": list(names), **columns, "meaning": meanings})

    def blocks(self) -> list[Block]:
        from orderlab.results.charts.timeline import timeline

        runs = self.runs
        first = next(iter(runs.values()))
        markets = {label: next(iter(run.markets().values())) for label, run in runs.items()}
        tiles = {
            f"{in_words(name)}, {label.lower()}": run.written(name)
            for name in first.manifest["key_metrics"][:2]
            for label, run in runs.items()
        }
        chart = timeline(markets, first.manifest["start"] or 0)
        if "paths" in self.tables:
            return [
                *self._over_seeds(),
                Section("The first seed in full"),
                Figure("markets", chart, "The same seed, side by side"),
                Table(self._metric_table(first.metrics), "All metrics"),
            ]
        return [
            Tiles(tiles),
            Figure("markets", chart, "The same seed, side by side"),
            *(f for label, run in runs.items() for f in run.book_figures(label, 1 / len(runs))),
            Table(self._metric_table(first.metrics), "All metrics"),
        ]

    def _over_seeds(self) -> list[Block]:
        from orderlab.results.charts.bands import paths_by_market

        start = next(iter(self.runs.values())).manifest["start"] or 0
        paths = self.tables["paths"].select(
            "time", "market", series=pl.format("Seed {}", "run"), value="change"
        )
        count = paths["series"].n_unique()
        title = f"The price on the first {count} seeds (% from its opening level)"
        return [
            Figure("paths", paths_by_market(paths, start), title),
            Text(self.manifest["source"]),
        ]

    def brief(self) -> list[pl.DataFrame]:
        if "paths" in self.tables:
            return []  # one seed's figures would be taken for the answer
        first = next(iter(self.runs.values()))
        return [self._metric_table(first.manifest["key_metrics"]).drop("meaning")]

    def to_json(self) -> dict[str, object]:
        return super().to_json() | {"runs": {k: run.to_json() for k, run in self.runs.items()}}
