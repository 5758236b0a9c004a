"""What the paper says of mini flash crashes."""

from collections.abc import Iterator

import numpy as np

from orderlab.measures.mini_crashes import SIGMAS
from orderlab.studies.gao2024.experiments import MINI, MINI_INTERVALS, MINI_LIMITS, MINI_MAKERS
from orderlab.workflows.replicate import checks
from orderlab.workflows.replicate.study import Cells, Finding


def _near_a_breach(runs: Cells) -> Iterator[checks.Check]:
    yield checks.above("in", checks.share(runs["largest_near_breach"] >= 60), 0.1, "fraction")
    yield checks.shown("largest event", checks.median(runs["largest_event"]), "bp")


def _fewer_makers(runs: Cells) -> checks.Check:
    few, many = (runs.at(makers=count)["fixed_events_4sd"] for count in (5, 20))
    return checks.higher("events with 5 makers and with 20:", few, many)


def _rarer(runs: Cells) -> Iterator[checks.Check]:
    for k in SIGMAS:
        yield checks.correlated(f"{k} sigma:", runs["maker_limit"], runs[f"events_{k}sd"], -1)


def _hump(runs: Cells) -> Iterator[checks.Check]:
    for k in (3, 4):
        first, *inner, last = (at[f"amplitude_{k}sd"] for at in runs.by("maker_limit").values())
        peak = max(inner, key=lambda sizes: float(np.nanmedian(sizes)))
        yield checks.higher(f"{k} sigma, peak and lowest limit", peak, first, "bp")
        yield checks.higher("and highest", peak, last, "bp")


def _unaffected(runs: Cells, metric: str) -> Iterator[checks.Check]:
    """For each threshold, the setting whose mean is furthest from that at 100 steps."""
    for k in SIGMAS:
        at = {steps: each[f"{metric}_{k}sd"] for steps, each in runs.by("value_interval").items()}
        worst = max(at, key=lambda steps: abs(np.nanmean(at[steps]) / np.nanmean(at[100]) - 1))
        ratio = checks.ratio_of_means(at[worst], at[100])
        yield checks.within(f"{k} sigma, ratio at {worst} to 100 steps", ratio, 0.8, 1.2)


_PINNED = (
    "A round every step or ten pins the price to the value, so large events are fewer and "
    "smaller. At one step sigma shrinks too, so more small ones count."
)
FINDINGS = [
    Finding(
        "G18",
        "Makers passing inventory on make a mini crash",
        "80 bp in 9 s",
        "A tenth of the runs have an event of 60 bp or more within 60 s of a limit breach",
        MINI,
        _near_a_breach,
    ),
    Finding(
        "G19",
        "Fewer makers give more mini crashes",
        "stated, with no figure",
        "At a fixed sigma there are more 4-sigma events with 5 makers than with 20",
        MINI_MAKERS,
        _fewer_makers,
        reason="With 5 makers there are more small events and the largest is larger, but 4-sigma "
        "events are no more common.",
    ),
    Finding(
        "G20",
        "Mini crashes get rarer as the inventory limit rises",
        "Fig. 12a",
        "Spearman's correlation is below 0 for 2, 3 and 4 sigma",
        MINI_LIMITS,
        _rarer,
        reason="Breaches get rarer, but events are as common in runs with no breach at all.",
    ),
    Finding(
        "G21",
        "Their amplitude rises, then falls, with the limit",
        "Fig. 13a",
        "For 3 and 4 sigma, an inner limit is higher than both ends",
        MINI_LIMITS,
        _hump,
    ),
    Finding(
        "G22",
        "How often fundamental traders act does not affect their number",
        "Fig. 12b",
        "Every mean is within 20% of that at 100 steps",
        MINI_INTERVALS,
        lambda runs: _unaffected(runs, "events"),
        reason=_PINNED,
    ),
    Finding(
        "G23",
        "Nor does it affect their amplitude",
        "Fig. 13b",
        "Every mean is within 20% of that at 100 steps",
        MINI_INTERVALS,
        lambda runs: _unaffected(runs, "amplitude"),
        reason=_PINNED,
    ),
]
