"""The result of a calibration."""

import tomllib
from typing import Any

import polars as pl

from orderlab.params import Metric
from orderlab.results.report.page import Block
from orderlab.results.result import Result
from orderlab.stats.moments import PAPER_MOMENTS
from orderlab.workflows.calibrate import report
from orderlab.workflows.calibrate.distances import LEVEL

SCENARIO_FILE = "fitted.toml"


class Calibration(Result):
    """`p_value` and `coverage` are those of Gao et al. (2024), on the fitted day."""

    kind = "calibration"

    @property
    def tests(self) -> pl.DataFrame:
        """P-values and moments covered, for the model and the control. Day 0 was fitted."""
        return self.tables["tests"]

    @property
    def moments(self) -> pl.DataFrame:
        """Each moment of each target, with the median, 5% and 95% of the model and the control."""
        return self.tables["moments"]

    @property
    def parameters(self) -> dict[str, object]:
        """The fitted values, as `params=` takes them."""
        return dict(self.manifest["parameters"])

    @property
    def scenario(self) -> dict[str, Any]:
        """The fitted market, ready for `run`, `sweep` or `compare`."""
        return tomllib.loads(self.manifest["fitted"])

    @property
    def p_value(self) -> float:
        """The share of fresh runs that are as near the target as 95% of its resamples are."""
        return float(self._test("model")["p_value"])

    @property
    def strict_p_value(self) -> float:
        """The same test on our stricter distance."""
        return float(self._test("model")["strict_p_value"])

    @property
    def rejected(self) -> bool:
        return self.p_value < LEVEL

    @property
    def coverage(self) -> dict[str, float]:
        """For each of the nine moments, the share of fresh runs inside the target's interval."""
        rows = self.moments.filter(pl.col("moment").is_in(PAPER_MOMENTS), day=0, series="model")
        return dict(zip(rows["moment"], rows["coverage"], strict=True))

    @property
    def identification(self) -> pl.DataFrame:
        """One row a parameter: the values that fit about as well, and whether they are few."""
        return self.tables.get("parameters", pl.DataFrame())

    def _test(self, series: str) -> dict[str, float]:
        return self.tests.filter(day=0, series=series).row(0, named=True)

    def describe(self) -> str:
        """The verdict, with what speaks against it."""
        model, control = self._test("model"), self._test("control")
        covered = f"covers {model['covered']} of {model['moments']} moments"
        strict = f"(p = {self.strict_p_value:.2f})"
        passes_strictly = self.strict_p_value >= LEVEL
        if self.rejected:
            return (
                f"The model does not fit: it is rejected (p = {self.p_value:.2f}) and {covered}. "
                f"The stricter test {'does not reject it' if passes_strictly else 'agrees'} "
                f"{strict}."
            )
        is_weak = control["p_value"] >= LEVEL
        stricter = (
            "and passes the stricter test"
            if passes_strictly
            else "but the stricter test rejects it"
        )
        return (
            f"The model is not rejected (p = {self.p_value:.2f}) and {covered}, {stricter} "
            f"{strict}. A control with no market in it {'also passes' if is_weak else 'fails'} the "
            f"first test (p = {control['p_value']:.2f}) and covers {control['covered']}. "
            + self._control_under_the_stricter_test(is_weak)
        )

    def _control_under_the_stricter_test(self, passes_first: bool) -> str:
        p_value = self._test("control")["strict_p_value"]
        if p_value < LEVEL:
            return f"The stricter test rejects the control (p = {p_value:.2f})."
        passes = f"The control passes the stricter test (p = {p_value:.2f})"
        if self.strict_p_value < LEVEL:
            return f"{passes}, so by that test it fits better than the model."
        blind = "neither test can" if passes_first else "that test cannot"
        return f"{passes} too, so {blind} tell the model from the control."

    def cautions(self) -> list[str]:
        """What a reader should know before trusting the fit."""
        found = []
        missed = self.moments.filter(pl.col("coverage") < 0.5, day=0, series="model")
        if missed.height:
            misses = [
                f"{moment} ({Metric('').format(median)} against {observed:.3g})"
                for moment, median, observed in missed.select("moment", "median", "observed").rows()
            ]
            found.append(f"Most runs miss {', '.join(misses)}.")
        if self.identification.height:
            if ends := self.identification.filter("at_bound")["parameter"].to_list():
                found.append(f"At an end of its range, which --free can widen: {', '.join(ends)}.")
            if "unknown" in self.identification["pinned"]:
                found.append("Too few runs were made to tell what the data pin down.")
            if loose := self.identification.filter(pinned="no")["parameter"].to_list():
                found.append(f"The data do not pin down {', '.join(loose)}.")
        return found

    def brief(self) -> list[pl.DataFrame]:
        return [report.parameter_table(self), report.moment_table(self), report.verdict_table(self)]

    def blocks(self) -> list[Block]:
        return list(report.blocks(self))

    def to_json(self) -> dict[str, object]:
        stored = {"scenario": str((self.folder / SCENARIO_FILE).absolute())} if self.folder else {}
        return super().to_json() | {
            "parameters": self.parameters,
            "p_value": self.p_value,
            "coverage": self.coverage,
            "rejected": self.rejected,
            "strict_p_value": self.strict_p_value,
            "tests": self.tests.to_dicts(),
            "identification": self.identification.to_dicts(),
            **self._entries("runs_made", "runs_reused"),
            **stored,
        }

    def files(self) -> dict[str, str]:
        return super().files() | {SCENARIO_FILE: self.manifest["fitted"]}
