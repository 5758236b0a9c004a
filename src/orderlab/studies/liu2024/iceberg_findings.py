"""Chapter 6: a large order, shown or hidden."""

from collections.abc import Iterator
from functools import partial
from math import ceil

import numpy as np

from orderlab.stats.series import Floats
from orderlab.studies.liu2024 import experiments
from orderlab.studies.liu2024.experiments import MARKETS, PEAKS, SIZES
from orderlab.studies.liu2024.judging import weight
from orderlab.workflows.replicate.checks import Check, above, below, every, exceeds, mean, shown
from orderlab.workflows.replicate.study import Cells, Finding

_UNSOLD = "iceberg.unfilled_share"
_BEST_REPLIES = {"CDA": ("I1", "I1", "I1", "I4"), "FCM": ("I4", "I4", "I1", "I4")}


def _pooled(runs: Cells, metric: str) -> Floats:
    """The mean over cells for each seed, since the cells share their seeds."""
    pooled: Floats = np.mean([sample[metric] for sample in runs.samples], axis=0)
    return pooled


def _matched(runs: Cells, metric: str) -> list[tuple[Floats, Floats]]:
    """Each cell of the call market, with its twin in the continuous one."""
    calls = runs.at(market="FCM")
    return [(own[metric], runs.at(label, market="CDA")[metric]) for label, own in calls]


def _speculators(runs: Cells) -> Iterator[Check]:
    small = weight(runs.at(market="CDA", quantity=5, peak_ratio=0.1), "S")
    large = weight(runs.at(market="CDA", quantity=20, peak_ratio=1.0), "S")
    yield above(f"CDA: from {small:.2f} to {large:.2f}, by", large - small, 0.1)
    yield shown("FCM, on average", float(runs.at(market="FCM")["weight.S"].mean()))


def _efficiency(runs: Cells) -> Iterator[Check]:
    yield every("the FCM leads", (exceeds("by", *pair) for pair in _matched(runs, "efficiency")))
    for market in MARKETS:
        levels = [float(each["efficiency"].mean()) for each in runs.at(market=market).samples]
        name = f"{market} {min(levels):.3f} to {max(levels):.3f}, a range of"
        spread = max(levels) - min(levels)
        yield (below(name, spread, 0.03) if market == "FCM" else shown(name, spread))


def _hiding(runs: Cells) -> Check:
    hidden, plain = (_pooled(runs.at(market="CDA", peak_ratio=r), "efficiency") for r in (0.1, 1.0))
    return exceeds("hidden less shown", hidden, plain)


def _unsold(runs: Cells) -> Iterator[Check]:
    def unsold(**where: object) -> Floats:
        return _pooled(runs.at(where), _UNSOLD)

    yield exceeds("20 units less 5", unsold(quantity=20), unsold(quantity=5))
    call, continuous = np.mean(_matched(runs, _UNSOLD), axis=0)
    yield exceeds("CDA less FCM", continuous, call)
    gains = (
        exceeds("", unsold(**cell, peak_ratio=1.0), unsold(**cell, peak_ratio=0.1))
        for cell in ({"market": "CDA", "quantity": size} for size in (10, 15))
    )
    yield every("shown less hidden", gains)
    yield shown("the most in any cell", max(float(each[_UNSOLD].mean()) for each in runs.samples))


def _best_reply(runs: Cells) -> Iterator[Check]:
    for market, replies in _BEST_REPLIES.items():
        checks = []
        for size, cell in runs.at(market=market).by("quantity").items():
            reply = replies[SIZES.index(size)]
            # At small sizes two ratios round to the same peak.
            rivals = [n for n in PEAKS if ceil(PEAKS[n] * size) != ceil(PEAKS[reply] * size)]
            best = max((cell[f"payoff.{name}"] for name in rivals), key=np.mean)
            checks.append(exceeds(f"{reply} at {size}", cell[f"payoff.{reply}"], best))
        yield every(f"{market}, lead of", checks)
    yield shown("payoff of I4 at 20 units in the FCM", mean(cell["payoff.I4"]))


_finding = partial(Finding, preset="chapter 6")
FINDINGS = [
    _finding(
        "L21",
        "A large visible order draws speculators in the continuous market",
        "their share grows with size and peak; about half in the FCM",
        "Their share at 20 units all shown exceeds that at 5 units mostly hidden by 0.1",
        experiments.ICEBERGS,
        _speculators,
    ),
    _finding(
        "L22",
        "With a large order the call market is more efficient, whatever the order",
        "FCM 0.910-0.934; CDA 0.776-0.881",
        "The FCM leads in each cell, and its range is under 0.03",
        experiments.ICEBERGS,
        _efficiency,
    ),
    _finding(
        "L23",
        "Hiding the order helps efficiency in the continuous market",
        "by 0.016 to 0.089",
        "The difference, pooled over sizes, is above 0",
        experiments.ICEBERGS,
        _hiding,
    ),
    _finding(
        "L24",
        "More of a larger order stays unsold; a call market and hiding help",
        "CDA 0, 0.27, 0.48, 0.53; hidden 0, 0, 0.39, 0.60; FCM 0, 0, 0.09, 0.16",
        "The unsold share rises with size, is lower in the FCM, and lower hidden at 10 and 15",
        experiments.ICEBERGS,
        _unsold,
    ),
    _finding(
        "L25",
        "The seller should hide in the continuous market and show in the call market",
        "by size: CDA I1, I1, I1, I4; FCM I4, I4, I1, I4",
        "The thesis's reply beats the best other one at the two-role equilibrium",
        experiments.HIDING,
        _best_reply,
    ),
]
