"""What a variant does to a metric: the difference, how sure it is, and a sentence."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from orderlab import stats
from orderlab.lab.frames import bounds, defined, values_of
from orderlab.lab.sample import Sample
from orderlab.params import Metric, Unit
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
    "level",
    "relative_change",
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
    """One row for each metric and each sample after the first, corrected by Holm's method.

    An interval has the `level` at which that method tested its row, so the two agree.
    """
    pairs, single = _pairs(samples, metrics, paired), _single_observations(samples)
    rows = [
        _row(name, metric, *values, paired, None if name in single else test)
        for (name, metric), values in pairs.items()
    ]
    tested = sorted((r for r in rows if r["p_value"] is not None), key=lambda r: r["p_value"])
    remaining = len(tested)
    for row, adjusted in zip(tested, stats.holm([row["p_value"] for row in tested]), strict=True):
        before, after = pairs[row["variant"], row["metric"]]
        row["p_adjusted"], row["significant"] = adjusted, adjusted < alpha
        row["level"] = 1 - alpha / remaining
        remaining -= row["significant"]
        found = (stats.paired_difference if paired else stats.welch)(
            before, after, level=row["level"]
        )
        if not isinstance(found, Undefined):
            _, row["low"], row["high"] = bounds(found.estimate)
        if not row["significant"] and row["difference"] and test == "means":
            size = min(before.size, after.size)
            needed = stats.runs_to_settle(
                before[:size], after[:size], level=1 - alpha / len(tested)
            )
            row["runs_needed"] = None if isinstance(needed, Undefined) else max(needed, size + 1)
    for row in rows:
        meaning = meanings.get(row["metric"], Metric(""))
        # A ratio means something only between amounts, which a time of day or a loss is not.
        if row["difference"] is not None and meaning.unit != "clock":
            is_amount = row["baseline"] > 0 and row["value"] >= 0
            row["relative_change"] = row["difference"] / row["baseline"] if is_amount else None
        row["sentence"] = _sentence(
            row, pairs[row["variant"], row["metric"]], meaning, start, test, alpha
        )
        made = len(samples[row["variant"]])
        if row["difference"] is not None and row["runs"] < made:
            unit = "pairs of runs" if paired else "runs of a side"
            row["sentence"] += f" (from only {row['runs']:,} of {made:,} {unit})"
    return pl.DataFrame(rows, schema=_SCHEMA)


def _single_observations(samples: Mapping[str, Sample]) -> set[str]:
    """The variants that, like the baseline, give one and the same run under every seed."""
    baseline, *_ = samples.values()
    if not baseline.is_one_observation:
        return set()
    return {name for name, sample in samples.items() if sample.is_one_observation}


def power_frame(
    samples: Mapping[str, Sample],
    metrics: Sequence[str],
    sizes: Sequence[int],
    paired: bool,
    test: stats.Test,
    alpha: float,
) -> pl.DataFrame:
    """For each effect and each number of runs, the chance that its test alone would detect it."""
    rows, single = [], _single_observations(samples)
    for (name, metric), (before, after) in _pairs(samples, metrics, paired).items():
        for runs in sizes:
            found: tuple[float | None, ...] = None, None, None
            if name not in single and (not paired or before.size == after.size):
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
        (name, metric): usable(values_of(baseline, metric), values_of(sample, metric), paired)
        for name, sample in list(samples.items())[1:]
        for metric in metrics
    }


def usable(before: Floats, after: Floats, paired: bool) -> tuple[Floats, Floats]:
    both = np.isfinite(before) & np.isfinite(after)
    return (
        (before[both], after[both]) if paired and both.any() else (defined(before), defined(after))
    )


def _row(
    name: str, metric: str, before: Floats, after: Floats, paired: bool, test: stats.Test | None
) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(_SCHEMA)
    row.update(variant=name, metric=metric, runs=min(before.size, after.size), significant=False)
    row["baseline"], row["value"] = (each.mean() if each.size else None for each in (before, after))
    if row["runs"] < 2 or (paired and before.size != after.size):
        return row
    found = (stats.paired_difference if paired else stats.welch)(before, after)
    if not isinstance(found, Undefined):
        row["difference"] = found.estimate.value
    if not isinstance(found, Undefined) and test is not None:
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
    alpha: float,
) -> str:
    name = in_words(row["metric"])
    before, after = (metric.format(row[key], start) for key in ("baseline", "value"))
    if row["difference"] is None:
        if row["baseline"] is None and row["value"] is not None:
            mean = stats.mean_interval(values[1])
            after = after if isinstance(mean, Undefined) else with_interval(mean, metric, start)
            return f"gives {name} {after}, which the baseline lacks"
        return f"cannot be judged on {name}: too few runs define it"
    if row["p_value"] is None:
        return f"{_moves(row, metric, before, after)} in the one run that every seed gives"
    is_clear = not row["low"] <= 0 <= row["high"]
    if test == "ranks" and row["significant"] and not is_clear:
        # The ranks may have moved one way and the mean the other.
        return f"shifts the ranks of {name}, but not clearly its mean ({before} against {after})"
    if row["significant"] or row["low"] == row["high"] == 0:
        return _moves(row, metric, before, after)
    if test == "ranks" and is_clear:
        return f"shifts the mean of {name} ({before} against {after}), but not clearly its ranks"
    unclear = f"makes no clear difference to {name} ({before} against {after})"
    if row["p_value"] < alpha:
        unclear += " once the number of tests is allowed for"
    if row["runs_needed"] is None:
        return unclear
    rounded = float(format(row["runs_needed"], ".2g"))
    return f"{unclear}; about {rounded:,.0f} runs would settle it"


def _moves(row: dict[str, Any], metric: Metric, before: str, after: str) -> str:
    name, change = in_words(row["metric"]), change_of(metric).format(abs(row["difference"]))
    if not row["difference"]:
        return f"leaves {name} unchanged at {before}"
    verb = "raises" if row["difference"] > 0 else "lowers"
    if before == after:
        return f"{verb} {name} by {change} from {before}"
    if metric.unit != "fraction":
        return f"{verb} {name} from {before} to {after}"
    share = row["relative_change"]
    relative = "" if share is None else f", or {relative_change(abs(share))} of its level"
    return f"{verb} {name} from {before} to {after} (by {change}{relative})"


def relative_change(share: float) -> str:
    return f"{share:,.0%}" if abs(share) >= 0.1 else f"{100 * share:.2g}%"


def change_of(metric: Metric) -> Metric:
    """Two times of day differ by seconds, and two percentages by points."""
    units: dict[Unit, Unit] = {"clock": "seconds", "fraction": "points"}
    return Metric(metric.meaning, units.get(metric.unit, metric.unit))
