"""The result of a market's check-up."""

import polars as pl

from orderlab.results.report.page import Block, Figure, Table
from orderlab.results.result import Result
from orderlab.workflows.check.verdicts import FAILS, LEVEL, UNCLEAR

# What a failure makes untrustworthy
AT_RISK = {
    "one_lot": "a passive trader's profit and impact",
    "impact": "the cost of a large order",
    "round_trips": "a taker's profit",
    "level": "a comparison of early with late",
}


class CheckUp(Result):
    kind = "check"
    _json_tables = ("verdicts", "evidence")

    @property
    def verdicts(self) -> pl.DataFrame:
        """A row for each property: "holds", "fails" or "unclear", and the finding in words."""
        return self.tables["verdicts"]

    @property
    def evidence(self) -> pl.DataFrame:
        """Every probe's mean and 95% interval: in ticks, or as a share for level and delay."""
        return self.tables["evidence"]

    @property
    def runs(self) -> pl.DataFrame:
        """One row a seed, with the outcome of each probe."""
        return self.tables["runs"]

    @property
    def passed(self) -> bool:
        """Whether every property was shown to hold. One that is unclear has not been."""
        return not (self._with(FAILS) or self._with(UNCLEAR))

    def _with(self, verdict: str) -> list[str]:
        return [each for each in self.verdicts.filter(verdict=verdict)["id"] if each in AT_RISK]

    def describe(self) -> str:
        name, failed, unclear = self.manifest["name"], self._with(FAILS), self._with(UNCLEAR)
        if self.passed:
            return f"{name} passes: all {len(AT_RISK)} properties of a sound market hold."
        doubt = f"{len(unclear)} could not be settled; more --runs may do so."
        if not failed:
            return f"{name} fails none of the {len(AT_RISK)} checks, but {doubt}"
        risks = ", or ".join(AT_RISK[each] for each in failed)
        headline = (
            f"{name} fails {len(failed)} of {len(AT_RISK)} checks: do not trust {risks} in it."
        )
        return f"{headline} Another {doubt}" if unclear else headline

    def to_json(self) -> dict[str, object]:
        return super().to_json() | {"passed": self.passed}

    def brief(self) -> list[pl.DataFrame]:
        return [self.verdicts.drop("id")]

    def blocks(self) -> list[Block]:
        from orderlab.results.charts.estimates import intervals, line_band

        caption = (
            f"{self.manifest['runs']:,} seeds, each run left alone and with each probe. Intervals "
            f"are 95%. Level means a change of under {LEVEL:.0%}."
        )
        blocks: list[Block] = [Table(self.verdicts.drop("id"), "Verdicts", caption)]
        if (impact := self.evidence.filter(id="impact")).height:
            chart = line_band(
                impact.rename({"case": "when"}),
                "qty",
                "mean",
                series="when",
                x_title="Quantity traded",
                y_title="Move of the mid (ticks)",
            )
            blocks.append(Figure("impact", chart, "Impact against size"))
        if (trips := self.evidence.filter(id="round_trips")).height:
            trips = trips.with_columns(quantity=pl.col("qty").cast(pl.String))
            chart = intervals(
                trips, "case", "mean", group="quantity", x_title="Profit (ticks a share)"
            )
            caption = "After fees, and without what the market's own drift gave the position."
            blocks.append(Figure("round-trips", chart, "Round trips of market orders", caption))
        return blocks
