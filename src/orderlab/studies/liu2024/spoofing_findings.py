"""Chapter 5: learners and a spoofer."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from orderlab.params import Unit
from orderlab.stats.series import Floats
from orderlab.studies.liu2024 import experiments
from orderlab.studies.liu2024.experiments import MARKETS
from orderlab.studies.liu2024.judging import weight
from orderlab.workflows.replicate import checks
from orderlab.workflows.replicate.study import Cells, Finding

_CELLS = [{"count": count, "reversion": r} for count in (200, 100) for r in (0.2, 0.8)]


def _each(runs: Cells, market: str, spoofers: int, metric: str) -> list[Floats]:
    return [runs.at(cell, market=market, spoofers=spoofers)[metric] for cell in _CELLS]


def _effects(runs: Cells, market: str, metric: str, relative: bool = False) -> list[Floats]:
    """What the spoofer adds in each cell, run by run."""
    pairs = zip(_each(runs, market, 1, metric), _each(runs, market, 0, metric), strict=True)
    return [(on - off) / (off.mean() if relative else 1) for on, off in pairs]


def _signed(
    name: str, effects: list[Floats], sign: int, least: int | None = None, unit: Unit = ""
) -> checks.Check:
    cells = (checks.clear_of_zero("", checks.mean(each), sign, unit) for each in effects)
    return checks.every(name, cells, least)


def _call_less_continuous(runs: Cells, spoofers: int, metric: str) -> list[Floats]:
    call, continuous = (_each(runs, market, spoofers, metric) for market in ("FCM", "CDA"))
    return [a - b for a, b in zip(call, continuous, strict=True)]


def _learners(runs: Cells) -> Iterator[checks.Check]:
    for name, group in (("HBL1", "short_memory"), ("HBL2", "long_memory")):
        cell = runs.at({f"traders.{group}.count": 100}, reversion=0.2)
        own, others = cell[f"{group}.surplus"], cell["background.surplus"]
        yield checks.exceeds(f"{name} less background", own, others)
    yield checks.shown("background earns", float(cell["background.surplus"].mean()))


def _families(runs: Cells) -> Iterator[checks.Check]:
    for market, bound in (
        ("CDA", partial(checks.above, bound=0.05)),
        ("FCM", partial(checks.below, bound=0.01)),
    ):
        cells = runs.at(market=market).by("reversion").values()
        learning = (checks.within("", weight(cell, "HBL1", "HBL2"), 0.25, 0.75) for cell in cells)
        yield checks.every(f"{market}: HBL", learning)
        yield checks.every("spoofing", (bound("", weight(c, "spoof")) for c in cells))


def _efficiency(runs: Cells) -> checks.Check:
    return _signed("FCM less CDA", _call_less_continuous(runs, 0, "efficiency"), 1)


def _feigned(runs: Cells) -> Iterator[checks.Check]:
    filled = _each(runs, "CDA", 1, "spoofer.filled")
    yield checks.every("CDA", (checks.below("", checks.mean(each), 5) for each in filled))
    yield _signed("FCM less CDA", _call_less_continuous(runs, 1, "spoofer.filled"), 1)


def _fixed(runs: Cells, market: str, metric: str) -> checks.Check:
    on, off = (runs.at(market=market, spoofers=count)[metric] for count in (1, 0))
    name = f"with half the traders held to HBL, {market} {metric}"
    return checks.shown(name, checks.mean((on - off) / off.mean()), "fraction")


def _call_market(runs: Cells, fixed: Cells) -> Iterator[checks.Check]:
    yield _signed("spoofer", _each(runs, "FCM", 1, "spoofer.payoff"), -1)
    yield _signed("the others' surplus", _effects(runs, "FCM", "surplus", True), 1, unit="fraction")
    yield _fixed(fixed, "FCM", "surplus")


def _continuous(runs: Cells, fixed: Cells) -> Iterator[checks.Check]:
    yield _signed(
        "the others' surplus", _effects(runs, "CDA", "surplus", True), -1, unit="fraction"
    )
    yield _signed("mid less value", _effects(runs, "CDA", "price_premium"), 1)
    yield _fixed(fixed, "CDA", "surplus")


def _call_market_by_wealth(runs: Cells) -> Iterator[checks.Check]:
    yield _signed("spoofer", _each(runs, "FCM", 1, "spoofer.wealth"), -1)
    yield _signed("the others' wealth", _effects(runs, "FCM", "wealth"), 1)


def _continuous_by_wealth(runs: Cells, fixed: Cells) -> Iterator[checks.Check]:
    yield _signed("the others' wealth", _effects(runs, "CDA", "wealth"), -1)
    yield _signed("mid less value", _effects(runs, "CDA", "price_premium"), 1)
    on, off = (fixed.at(market="CDA", spoofers=count) for count in (1, 0))
    short, long, background = (
        on[f"{group}.wealth"] - off[f"{group}.wealth"]
        for group in ("short_memory", "long_memory", "background")
    )
    yield checks.shown("with half held to HBL, a learner's", checks.mean((short + long) / 2))
    yield checks.shown("a background trader's", checks.mean(background))


def _harm_by_wealth(runs: Cells) -> Iterator[checks.Check]:
    """A transfer to or from the spoofer is no loss of efficiency, so its wealth counts too."""
    for market in MARKETS:
        pairs = zip(
            _effects(runs, market, "wealth"), _each(runs, market, 1, "spoofer.wealth"), strict=True
        )
        yield _signed(f"{market} total wealth", [others + own for others, own in pairs], -1)
        yield _signed("volume", _effects(runs, market, "volume", True), -1, unit="fraction")


def _harm(runs: Cells) -> Iterator[checks.Check]:
    for market in MARKETS:
        yield _signed(f"{market} efficiency", _effects(runs, market, "efficiency"), -1)
        yield _signed("volume", _effects(runs, market, "volume", True), -1, unit="fraction")


def _price_error(runs: Cells) -> Iterator[checks.Check]:
    yield _signed("FCM less CDA", _call_less_continuous(runs, 0, "price_error"), -1, 3)
    for market in MARKETS:
        yield _signed(f"spoofing in the {market}", _effects(runs, market, "price_error"), 1, 3)


def _slow(runs: Cells) -> Iterator[checks.Check]:
    payoffs = [cell["spoofer.payoff"] for cell in runs.by("delay").values()]
    listed = ", ".join(f"{each.mean():,.0f}" for each in payoffs)
    yield checks.Check(f"payoff by delay {listed}", True)
    steps = (checks.exceeds("by", *pair) for pair in pairwise(payoffs))
    yield checks.every("the loss grows", steps)
    first, *_, last = (cell["surplus"] for cell in runs.by("delay").values())
    yield checks.shown("the others gain", checks.mean((last - first) / first.mean()), "fraction")


def _random_calls(runs: Cells, fixed: Cells) -> Iterator[checks.Check]:
    def gaps(metric: str) -> list[Floats]:
        usual = fixed.at(market="FCM", count=200, spoofers=1)
        return [runs.at(reversion=r)[metric] - usual.at(reversion=r)[metric] for r in (0.2, 0.8)]

    yield _signed("RFCM less FCM: feigned volume", gaps("spoofer.filled"), 1)
    yield _signed("payoff", gaps("spoofer.payoff"), -1)
    yield checks.every("efficiency", (checks.alike("", gap, 0.03) for gap in gaps("efficiency")))


_finding = partial(Finding, preset="chapter 5")
_by_wealth = partial(Finding, preset="chapter 5, by wealth")
FINDINGS = [
    _finding(
        "L11",
        "In a call market, learners earn more than background traders",
        "most of all when thick and volatile; memory matters little",
        "Both memories beat background traders at their own equilibrium, at N = 200 and r = 0.2",
        experiments.LEARNERS,
        _learners,
    ),
    _finding(
        "L12",
        "Spoofing survives as a strategy only in the continuous market",
        "HBL, spoofing at r = 0.2 and 0.8: CDA 0.50, 0.29 and 0.52, 0.18; FCM 0.44, 0 and 0.36, 0",
        "HBL has 0.25 to 0.75; spoofing has over 0.05 in the CDA and under 0.01 in the FCM",
        experiments.SPOOF_OR_NOT,
        _families,
    ),
    _finding(
        "L13",
        "With no spoofer the call market is more efficient",
        "0.75-0.80 against 0.62-0.68",
        "The FCM leads at equilibrium in each of the four cells",
        experiments.SPOOFING,
        _efficiency,
    ),
    _finding(
        "L14",
        "A spoofer's bid is hit far more in a call market",
        "CDA 3.2, 3.0, 1.5, 1.8; FCM 1,457, 1,605, 485, 571",
        "Under 5 units in the CDA, and more in the FCM",
        experiments.SPOOFING,
        _feigned,
    ),
    _finding(
        "L15",
        "In a call market the spoofer loses and the others gain",
        "spoofer -20,796, -23,405, -5,135, -3,518; the others gain 3-6%",
        "In each cell the spoofer's payoff is below 0 and the others' surplus rises",
        (experiments.SPOOFING, experiments.FIXED_CROWD),
        _call_market,
    ),
    _by_wealth(
        "L15",
        "In a call market the spoofer loses and the others gain",
        "spoofer -20,796, -23,405, -5,135, -3,518; the others gain 3-6%",
        "In each cell the spoofer's final wealth is below 0 and the others' rises",
        experiments.SPOOFING,
        _call_market_by_wealth,
    ),
    _finding(
        "L16",
        "In the continuous market the spoofer harms the others",
        "they lose 5-9%",
        "In each cell the others' surplus falls and the mid rises against the value",
        (experiments.SPOOFING, experiments.FIXED_CROWD),
        _continuous,
    ),
    _by_wealth(
        "L16",
        "In the continuous market the spoofer harms the others",
        "they lose 5-9%",
        "In each cell the others' final wealth falls and the mid rises against the value",
        (experiments.SPOOFING, experiments.FIXED_CROWD),
        _continuous_by_wealth,
    ),
    _finding(
        "L17",
        "Spoofing cuts efficiency and volume",
        "efficiency falls to 0.50-0.55 in the CDA and 0.60-0.63 in the FCM",
        "Both fall in each cell",
        experiments.SPOOFING,
        _harm,
    ),
    _by_wealth(
        "L17",
        "Spoofing cuts efficiency and volume",
        "efficiency falls to 0.50-0.55 in the CDA and 0.60-0.63 in the FCM",
        "Everyone's total final wealth, the spoofer's included, and volume both fall in each cell",
        experiments.SPOOFING,
        _harm_by_wealth,
    ),
    _finding(
        "L18",
        "Prices follow the value better in a call market, and worse with a spoofer",
        "root mean square error 120-170 against 136-179",
        "Each direction holds in three of the four cells",
        experiments.SPOOFING,
        _price_error,
    ),
    _finding(
        "L19",
        "A slower spoofer loses more",
        "and the others gain",
        "The loss grows with each delay: 1, 2, 5, 10, 20 and 50 steps",
        experiments.SLOW,
        _slow,
    ),
    _finding(
        "L20",
        "Random clearing times cost the spoofer more",
        "feigned volume 1,667, 1,789; payoff -22,267, -24,508; efficiency 0.63, 0.62",
        "Its volume and loss exceed the FCM's, and efficiency is within 0.03",
        (experiments.RANDOM_CALLS, experiments.SPOOFING),
        _random_calls,
    ),
]
