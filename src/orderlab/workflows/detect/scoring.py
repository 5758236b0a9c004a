"""From alerts and labelled periods to precision, recall, false alarms and delay."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple

import numpy as np
import polars as pl

from orderlab import stats
from orderlab.lab.sample import Sample
from orderlab.stats import Estimate
from orderlab.stats.series import Floats
from orderlab.undefined import Undefined
from orderlab.units import HOUR, SECOND
from orderlab.workflows.detect.trial import PERIODS

MANIPULATED, CLEAN = "with manipulators", "without"
ALL = "all"
_RUN = {"market": pl.String, "seed": pl.Int64}
_COUNTS = dict.fromkeys(("messages", "alerts", "hits", "false_alarms"), pl.Int64)
_RUNS = _RUN | _COUNTS | dict.fromkeys(("labelled_hours", "unlabelled_hours"), pl.Float64)
_ALERTS = _RUN | {"time": pl.Int64, "hit": pl.Boolean}
_PERIODS = _RUN | {"conduct": pl.String, "start": pl.Int64, "end": pl.Int64, "delay": pl.Float64}
_SCORES = dict.fromkeys(("metric", "of"), pl.String) | dict.fromkeys(
    ("estimate", "low", "high", "by_chance"), pl.Float64
)


def tabulate(samples: Mapping[str, Sample], grace: int, end: int) -> dict[str, pl.DataFrame]:
    """Mark each alert a hit or not, and give each period the delay of its first, in seconds."""
    runs, alerts, periods = [], [], []
    for market, sample in samples.items():
        for seed, messages in zip(sample.seeds.tolist(), sample["messages"], strict=True):
            if seed in sample.errors:
                continue
            times = sample.paths["alerts"][seed]
            hits, windows = np.zeros(times.size, bool), []
            for conduct, start, stop in _periods(sample, seed):
                first, last = times.searchsorted(start), times.searchsorted(stop + grace, "right")
                hits[first:last] = True
                delay = (times[first] - start) / SECOND if first < last else None
                periods.append((market, seed, conduct, start, stop, delay))
                windows.append((start, min(stop + grace, end)))
            alerts += [
                (market, seed, int(t), bool(hit)) for t, hit in zip(times, hits, strict=True)
            ]
            counts = int(messages), times.size, int(hits.sum()), int((~hits).sum())
            labelled = _covered(windows)
            runs.append((market, seed, *counts, labelled / HOUR, (end - labelled) / HOUR))
    tables = {
        "runs": pl.DataFrame(runs, _RUNS, orient="row"),
        "alerts": pl.DataFrame(alerts, _ALERTS, orient="row"),
        "periods": pl.DataFrame(periods, _PERIODS, orient="row").sort("seed", "start", "conduct"),
    }
    rows = [
        (metric, of, *((None,) * 3 if isinstance(found, Undefined) else astuple(found)), chance)
        for metric, of, found, chance in _scores(tables["runs"], tables["periods"], grace, end)
    ]
    return {"scores": pl.DataFrame(rows, _SCORES, orient="row"), **tables}


def _periods(sample: Sample, seed: int) -> Iterator[tuple[str, int, int]]:
    for name, paths in sample.paths.items():
        if name.startswith(PERIODS) and seed in paths:
            for start, end in paths[seed].reshape(-1, 2):
                yield name.removeprefix(PERIODS), int(start), int(end)


def _covered(windows: list[tuple[int, int]]) -> int:
    total = reached = 0
    for start, end in sorted(windows):
        total += max(end - max(start, reached), 0)
        reached = max(reached, end)
    return total


def _scores(
    runs: pl.DataFrame, periods: pl.DataFrame, grace: int, end: int
) -> Iterator[tuple[str, str, Estimate | Undefined, float | None]]:
    """By chance is what as many alerts would score at random times."""
    hours = runs["labelled_hours"] + runs["unlabelled_hours"]
    labelled = float(runs["labelled_hours"].sum()) / float(hours.sum())
    yield "precision", ALL, _share(runs, runs, "hits", "alerts"), labelled
    rate = float(runs["alerts"].sum()) / float(hours.sum()) / HOUR
    window = (pl.col("end") + grace).clip(upper_bound=end) - pl.col("start")
    periods = periods.with_columns(
        found=pl.col("delay").is_not_null(), one=1, chance=1 - (-rate * window).exp()
    )
    conducts = periods["conduct"].unique().sort().to_list()
    groups = {ALL: periods} | {each: periods.filter(conduct=each) for each in conducts}
    for name, rows in groups.items():
        chance = float(rows["chance"].to_numpy().mean()) if rows.height else None
        yield "recall", name, _share(runs, rows, "found", "one"), chance
    for name, rows in {ALL: runs, "runs with no manipulator": runs.filter(market=CLEAN)}.items():
        yield "false alarms an hour", name, _rate(rows), None
    for name, rows in groups.items():
        yield "mean delay (s)", name, _ratio(*_by_seed(runs, rows, "delay", "found")), None


def _by_seed(runs: pl.DataFrame, rows: pl.DataFrame, top: str, bottom: str) -> list[Floats]:
    sums = rows.group_by("seed").agg(pl.col(top, bottom).cast(pl.Float64).sum())
    table = runs.select("seed").unique().join(sums, on="seed", how="left").sort("seed")
    return [table[name].fill_null(0).to_numpy() for name in (top, bottom)]


def _ratio(top: Floats, bottom: Floats) -> Estimate | Undefined:
    """Alerts come in bursts and a seed's two runs are alike, so whole seeds are resampled."""
    if not bottom.sum():
        return Undefined("there is nothing to count")
    picks = np.random.default_rng(0).integers(top.size, size=(2000, top.size))
    tops, bottoms = top[picks].sum(axis=1), bottom[picks].sum(axis=1)
    value = float(top.sum() / bottom.sum())
    if np.count_nonzero(bottom) < 2:
        return Estimate(value, None, None)
    low, high = np.quantile(tops[bottoms > 0] / bottoms[bottoms > 0], [0.025, 0.975])
    return Estimate(value, float(low), float(high))


def _share(runs: pl.DataFrame, rows: pl.DataFrame, top: str, bottom: str) -> Estimate | Undefined:
    tops, bottoms = _by_seed(runs, rows, top, bottom)
    return _wider(_ratio(tops, bottoms), stats.share_interval(int(tops.sum()), int(bottoms.sum())))


def _rate(runs: pl.DataFrame) -> Estimate | Undefined:
    from scipy.special import gammaincinv

    alarms, hours = _by_seed(runs, runs, "false_alarms", "unlabelled_hours")
    if isinstance(found := _ratio(alarms, hours), Undefined):
        return found
    count = alarms.sum()
    low, high = gammaincinv(count, 0.025) if count else 0.0, gammaincinv(count + 1, 0.975)
    return _wider(found, Estimate(found.value, low / hours.sum(), high / hours.sum()))


def _wider(found: Estimate | Undefined, exact: Estimate | Undefined) -> Estimate | Undefined:
    """Resampling cannot see what never happened, so the exact interval is a floor."""
    if isinstance(found, Undefined) or isinstance(exact, Undefined):
        return found
    ends = [end for each in (found, exact) for end in (each.low, each.high) if end is not None]
    return Estimate(found.value, float(min(ends)), float(max(ends)))
