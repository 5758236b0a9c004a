"""Chapter 7: when to clear."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from orderlab.studies.liu2024 import experiments
from orderlab.workflows.replicate.checks import (
    Check,
    alike,
    below,
    clear_of_zero,
    correlated,
    every,
    exceeds,
    mean,
    shown,
)
from orderlab.workflows.replicate.study import Cells, Finding

_ORDERS = {
    "efficiency": ("DCM", "CACM", "CDA"),
    "volume": ("DCM", "CACM", "CDA"),
    "quoted_spread": ("CDA", "DCM", "CACM"),
    "sharp_share": ("DCM", "CDA", "CACM"),
    "largest_move": ("CDA", "DCM", "CACM"),
}


def _settings(runs: Cells) -> list[Cells]:
    """The runs for each number of traders and each reversion."""
    return [cell for each in runs.by("count").values() for cell in each.by("reversion").values()]


def _race(runs: Cells) -> Iterator[Check]:
    at = {market: cell["speed_advantage"] for market, cell in runs.by("market").items()}
    yield clear_of_zero("CDA", mean(at["CDA"]), 1)
    yield from (shown(market, mean(at[market])) for market in ("DCM", "RCM"))
    yield exceeds("CDA less DCM", at["CDA"], at["DCM"])
    rise = exceeds("RCM less DCM", at["RCM"], at["DCM"])
    yield replace(rise, holds=not rise.holds)


def _interval(runs: Cells) -> Iterator[Check]:
    for count, cell in runs.at(reversion=0.2).by("count").items():
        continuous = cell.at(market="CDA")["efficiency"]
        calls = {n: each["efficiency"] for n, each in cell.at(market="DCM").by("interval").items()}
        best = max(calls, key=lambda interval: calls[interval].mean())
        name = f"N = {count}: CDA {continuous.mean():.3f}, and every {best} orders adds"
        yield exceeds(name, calls[best], continuous)
        yield clear_of_zero(f"every {max(calls)} adds", mean(calls[max(calls)] - continuous), -1)


def _random(runs: Cells) -> Iterator[Check]:
    pairs = [
        (runs.at(label), runs.at({**label, "market": "DCM"}))
        for label in runs.at(market="RCM").labels
        if label["interval"] <= 4
    ]
    gaps = (alike("", random["efficiency"] - fixed["efficiency"], 0.02) for random, fixed in pairs)
    yield every("efficiency is alike", gaps)
    for metric in ("volume", "quoted_spread"):
        shares = [(a[metric] - b[metric]) / b[metric].mean() for a, b in pairs]
        yield every(f"{metric} is alike", (alike("", each, 0.05, "fraction") for each in shares))
    calls = runs.at(market="DCM", reversion=0.2).by("count").values()
    trends = (correlated("", each["interval"], each["quoted_spread"], -1) for each in calls)
    yield every("spread with interval", trends)


def _sharp(runs: Cells) -> Iterator[Check]:
    call, continuous = (runs.at(market=market)["sharp_share"] for market in ("DCM", "CDA"))
    yield from (shown("DCM", mean(call), "fraction"), shown("CDA", mean(continuous), "fraction"))
    yield exceeds("difference", call, continuous, "fraction")


def _stability(runs: Cells) -> Iterator[Check]:
    def efficiency(market: str) -> list[np.ndarray]:
        where = {"market": market, "interval": 0 if market == "CDA" else 4}
        return [cell.at(where)["efficiency"] for cell in _settings(runs)]

    stable = efficiency("SACM")
    pairs = zip(stable, efficiency("CDA"), strict=True)
    yield every("SACM less CDA", (exceeds("", *pair) for pair in pairs))
    pairs = zip(stable, efficiency("DCM"), strict=True)
    yield every("less DCM", (alike("", own - fixed, 0.08) for own, fixed in pairs))
    locked = runs.at(market="SACM", interval=4)["locked"]
    yield shown("locked runs", float(locked.mean()), "fraction")


def _extreme(runs: Cells) -> Iterator[Check]:
    at = {market: np.abs(cell["event_move"]) for market, cell in runs.by("market").items()}
    yield every("change in", (shown(name, mean(each), "fraction") for name, each in at.items()))
    own = at.pop("EVACM")
    yield every("above EVACM:", (exceeds(name, each, own, "fraction") for name, each in at.items()))


def _combined(runs: Cells) -> Iterator[Check]:
    for metric, order in _ORDERS.items():
        values = [runs.at(market=market)[metric] for market in order]
        listed = ", ".join(f"{m} {np.nanmean(v):.4g}" for m, v in zip(order, values, strict=True))
        ranked = every("", (exceeds("", *pair) for pair in pairwise(values)))
        yield replace(ranked, text=f"{metric} {listed}")
    largest = float(np.nanmax(runs.at(market="CACM")["largest_move"]))
    yield below("the CACM's largest in any run", largest, 0.1 + 1e-12, "fraction")


_finding = partial(Finding, preset="chapter 7")
_large_shocks = partial(Finding, preset="chapter 7, large shocks")
_BEST_INTERVAL = _finding(
    "L27",
    "A moderate interval beats the continuous market, and a long one does not",
    "charts of efficiency by interval",
    "At r = 0.2 and each N, some interval is more efficient than the CDA and the longest is less",
    experiments.TRUTHFUL,
    _interval,
)
FINDINGS = [
    _large_shocks(
        "L26",
        "Call auctions cut a fast trader's advantage",
        "large in the CDA, much less in the DCM, less again in the RCM",
        "It is above 0 in the CDA and above the DCM's; the RCM's is not above the DCM's",
        experiments.RACE,
        _race,
    ),
    _BEST_INTERVAL,
    replace(_BEST_INTERVAL, uses=experiments.STRATEGIC, preset="chapter 7, at equilibrium"),
    _finding(
        "L28",
        "Random and fixed intervals perform alike, and longer ones narrow the spread",
        "charts by interval",
        "Up to 4 orders, efficiency is within 0.02, volume and spread within 5%; the spread falls",
        experiments.TRUTHFUL,
        _random,
    ),
    _large_shocks(
        "L29",
        "A call market has more sharp movements",
        "28.7% against 4.3%",
        "The DCM's share is above the CDA's",
        experiments.SHARP,
        _sharp,
    ),
    _finding(
        "L30",
        "Waiting for a stable price keeps efficiency high",
        "a chart of efficiency",
        "In each of four cells the SACM is above the CDA and within 0.08 of the DCM",
        experiments.TRUTHFUL,
        _stability,
    ),
    _large_shocks(
        "L31",
        "Clearing on extreme volume softens a very large order",
        "DCM 32%, RCM 35%, CVACM 41%, EVACM 21%",
        "The size of the EVACM's price change is below each of the others",
        experiments.EXTREME,
        _extreme,
    ),
    _finding(
        "L32",
        "The combined auction keeps most of the efficiency and ends sharp movements",
        "CDA, DCM, CACM: efficiency 0.636, 0.811, 0.762; volume 763, 927, 826; spread 135, 96, 67; "
        "sharp 4.3%, 28.7%, 0; largest 62%, 35%, 10%",
        "Each metric has the thesis's order, and no change in the CACM is over 10%",
        experiments.COMBINED,
        _combined,
    ),
]
