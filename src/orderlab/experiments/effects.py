"""What a variant does to a metric: the difference, how sure it is, and a sentence."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from orderlab.experiments.frames import bounds, defined, values_of
from orderlab.experiments.sample import Sample
from orderlab.measures.series import Floats
from orderlab.measures.statistics import holm, paired_difference, runs_to_settle, welch
from orderlab.params import Metric
from orderlab.runs.wording import spoken
from orderlab.undefined import Undefined

LEVEL = 0.05
_NUMBERS = [
    "baseline",
    "value",
    "difference",
    "low",
    "high",
    "effect_size",
    "p_value",
    "p_adjusted",
]
_SCHEMA = {
    **dict.fromkeys(("variant", "metric"), pl.String),
    "runs": pl.Int64,
    **dict.fromkeys(_NUMBERS, pl.Float64),
    "significant": pl.Boolean,
    "runs_needed": pl.Int64,
    "sentence": pl.String,
}


def effects_frame(
    samples: Mapping[str, Sample],
    metrics: Sequence[str],
    paired: bool,
    meanings: Mapping[str, Metric],
    start: int | None = None,
) -> pl.DataFrame:
    """One row for each metric and each sample after the first, corrected by Holm's method."""
    baseline, *_ = samples.values()
    pairs = {
        (name, metric): _usable(values_of(baseline, metric), values_of(sample, metric), paired)
        for name, sample in list(samples.items())[1:]
        for metric in metrics
    }
    rows = [_row(name, metric, *values, paired) for (name, metric), values in pairs.items()]
    tested = [row for row in rows if row["p_value"] is not None]
    for row, adjusted in zip(tested, holm([row["p_value"] for row in tested]), strict=True):
        row["p_adjusted"], row["significant"] = adjusted, adjusted < LEVEL
        if not row["significant"] and row["difference"]:
            before, after = pairs[row["variant"], row["metric"]]
            size = min(before.size, after.size)
            needed = runs_to_settle(before[:size], after[:size], level=1 - LEVEL / len(tested))
            row["runs_needed"] = None if isinstance(needed, Undefined) else max(needed, size + 1)
    for row in rows:
        row["sentence"] = _sentence(row, meanings.get(row["metric"], Metric("")), start)
    return pl.DataFrame(rows, schema=_SCHEMA)


def _usable(before: Floats, after: Floats, paired: bool) -> tuple[Floats, Floats]:
    both = np.isfinite(before) & np.isfinite(after)
    return (
        (before[both], after[both]) if paired and both.any() else (defined(before), defined(after))
    )


def _row(name: str, metric: str, before: Floats, after: Floats, paired: bool) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(_SCHEMA)
    row.update(variant=name, metric=metric, runs=min(before.size, after.size), significant=False)
    row["baseline"], row["value"] = (each.mean() if each.size else None for each in (before, after))
    if row["runs"] < 2 or (paired and before.size != after.size):
        return row
    found = (paired_difference if paired else welch)(before, after)
    if not isinstance(found, Undefined):
        row["difference"], row["low"], row["high"] = bounds(found.estimate)
        row["effect_size"] = None if isinstance(found.effect, Undefined) else found.effect
        row["p_value"] = found.p_value
    return row


def _sentence(row: dict[str, Any], metric: Metric, start: int | None) -> str:
    name = spoken(row["metric"])
    before, after = (metric.format(row[key], start) for key in ("baseline", "value"))
    if row["difference"] is None:
        if row["baseline"] is None and row["value"] is not None:
            return f"gives {name} {after}, which the baseline lacks"
        return f"cannot be judged on {name}: too few runs define it"
    if row["significant"]:
        verb = "raises" if row["difference"] > 0 else "lowers"
        if before == after:
            return (
                f"{verb} {name} by {change_of(metric).format(abs(row['difference']))} from {before}"
            )
        return f"{verb} {name} from {before} to {after}"
    if row["low"] == row["high"] == 0:
        return f"leaves {name} unchanged at {before}"
    unclear = f"makes no clear difference to {name} ({before} against {after})"
    if row["runs_needed"] is None:
        return unclear
    rounded = float(format(row["runs_needed"], ".2g"))
    return f"{unclear}; about {rounded:,.0f} runs would settle it"


def change_of(metric: Metric) -> Metric:
    """A difference between two times of day is a number of seconds."""
    return Metric(metric.meaning, "seconds") if metric.unit == "clock" else metric
