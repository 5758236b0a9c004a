"""How well an indicator foretells a crash. Runs, not samples, are the independent units."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from orderlab.lab.frames import bounds, defined
from orderlab.lab.sample import Sample
from orderlab.stats import Estimate, bootstrap_interval, mean_interval, share_interval
from orderlab.stats.series import Floats, Integers
from orderlab.undefined import Undefined
from orderlab.units import HOUR, SECOND
from orderlab.workflows.foresee.indicators import BASELINE, INDICATORS, SAMPLES, SLOW

QUIET_SHARE = 0.99  # of calm time, that lies below an indicator's threshold
_BINS, _RESAMPLES = 400, 500


@dataclass(frozen=True)
class Days:
    """One indicator in many runs, signed so that higher is more alarming."""

    values: Floats
    onsets: Floats
    horizon: int

    @classmethod
    def of(cls, sample: Sample, name: str, horizon: int) -> "Days":
        values = INDICATORS[name][1] * sample.path(name)
        values[:, : SLOW * SAMPLES] = np.nan
        return cls(values, defined(sample["onset"]), horizon)

    def split(self) -> tuple[Floats, Floats]:
        """The values within the horizon before a crash, and the earlier ones. Others are NaN."""
        length = self.values.shape[1]
        left = self.onsets[:, None] - np.arange(length)
        # The end of a run without a crash is neither, since one may have been about to come.
        is_near = (left > 0) & (left <= self.horizon) & (self.onsets < length)[:, None]
        return np.where(is_near, self.values, np.nan), np.where(
            left > self.horizon, self.values, np.nan
        )


def scores(
    trial: Sample, calm: Sample, setting: Sample, horizon: int, interval: int, seed: int
) -> pl.DataFrame:
    """`setting` are other calm days, on which thresholds are chosen."""
    rows, counts = [], {}
    for name, (_, sign) in INDICATORS.items():
        days, quiet = Days.of(trial, name, horizon), Days.of(calm, name, horizon).split()[1]
        usual = defined(Days.of(setting, name, horizon).split()[1])
        if not usual.size:
            continue
        threshold = float(np.quantile(usual, QUIET_SHARE))
        near, far = days.split()
        counts[name] = _counts(near, far)
        leads = _leads(days, near, threshold) * interval / SECOND
        crashes = int((days.onsets < near.shape[1]).sum())
        found = {
            "roc_area": _resampled(counts[name], None, seed),
            "over_baseline": _resampled(counts[name], counts.get(BASELINE), seed)
            if name != BASELINE and BASELINE in counts
            else Undefined("it is the baseline"),
            "warned": share_interval(leads.size, crashes),
            "lead_time": mean_interval(leads),
            "false_alarms": mean_interval(_alarms(quiet, threshold) * HOUR / interval),
            "threshold": Estimate(sign * threshold, None, None),
        }
        rows += [(name, score, *bounds(each)) for score, each in found.items()]
    numbers = dict.fromkeys(("estimate", "low", "high"), pl.Float64)
    table = pl.DataFrame(
        rows, {"indicator": pl.String, "score": pl.String, **numbers}, orient="row"
    )
    is_amount = pl.col("score").is_in(["lead_time", "false_alarms"])
    return table.with_columns(low=pl.when(is_amount).then(pl.col("low").clip(0)).otherwise("low"))


def _counts(near: Floats, far: Floats) -> Floats:
    """For each run, how many values of each kind fall in each of the pooled quantiles."""
    pooled = np.concatenate([defined(near), defined(far), [0.0]])
    edges = np.unique(np.quantile(pooled, np.linspace(0, 1, _BINS)))
    return np.array(
        [
            [
                np.bincount(np.searchsorted(edges, defined(row)), minlength=edges.size)
                for row in both
            ]
            for both in zip(near, far, strict=True)
        ],
        dtype=np.float64,
    )


def roc_area(near: Floats, far: Floats) -> float:
    """The chance that a value before a crash is above a quiet one, from counts by rising value."""
    pairs = near.sum() * far.sum()
    return float(near @ (far.cumsum() - far / 2) / pairs) if pairs else np.nan


def _resampled(counts: Floats, less: Floats | None, seed: int) -> Estimate | Undefined:
    def area(runs: Floats) -> float:
        chosen = runs.astype(np.int64)
        other = 0.0 if less is None else roc_area(*less[chosen].sum(axis=0))
        return roc_area(*counts[chosen].sum(axis=0)) - other

    return bootstrap_interval(np.arange(len(counts)), area, seed, resamples=_RESAMPLES)


def _leads(days: Days, near: Floats, threshold: float) -> Floats:
    """Samples to the crash from the start of the first alarm that rang within the horizon."""
    leads = []
    for row, close, onset in zip(days.values, near, days.onsets, strict=True):
        if (rings := np.flatnonzero(close > threshold)).size:
            leads.append(onset - _starts(row[: rings[0] + 1], threshold)[-1])
    return np.array(leads, dtype=np.float64)


def _starts(values: Floats, threshold: float) -> Integers:
    """A new alarm begins only after a window of silence."""
    rings = np.flatnonzero(values > threshold)
    starts: Integers = rings[np.diff(rings, prepend=-SAMPLES - 1) > SAMPLES]
    return starts


def _alarms(quiet: Floats, threshold: float) -> Floats:
    """Alarms a sample, in each run."""
    watched = [(row, np.isfinite(row).sum()) for row in quiet]
    return np.array([_starts(row, threshold).size / count for row, count in watched if count])
