"""How the sweeps are judged."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from orderlab.stats.series import Floats
from orderlab.studies.rump2014 import experiments as grids
from orderlab.studies.rump2014.searches import SearchRuns
from orderlab.workflows.replicate import checks
from orderlab.workflows.replicate.checks import (
    Check,
    Value,
    above,
    below,
    clear_of_zero,
    correlation,
    joint,
    mean,
    near,
    ratio_of_means,
    share,
    shown,
)
from orderlab.workflows.replicate.study import Cells

_LAST_STEP = 90_000


def higher(name: str, values: Floats, than: Floats) -> Check:
    return checks.higher(name, values, than, level=0.01)


def falls(runs: Cells, key: str, *metrics: str) -> Iterator[Check]:
    """Each metric is higher at the key's first value than at its second."""
    first, second = runs.by(key).values()
    for metric in metrics:
        yield higher(metric.replace("_", " "), first[metric], second[metric])


def _settled(runs: Cells) -> NDArray[np.bool_]:
    return runs["settling_time"] < grids.SETTLED_BY


def _crashed(runs: Cells, metric: str = "overshoot") -> Value:
    """As in the thesis, a rally counts too, unless the metric is for one side."""
    return share(runs[metric] > grids.CRASH_OVERSHOOT)


def _by_side(name: str, runs: Cells) -> Check:
    falls, rallies = (
        checks.written(_crashed(runs, f"overshoot_{side}"), "fraction")
        for side in ("below", "above")
    )
    return Check(f"{name} {falls} crash downwards and {rallies} rally", True)


def calm(runs: Cells) -> Check:
    return above("in", share(_settled(runs) & (runs["overshoot"] <= 1)), 0.95, "fraction")


def damping(runs: Cells) -> Iterator[Check]:
    yield from falls(runs, "makers", "overshoot", "flicker")
    few, many = (at["overshoot"] for at in runs.by("makers").values())
    yield below("ratio of mean overshoots", ratio_of_means(many, few), 0.5)


def slowing(runs: Cells) -> Iterator[Check]:
    few, many = (at["response_time"] for at in runs.by("makers").values())
    yield higher("response time", many, few)
    yield checks.within("ratio of means", ratio_of_means(many, few), 1.2, 2.2)


def settling(runs: Cells, calmest: Cells) -> Iterator[Check]:
    yield from falls(runs, "makers", "settling_time")
    yield above("settled in the calmest cluster", share(_settled(calmest)), 0.8, "fraction")


def quickening(runs: Cells) -> Iterator[Check]:
    times = [runs.at(chartists=count)["response_time"] for count in (0, 100, 200)]
    yield higher("none and 100:", times[0], times[1])
    yield higher("100 and 200:", times[1], times[2])
    excess = joint(lambda a, b, c: (a - b).mean() - (b - c).mean(), *times)
    yield above("first step less second", excess, 0)


def unsettling(runs: Cells) -> Iterator[Check]:
    for metric in ("overshoot", "flicker"):
        for few, many in pairwise((50, 100, 200)):
            lower, upper = (runs.at(chartists=count)[metric] for count in (few, many))
            yield higher(f"{metric} at {many} and {few}:", upper, lower)


def rarely_stable(runs: Cells) -> Iterator[Check]:
    yield above("settled at 25:", share(_settled(runs.at(chartists=25))), 0.8, "fraction")
    yield below("at 100:", share(_settled(runs.at(chartists=100))), 0.2, "fraction")


def faster_chartists(runs: Cells) -> Iterator[Check]:
    yield from falls(runs, "chartist_latency", "overshoot", "flicker")
    fast, slow = (at["response_time"] for at in runs.by("chartist_latency").values())
    yield higher("response time, slow and fast:", slow, fast)


def faster_makers(runs: Cells) -> Check:
    fast, slow = (at["response_time"] for at in runs.by("maker_latency").values())
    return higher("response time", *(np.nan_to_num(each, nan=_LAST_STEP) for each in (fast, slow)))


def latency_needs_many(many_makers: Cells, few_makers: Cells, chartists: Cells) -> Iterator[Check]:
    crowds = chartists.at(chartists=300), chartists.at(chartists=25)
    for who, metric, pair in (
        ("maker", "flicker", (many_makers, few_makers)),
        ("chartist", "overshoot", crowds),
    ):
        samples = [at[metric] for runs in pair for at in runs.by(f"{who}_latency").values()]
        excess = joint(lambda a, b, c, d: abs((a - b).mean()) - abs((c - d).mean()), *samples)
        yield clear_of_zero(f"extra effect of many {who}s' latency on {metric}", excess, 1)


def levels(runs: Cells) -> Iterator[Check]:
    for (name, levels), sample in zip(grids.CLUSTER_LEVELS.items(), runs.samples, strict=True):
        overshoot, flicker, response = levels
        for label, metric, level, margin in (
            (f"{name}:", "overshoot", overshoot, 2),
            ("flicker", "flicker", flicker, 0.25 * flicker),
            ("response", "response_time", response, 0.15 * response),
        ):
            yield near(label, mean(sample[metric]), level, margin)


def needs_both(crashes: Cells, chartists: Cells, thawed: Cells, slow: Cells) -> Iterator[Check]:
    yield above("with both", _crashed(crashes.at(makers=52)), 0.5, "fraction")
    yield below("without makers", _crashed(crashes.at(makers=0)), 0, "fraction")
    yield below("without chartists", _crashed(chartists.at(chartists=0)), 0, "fraction")
    yield _by_side("with both,", crashes.at(makers=52))
    yield _by_side("with a true moving average over 5,000 steps,", thawed)
    yield _by_side("over 15,000,", slow)


def text_crashes(runs: Cells, slow: Cells) -> Iterator[Check]:
    yield above("with both", _crashed(runs), 0.5, "fraction")
    yield _by_side("with an average over 15,000 steps,", slow)
    yield shown("overshoot", mean(runs["overshoot"]))


def overvaluation(runs: Cells, draws: SearchRuns) -> Iterator[Check]:
    fast, slow = (at["reached"] == 0 for at in runs.by("maker_latency").values())
    yield above("never reached at 10:", share(fast), 0.25, "fraction")
    yield below("at 100:", share(slow), 0.05, "fraction")
    yield shown("ending above the value by", mean(runs.at(maker_latency=10)["final_gap"][fast]))
    stuck = draws.runs.filter(reached=0).select("makers", "maker_latency")
    if stuck.height > 2:
        yield shown(f"correlation over {stuck.height} such random draws", correlation(*stuck))
