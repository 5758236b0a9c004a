"""Early-warning indicators through time, and their scores."""

import polars as pl

from orderlab.errors import InputError
from orderlab.params import Metric
from orderlab.results.report.page import Block, Figure, Table
from orderlab.results.result import Result
from orderlab.runs.wording import with_interval
from orderlab.stats import Estimate
from orderlab.workflows.foresee.indicators import BASELINE, INDICATORS

_SCORES = {
    "roc_area": Metric("ROC area"),
    "over_baseline": Metric(f"less the {BASELINE}'s"),
    "warned": Metric("crashes warned of", "fraction"),
    "lead_time": Metric("lead time", "seconds"),
    "false_alarms": Metric("false alarms an hour"),
}


class Foresight(Result):
    kind = "foresight"
    _json_tables = ("scores",)

    @property
    def scores(self) -> pl.DataFrame:
        """Each indicator's ROC area, share warned of, lead time, false alarms and threshold."""
        if "scores" not in self.tables:
            raise InputError("one record cannot score an indicator; give a scenario, or its twin")
        return self.tables["scores"]

    @property
    def paths(self) -> pl.DataFrame:
        """Each indicator through time: a record's own, or the mean over runs with its interval."""
        return self.tables["paths"]

    def _written(self) -> pl.DataFrame:
        rows: dict[str, dict[str, str]] = {}
        for name, score, value, low, high in self.scores.iter_rows():
            if metric := _SCORES.get(score):
                text = "" if value is None else with_interval(Estimate(value, low, high), metric)
                rows.setdefault(name, {"indicator": name})[metric.meaning] = text
        return pl.DataFrame(list(rows.values()))

    def describe(self) -> str:
        areas = self.scores.filter(score="roc_area").drop_nulls("estimate")
        if areas.is_empty():
            return "No run gave a crash to foretell; choose a smaller --fall, or another market."
        name, _, *best = areas.sort("estimate").row(-1)
        plain = areas.filter(indicator=BASELINE)["estimate"]
        area = with_interval(Estimate(*best), Metric(""))
        said = f"The best warning is {name}, with a ROC area of {area}"
        if name != BASELINE and len(plain):
            said += f", against {plain[0]:.3g} for the {BASELINE}"
        clear = self.scores.filter(pl.col("low") > 0, score="over_baseline")["indicator"]
        return f"{said}. Clearly better than that baseline: {', '.join(clear) or 'none'}."

    def brief(self) -> list[pl.DataFrame]:
        return [self._written()] if "scores" in self.tables else []

    def blocks(self) -> list[Block]:
        from orderlab.results.charts.bands import bands

        caption = (
            "The ROC area is the chance that an indicator is more alarming shortly before a crash "
            "than earlier in the day; 0.5 is no skill. An alarm's threshold was set on other calm "
            "days. Intervals are 95%, over runs, and are not corrected for their number."
        )
        blocks: list[Block] = [Table(table, "Scores", caption) for table in self.brief()]
        panels = {
            f"{name[0].upper()}{name[1:]} ({unit})": rows
            for name, (unit, _) in INDICATORS.items()
            if (rows := self.paths.filter(indicator=name)).height
        }
        if panels:
            chart = bands(panels, self.manifest["start"] or 0)
            blocks.append(Figure("indicators", chart, "The indicators through the day"))
        return blocks
