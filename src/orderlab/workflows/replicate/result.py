"""The result of a replication."""

import polars as pl

from orderlab.errors import InputError
from orderlab.results.report.page import Block, Figure, Section, Table, Text, Tiles
from orderlab.results.result import Result
from orderlab.workflows.replicate.study import find_study

VERDICTS = ("reproduced", "not reproduced", "inconclusive")
OUTCOMES = ("helps", "harms", "unclear")


class Scorecard(Result):
    kind = "replication"
    _json_keys = ("study", "size", "seed")
    _json_tables = ("findings", "values")

    @property
    def findings(self) -> pl.DataFrame:
        """id, preset, claim, paper, measured, verdict, criterion, and the reason for a failure.

        A study of rules adds `outcome`: "helps", "harms" or "unclear".
        """
        return self.tables["findings"]

    @property
    def _has_outcomes(self) -> bool:
        return "outcome" in self.findings.columns

    def _counts(self) -> dict[str, int]:
        if self._has_outcomes:
            return {word: self.findings.filter(outcome=word).height for word in OUTCOMES}
        return {verdict: self.findings.filter(verdict=verdict).height for verdict in VERDICTS}

    def describe(self) -> str:
        held, failed, unsure = self._counts().values()
        if self._has_outcomes:
            return (
                f"Of {self.findings.height} pairs of a rule and a threat at the "
                f"{self.manifest['size']} size, the rule helps in {held} and harms in {failed}, "
                f"and {unsure} are unclear."
            )
        rest = f"{failed} not" + (f", and {unsure} inconclusive" if unsure else "")
        return (
            f"Of {self.findings.height} findings at the {self.manifest['size']} size, "
            f"{held} reproduced, {rest}."
        )

    def brief(self) -> list[pl.DataFrame]:
        values = [self.tables["values"]] if "values" in self.tables else []
        return [*values, *self._scores()]

    def _scores(self) -> list[pl.DataFrame]:
        if self._has_outcomes:
            return [self.findings.select("id", "outcome", "measured", remark="reason")]
        presets = ["preset"] if self.findings["preset"].n_unique() > 1 else []
        scores = self.findings.select("id", *presets, "verdict", "claim", "paper", "measured")
        failed = self.findings.filter(pl.col("verdict") != "reproduced", pl.col("reason") != "")
        reasons = failed.select("id", *presets, pl.col("reason").alias("likely reason"))
        return [scores, reasons] if reasons.height else [scores]

    def blocks(self) -> list[Block]:
        scores, *reasons = self._scores()
        opening: list[Block] = [
            Tiles({verdict: str(count) for verdict, count in self._counts().items()}),
            Text(self.manifest["source"]),
        ]
        criteria = Table(self.findings.select("id", "preset", "criterion"), "Criteria")
        if "values" in self.tables:
            opening.append(Table(self.tables["values"], "Sizes chosen for this market"))
        if self._has_outcomes:
            return [*opening, *self._exhibits(), Table(scores, "Every cell"), criteria]
        return [
            *opening,
            Table(scores, "Scorecard", "Brackets hold 95% intervals."),
            *(Table(table, "Where it falls short") for table in reasons),
            *self._exhibits(),
            criteria,
        ]

    def _exhibits(self) -> list[Block]:
        try:
            drawers = {each.name: each.draw for each in find_study(self.manifest["study"]).exhibits}
        except InputError:  # the study's package is not installed here, but its tables are stored
            drawers = {}
        blocks: list[Block] = [Section("Figures")] if self.manifest["exhibits"] else []
        for name, (title, caption) in self.manifest["exhibits"].items():
            table, draw = self.tables[f"exhibit-{name}"], drawers.get(name)
            drawn = draw is not None and table.height
            blocks.append(
                Figure(name, draw(table), title, caption)
                if draw and drawn
                else Table(table, title, caption)
            )
        return blocks
