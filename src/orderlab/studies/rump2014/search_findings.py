"""The findings that rest on the searches, or on draws like their first generation."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import polars as pl

from orderlab.stats import spearman
from orderlab.stats.series import Floats
from orderlab.studies.rump2014.experiments import CRASH_OVERSHOOT
from orderlab.studies.rump2014.judges import higher
from orderlab.studies.rump2014.searches import D3, D9, D10, D10_DRAWS, D11, D11_DRAWS, SearchRuns
from orderlab.studies.rump2014.sweep_findings import as_run
from orderlab.undefined import Undefined
from orderlab.workflows.replicate import checks

CROWDING = pl.col("chartists") / 52
SPEED = pl.col("maker_latency") / pl.col("chartist_latency")
_CRASHED = (pl.col("overshoot") > CRASH_OVERSHOOT).fill_null(False)


def _column(runs: pl.DataFrame, what: str | pl.Expr) -> Floats:
    return runs.select(what).to_series().cast(pl.Float64).to_numpy()


def _trade_off(draws: SearchRuns) -> Iterator[checks.Check]:
    for metric, paper in (("flicker", 0.85), ("response_time", -0.54)):
        both = (_column(draws.runs, name) for name in ("overshoot", metric))
        yield checks.near(
            f"with {metric.replace('_', ' ')}", checks.correlation(*both), paper, 0.15
        )


def _crowded(draws: SearchRuns) -> Iterator[checks.Check]:
    crashes = draws.runs.filter(_CRASHED)
    name = f"{crashes.height} crashes, or"
    yield checks.above(name, checks.share(_column(draws.runs, _CRASHED)), 20 / 1500, "fraction")
    yield checks.above(
        "at a ratio of 4 or more", checks.share(_column(crashes, CROWDING >= 4)), 0.9, "fraction"
    )


def _faster(draws: SearchRuns) -> Iterator[checks.Check]:
    crashed, speed = _column(draws.runs, _CRASHED), _column(draws.runs, SPEED)
    ratio = checks.joint(
        lambda c, s: c[s > 1].sum() / (s > 1).sum() * (s < 1).sum() / c[s < 1].sum(), crashed, speed
    )
    yield checks.within("ratio", ratio, 2, 8)
    for who, chosen in (("chartists", speed > 1), ("makers", speed < 1)):
        yield checks.Check(f"{crashed[chosen].sum():.0f} of {chosen.sum()} with faster {who}", True)


def _rare(d10: SearchRuns, d11: SearchRuns) -> Iterator[checks.Check]:
    yield checks.below("D10", checks.share(_column(d10.runs, _CRASHED)), 0.005, "fraction")
    yield checks.within("D11", checks.share(_column(d11.runs, _CRASHED)), 0.01, 0.1, "fraction")


def _moved(search: SearchRuns, name: str, up: bool) -> checks.Check:
    first, last = (_column(runs, name) for runs in (search.first, search.last))
    label = name.replace("_", " ") + (", last and first:" if up else ", first and last:")
    return checks.provisional(higher(label, last, first) if up else higher(label, first, last))


def _calm_and_slow(search: SearchRuns) -> Iterator[checks.Check]:
    for name in ("overshoot", "flicker", "settling_time"):
        yield _moved(search, name, up=False)
    for name in ("response_time", "makers", "chartist_latency", "maker_latency"):
        yield _moved(search, name, up=True)


def _final(search: SearchRuns, name: str) -> float:
    return float(_column(search.last, name).mean())


def _slower_chartists(*searches: SearchRuns) -> Iterator[checks.Check]:
    held = 0
    for search in searches:
        chartists, makers = (_final(search, f"{who}_latency") for who in ("chartist", "maker"))
        calmer = _moved(search, "overshoot", up=False)
        held += chartists > makers and calmer.holds
        yield checks.Check(f"latencies {chartists:.0f} and {makers:.0f}, {calmer.text}", True)
    yield checks.provisional(checks.above("searches that meet it:", held, 2))


def _few_chartists(search: SearchRuns) -> Iterator[checks.Check]:
    yield checks.provisional(checks.below("final mean chartists", _final(search, "chartists"), 50))
    yield _moved(search, "overshoot", up=False)


def _removed(search: SearchRuns) -> Iterator[checks.Check]:
    left = _final(search, "chartists") / _column(search.first, "chartists").mean()
    yield checks.provisional(checks.below("chartists left", left, 1 / 3, "fraction"))
    yield checks.shown("makers at first", checks.mean(_column(search.first, "makers")))
    yield checks.shown("and at last", _final(search, "makers"))


def _groups(d10: SearchRuns, d11: SearchRuns) -> Iterator[checks.Check]:
    for name, search, key in (("D10", d10, "makers"), ("D11", d11, "chartists")):
        groups = {row["group"]: row for row in search.behaviour.groups.to_dicts()}
        odd = sum(groups[group]["count"] for group in ("F1", "F2", "F3"))
        rows = np.arange(search.runs.height)
        yield checks.provisional(
            checks.below(f"{name}: F1 to F3 hold", checks.share(rows < odd), 0.01, "fraction")
        )
        calm, wild = (groups[group][f"{key}_mean"] for group in ("F4", "F6"))
        if calm is None or wild is None:
            yield checks.nothing_to_judge("F4 or F6 is empty")
        else:
            counts = f"{groups['F4']['count']} and {groups['F6']['count']} runs"
            holds = wild < calm if key == "makers" else wild > calm
            yield checks.Check(
                f"{key} {calm:.0f} in F4 and {wild:.0f} in F6 ({counts})", holds, holds
            )


def _clusters(d10: SearchRuns, d11: SearchRuns) -> Iterator[checks.Check]:
    for name, search, key, sign in (
        ("D10", d10, "makers", -1),
        ("D10", d10, "chartist_latency", -1),
        ("D11", d11, "chartists", 1),
    ):
        means = search.behaviour.clusters.filter(pl.col("cluster").str.starts_with("C"))
        found = spearman(means["overshoot_mean"], means[f"{key}_mean"])
        value = found if isinstance(found, Undefined) else found.estimate
        label = f"{name}, {key.replace('_', ' ')}"
        yield checks.provisional(
            checks.above(label, value, 0.7) if sign > 0 else checks.below(label, value, -0.7)
        )


def _ratios(draws: SearchRuns) -> Iterator[checks.Check]:
    bands = [draws.runs.filter(CROWDING.floor() == band) for band in range(6)]
    steps = {f"band {band}:": pair for band, pair in enumerate(pairwise(bands), 1)}
    steps["faster chartists:"] = draws.runs.filter(SPEED < 1), draws.runs.filter(SPEED > 1)
    for name, (low, high) in steps.items():
        rise = checks.difference(_column(low, "overshoot"), _column(high, "overshoot"))
        yield checks.above(f"{name} overshoot up", rise, 0)
        fall = checks.difference(_column(high, "response_time"), _column(low, "response_time"))
        yield checks.above("response down", fall, 0)


FINDINGS = [
    as_run(
        "R12",
        "Speed trades against stability",
        "overshoot correlates 0.85 with flicker, -0.54 with response time",
        "Over D10's first-generation draws, each correlation is within 0.15",
        D10_DRAWS,
        _trade_off,
    ),
    as_run(
        "R15",
        "Crashes need four chartists or more to a maker",
        "stated in section 15",
        "Over D11's draws, 20 in 1,500 crash, and 90% of those are at a ratio of 4 or more",
        D11_DRAWS,
        _crowded,
    ),
    as_run(
        "R16",
        "Crashes are commoner when chartists are faster than makers",
        "four times as many",
        "Over D11's draws, the ratio of the two rates is from 2 to 8",
        D11_DRAWS,
        _faster,
    ),
    as_run(
        "R17",
        "Crashes are rare",
        "none in D10, 2% in D11",
        "Under 0.5% of D10's draws crash, and 1% to 10% of D11's",
        (D10_DRAWS, D11_DRAWS),
        _rare,
    ),
    as_run(
        "R19",
        "The search D10 ends calm and slow",
        "about 140 makers, at a latency of 80 to the chartists' 130",
        "From first generation to last, overshoot, flicker and settling time are lower; "
        "response time, makers and both latencies are higher",
        D10,
        _calm_and_slow,
    ),
    as_run(
        "R20",
        "The search D9 makes chartists slower than makers",
        "stated in section 11.2",
        "In two of three searches, chartists end with the higher mean latency and overshoot falls",
        D9,
        _slower_chartists,
    ),
    as_run(
        "R21",
        "The search D11 favours few chartists",
        "stated in section 11.3",
        "It ends with a mean of under 50 chartists, and lower overshoot",
        D11,
        _few_chartists,
    ),
    as_run(
        "R22",
        "The search D3 removes fast traders",
        "stated in section 10",
        "It ends with under a third of the chartists that it began with",
        D3,
        _removed,
    ),
    as_run(
        "R23",
        "Runs that overshoot and settle late (F6) have fewer makers and more chartists than F4",
        "makers 127 and 67; chartists 19 and 154; F1 to F3 empty",
        "F1 to F3 hold under 1% of runs; F6 has fewer makers in D10 and more chartists in D11",
        (D10, D11),
        _groups,
    ),
    as_run(
        "R24",
        "Clusters with more overshoot have fewer makers, and faster and more chartists",
        "Tables 12 and 13",
        "Spearman's correlation over cluster means is -0.7 or less in D10, 0.7 or more in D11",
        (D10, D11),
        _clusters,
    ),
    as_run(
        "R25",
        "More or faster chartists, against the makers, make a quicker and less stable market",
        "Fig. 34",
        "Over D11's draws, mean overshoot rises and response time falls with each unit of "
        "chartists to a maker, and when chartists are the faster",
        D11_DRAWS,
        _ratios,
    ),
]
