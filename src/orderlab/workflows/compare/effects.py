"""What a variant does to a metric: the difference, how sure it is, and a sentence."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from orderlab import stats
from orderlab.lab.frames import bounds, defined, values_of
from orderlab.lab.sample import Sample
from orderlab.params import Metric
from orderlab.runs.wording import in_words, with_interval
from orderlab.stats.series import Floats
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
_POWER_SCHEMA = {
    **dict.fromkeys(("variant", "metric"), pl.String),
    "runs": pl.Int64,
    **dict.fromkeys(("power", "low", "high"), pl.Float64),
}


def effects_frame(
    samples: Mapping[str, Sample],
    metrics: Sequence[str],
    paired: bool,
    meanings: Mapping[str, Metric],
    start: int | None = None,
    test: stats.Test = "means",
    alpha: float = LEVEL,
) -> pl.DataFrame:
    """One row for each metric and each sample after the first, corrected by Holm's method."""
    pairs = _pairs(samples, metrics, paired)
    rows = [_row(name, metric, *values, paired, test) for (name, metric), values in pairs.items()]
    tested = [row for row in rows if row["p_value"] is not None]
    for row, adjusted in zip(tested, stats.holm([row["p_value"] for row in tested]), strict=True):
        row["p_adjusted"], row["significant"] = adjusted, adjusted < alpha
        if not row["significant"] and row["difference"] and test == "means":
            before, after = pairs[row["variant"], row["metric"]]
            size = min(before.size, after.size)
            needed = stats.runs_to_settle(
                before[:size], after[:size], level=1 - alpha / len(tested)
            )
            row["runs_needed"] = None if isinstance(needed, Undefined) else max(needed, size + 1)
    for row in rows:
        meaning = meanings.get(row["metric"], Metric(""))
        row["sentence"] = _sentence(row, pairs[row["variant"], row["metric"]], meaning, start, test)
    return pl.DataFrame(rows, schema=_SCHEMA)


def power_frame(
    samples: Mapping[str, Sample],
    metrics: Sequence[str],
    sizes: Sequence[int],
    paired: bool,
    test: stats.Test,
    alpha: float,
) -> pl.DataFrame:
    """For each effect and each number of runs, the chance that its test alone would detect it."""
    rows = []
    for (name, metric), (before, after) in _pairs(samples, metrics, paired).items():
        for runs in sizes:
            found: tuple[float | None, ...] = None, None, None
            if not paired or before.size == after.size:
                found = bounds(
                    stats.power(before, after, runs, test=test, paired=paired, alpha=alpha)
                )
            rows.append((name, metric, runs, *found))
    return pl.DataFrame(rows, schema=_POWER_SCHEMA, orient="row")


def _pairs(
    samples: Mapping[str, Sample], metrics: Sequence[str], paired: bool
) -> dict[tuple[str, str], tuple[Floats, Floats]]:
    baseline, *_ = samples.values()
    return {
        (name, metric): _usable(values_of(baseline, metric), values_of(sample, metric), paired)
        for name, sample in list(samples.items())[1:]
        for metric in metrics
    }


def _usable(before: Floats, after: Floats, paired: bool) -> tuple[Floats, Floats]:
    both = np.isfinite(before) & np.isfinite(after)
    return (
        (before[both], after[both]) if paired and both.any() else (defined(before), defined(after))
    )


def _row(
    name: str, metric: str, before: Floats, after: Floats, paired: bool, test: stats.Test
) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(_SCHEMA)
    row.update(variant=name, metric=metric, runs=min(before.size, after.size), significant=False)
    row["baseline"], row["value"] = (each.mean() if each.size else None for each in (before, after))
    if row["runs"] < 2 or (paired and before.size != after.size):
        return row
    found = (stats.paired_difference if paired else stats.welch)(before, after)
    if not isinstance(found, Undefined):
        row["difference"], row["low"], row["high"] = bounds(found.estimate)
        row["effect_size"] = None if isinstance(found.effect, Undefined) else found.effect
        row["p_value"] = found.p_value
        if test == "ranks":
            row["p_value"] = float(stats.rank_p_values(before[None], after[None], paired=paired)[0])
    return row


def _sentence(
    row: dict[str, Any],
    values: tuple[Floats, Floats],
    metric: Metric,
    start: int | None,
    test: stats.Test,
) -> str:
    name = in_words(row["metric"])
    before, after = (metric.format(row[key], start) for key in ("baseline", "value"))
    if row["difference"] is None:
        if row["baseline"] is None and row["value"] is not None:
            mean = stats.mean_interval(values[1])
            after = after if isinstance(mean, Undefined) else with_interval(mean, metric, start)
            return f"gives {name} {after}, which the baseline lacks"
        return f"cannot be judged on {name}: too few runs define it"
    if row["significant"] and test == "ranks" and row["low"] <= 0 <= row["high"]:
        # The ranks may have moved one way and the mean the other.
        return f"shifts the ranks of {name}, but not clearly its mean ({before} against {after})"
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
