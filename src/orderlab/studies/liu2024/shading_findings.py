"""Chapter 4: how much to shade, in continuous and call markets."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from orderlab.stats.series import Floats
from orderlab.studies.liu2024 import experiments
from orderlab.studies.liu2024.experiments import MARKETS, REVERSIONS
from orderlab.studies.liu2024.judging import weight
from orderlab.studies.liu2024.labels import SHADES
from orderlab.workflows.replicate.checks import (
    Check,
    above,
    below,
    clear_of_zero,
    correlated,
    every,
    exceeds,
    falling,
    mean,
    near,
    share,
    shown,
)
from orderlab.workflows.replicate.study import Cells, Finding

_PURE_EFFICIENCY = {
    0.8: (0.818, 0.831, 0.626, 0.561),
    0.5: (0.821, 0.819, 0.609, 0.542),
    0.2: (0.820, 0.822, 0.639, 0.560),
}
_VOLUMES = (3221, 2 * 1218, 2 * 950, 2 * 830)
_EQUILIBRIUM_EFFICIENCY = {"FCM": (0.950, 0.948, 0.947), "CDA": (0.824, 0.844, 0.835)}


def _pure_efficiency(runs: Cells) -> Iterator[Check]:
    at = {r: [runs.at(reversion=r, strategy=s)["efficiency"] for s in SHADES] for r in REVERSIONS}
    for r, values in at.items():
        levels = zip(values, _PURE_EFFICIENCY[r], strict=True)
        yield every(f"r = {r}:", (near("", mean(own), paper, 0.05) for own, paper in levels))
    pairs = [(values[a], values[b]) for values in at.values() for a, b in ((0, 2), (1, 2), (2, 3))]
    yield every("the order holds", (exceeds("by", *pair) for pair in pairs))


def _pure_volume(runs: Cells) -> Iterator[Check]:
    cells = [runs.at(reversion=0.8, strategy=name) for name in SHADES]
    volumes = [cell["volume"] for cell in cells]
    levels = zip(volumes, _VOLUMES, strict=True)
    yield every("volume", (near("", mean(own), paper, 0.2 * paper) for own, paper in levels))
    yield every("falling by", (exceeds("", *pair) for pair in pairwise(volumes)))
    yield every("surplus", (shown("", float(cell["surplus"].mean())) for cell in cells))


def _call_market(runs: Cells) -> Iterator[Check]:
    at = {market: list(runs.at(market=market).by("reversion").values()) for market in MARKETS}
    yield every("S1's weight", (above("", weight(cell, "S1"), 0.9) for cell in at["FCM"]))
    for market, papers in _EQUILIBRIUM_EFFICIENCY.items():
        levels = zip(at[market], papers, strict=True)
        checks = (near("", mean(cell["efficiency"]), paper, 0.05) for cell, paper in levels)
        yield every(market, checks)
    gaps = [a["efficiency"] - b["efficiency"] for a, b in zip(at["FCM"], at["CDA"], strict=True)]
    yield every("gap", (above("", mean(gap), 0.05) for gap in gaps))


def _mixing(runs: Cells) -> Iterator[Check]:
    cells = runs.at(market="CDA").by("reversion").values()
    for names, least in ((("S1", "S2"), 0.95), (("S1",), 0.05), (("S2",), 0.05)):
        checks = (above("", weight(cell, *names), least) for cell in cells)
        yield every(f"weight of {' and '.join(names)}", checks)


def _halves(runs: Cells) -> Iterator[Check]:
    def lead(own: str, rival: str, r: float) -> Floats:
        cell = runs.at(strategy=own, rival=rival, reversion=r)
        others = cell["rivals.surplus"]
        return (cell["background.surplus"] - others) / float(others.mean())

    for own, rival in ((own, rival) for own in ("S1", "S2") for rival in ("S3", "S4")):
        leads = (clear_of_zero("", mean(lead(own, rival, r)), 1, "fraction") for r in REVERSIONS)
        yield every(f"{own} over {rival}", leads)
    leads = (shown("", float(lead("S1", "S2", r).mean()), "fraction") for r in REVERSIONS)
    yield every("S1 over S2", leads)


def _utilities(runs: Cells) -> Iterator[Check]:
    for market in MARKETS:
        cells = runs.at(market=market).by("utility")
        at = {name: weight(cell, "S1") for name, cell in cells.items()}
        shift = max(abs(at[name] - at["linear"]) for name in ("cara", "iara", "dara"))
        listed = ", ".join(f"{name} {value:.2f}" for name, value in at.items())
        yield Check(f"{market}: {listed}", shift > 0.15)


def _winning(runs: Cells, solved: Cells) -> Iterator[Check]:
    for market in MARKETS:
        for rival in SHADES:
            checks = []
            for r in REVERSIONS:
                # Against itself a strategy wins by the toss of a coin; the thesis leaves that out.
                if weight(solved.at(market=market, reversion=r), rival) < 0.95:
                    cell = runs.at(market=market, reversion=r, rival=rival)
                    wins = share(cell["background.surplus"] >= cell["rivals.surplus"])
                    checks.append(above("", wins, 0.901 if rival > "S2" else 0.5, "fraction"))
            yield from [every(f"{market} against {rival}", checks)] if checks else []


def _scatter(runs: Cells) -> Iterator[Check]:
    base, usual = runs.at(count=20, reversion=0.8), runs.at(count=40)["steps"][0]
    lengths = sorted(set(base["steps"]))

    def variance(market: str, steps: int) -> float:
        return float(base.at(market=market, steps=steps)["weight.S1"].var(ddof=1))

    for name, less, more in (
        ("FCM and CDA", variance("FCM", usual), variance("CDA", usual)),
        ("longest and shortest runs", variance("CDA", lengths[-1]), variance("CDA", lengths[0])),
    ):
        text = f"variance of S1's weight, {name}: {less:.2g} and {more:.2g}"
        yield falling(text, (more, less))
    crowds = runs.at(market="CDA", steps=usual, reversion=0.8)
    yield correlated("S2's weight with N", crowds["count"], crowds["weight.S2"], 1)


def _each_step(runs: Cells, solved: Cells) -> Iterator[Check]:
    call, continuous = (runs.at(market=market)["efficiency"] for market in ("FCM", "CDA"))
    yield exceeds("FCM less CDA", call, continuous)
    for market in MARKETS:
        cells = [{"market": market, "reversion": r} for r in REVERSIONS]
        gaps = [runs.at(at)["efficiency"] - solved.at(at)["efficiency"].mean() for at in cells]
        checks = (near("", mean(gap), 0, 0.05) for gap in gaps)
        yield every(f"{market} less its usual value", checks)


def _generalised_variance(runs: Cells) -> Iterator[Check]:
    for market in MARKETS:
        own = runs.at(market=market)
        cells = own.by("reversion").values()
        checks = (below("", mean(cell["generalised_variance"]), 1e-3) for cell in cells)
        yield every(market, checks)
        yield shown("variance of S1's weight", own["first_weight_variance"].mean())


_finding = partial(Finding, preset="chapter 4")
FINDINGS = [
    _finding(
        "L1",
        "In a continuous market, little shading is the most efficient",
        "S1-S4 at r = 0.8: 0.818, 0.831, 0.626, 0.561; alike at 0.5 and 0.2",
        "Each efficiency is within 0.05 of the thesis's; S1 and S2 are above S3, and S3 above S4",
        experiments.PURE,
        _pure_efficiency,
    ),
    _finding(
        "L2",
        "Shading cuts volume",
        "volume 3,221, 1,218, 950, 830; surplus 113,218, 59,598, 43,560, 38,745",
        "Volume falls from S1 to S4, each within 20% once the thesis's S2-S4 are doubled",
        experiments.PURE,
        _pure_volume,
    ),
    _finding(
        "L3",
        "A call market makes traders truthful, and is more efficient",
        "S1 at least 0.999; FCM 0.950, 0.948, 0.947; CDA 0.824, 0.844, 0.835",
        "S1 has at least 0.9; the FCM leads by over 0.05; levels are within 0.05",
        experiments.EQUILIBRIA,
        _call_market,
    ),
    _finding(
        "L4",
        "The continuous market's equilibrium mixes S1 and S2",
        "S1's weight 0.620, 0.925, 0.161",
        "S1 and S2 together have at least 0.95, and each at least 0.05",
        experiments.EQUILIBRIA,
        _mixing,
    ),
    _finding(
        "L5",
        "Half against half, the side that shades less wins",
        "by less as r falls; S1 is close to S2",
        "S1 and S2 each earn more than S3 and S4, at each r",
        experiments.HALVES,
        _halves,
    ),
    _finding(
        "L6",
        "The attitude to risk shifts the equilibrium",
        "S1 under linear, cara, iara, dara: CDA 0.62, 0.27, 0.46, 0.36; FCM 1, 0.77, 1, 0.81",
        "In each market one of the thesis's utilities moves S1's weight by over 0.15",
        experiments.RISK,
        _utilities,
    ),
    _finding(
        "L7",
        "The equilibrium beats each pure strategy",
        "against S1-S4: CDA 58-76, 55-84, 97-100, 100%; FCM none, 89-95, 100, 100%",
        "It wins over 90% of runs against S3 and S4, and at least half otherwise",
        (experiments.CONTESTS, experiments.EQUILIBRIA),
        _winning,
    ),
    _finding(
        "L8",
        "Solves scatter less in a call market and in long runs; more traders favour S2",
        "scatter charts",
        "The variance of S1's weight is ordered so, and S2's weight rises with N",
        experiments.SCATTER,
        _scatter,
    ),
    _finding(
        "L9",
        "Solving each step anew changes efficiency little",
        "CDA 0.850, 0.848, 0.855; FCM 0.946, 0.953, 0.940",
        "The FCM leads, and each is within 0.05 of its value under one equilibrium",
        (experiments.EACH_STEP, experiments.EQUILIBRIA),
        _each_step,
    ),
    _finding(
        "L10",
        "The per-step equilibria hardly vary",
        "generalised variance at most 1.74e-5",
        "The generalised variance is under 0.001 in every game",
        experiments.EACH_STEP,
        _generalised_variance,
    ),
]
