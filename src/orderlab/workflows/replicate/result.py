"""The result of a replication."""

import polars as pl

from orderlab.errors import InputError
from orderlab.results.report.page import Block, Figure, Section, Table, Text, Tiles
from orderlab.results.result import Result
from orderlab.workflows.replicate.study import find_study

VERDICTS = ("reproduced", "not reproduced", "inconclusive")


class Scorecard(Result):
    kind = "replication"
    _json_keys = ("study", "size", "seed")
    _json_tables = ("findings",)

    @property
    def findings(self) -> pl.DataFrame:
        """id, preset, claim, paper, measured, verdict, criterion, and the reason for a failure."""
        return self.tables["findings"]

    def _counts(self) -> dict[str, int]:
        return {verdict: self.findings.filter(verdict=verdict).height for verdict in VERDICTS}

    def describe(self) -> str:
        held, failed, unsure = self._counts().values()
        rest = f"{failed} not" + (f", and {unsure} inconclusive" if unsure else "")
        return (
            f"Of {self.findings.height} findings at the {self.manifest['size']} size, "
            f"{held} reproduced, {rest}."
        )

    def brief(self) -> list[pl.DataFrame]:
        presets = ["preset"] if self.findings["preset"].n_unique() > 1 else []
        scores = self.findings.select("id", *presets, "verdict", "claim", "paper", "measured")
        failed = self.findings.filter(pl.col("verdict") != "reproduced", pl.col("reason") != "")
        reasons = failed.select("id", *presets, pl.col("reason").alias("likely reason"))
        return [scores, reasons] if reasons.height else [scores]

    def blocks(self) -> list[Block]:
        scores, *reasons = self.brief()
        blocks: list[Block] = [
            Tiles({verdict: str(count) for verdict, count in self._counts().items()}),
            Text(self.manifest["source"]),
            Table(scores, "Scorecard", "Brackets hold 95% intervals."),
            *(Table(table, "Where it falls short") for table in reasons),
        ]
        try:
            drawers = {each.name: each.draw for each in find_study(self.manifest["study"]).exhibits}
        except InputError:  # the study's package is not installed here, but its tables are stored
            drawers = {}
        blocks += [Section("Figures")] if self.manifest["exhibits"] else []
        for name, (title, caption) in self.manifest["exhibits"].items():
            table, draw = self.tables[f"exhibit-{name}"], drawers.get(name)
            drawn = draw is not None and table.height
            blocks.append(
                Figure(name, draw(table), title, caption)
                if draw and drawn
                else Table(table, title, caption)
            )
        return [*blocks, Table(self.findings.select("id", "preset", "criterion"), "Criteria")]
