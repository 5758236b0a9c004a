"""The words in which this study's criteria are written."""

from collections.abc import Iterable
from dataclasses import replace

from orderlab.experiments.checks import Check, clear_of_zero, mean, within
from orderlab.experiments.study import Cells
from orderlab.measures.series import Floats
from orderlab.params import Unit

_MOST_LISTED = 4


def exceeds(name: str, values: Floats, others: Floats, unit: Unit = "") -> Check:
    """The 95% interval of the paired difference lies above 0."""
    return clear_of_zero(name, mean(values - others), 1, unit)


def near(name: str, values: Floats, target: float, margin: float, unit: Unit = "") -> Check:
    return within(name, mean(values), target - margin, target + margin, unit)


def alike(name: str, differences: Floats, margin: float, unit: Unit = "") -> Check:
    """The whole 95% interval of a paired difference lies within the margin."""
    check = within(name, mean(differences), -margin, margin, unit)
    return replace(check, holds=check.holds and check.settled)


def weight(runs: Cells, *strategies: str) -> float:
    """The share of some strategies in one cell's equilibrium."""
    return float(sum(runs[f"weight.{name}"][0] for name in strategies))


def of_mixture(runs: Cells, check: Check) -> Check:
    """A solver that was cut short settles nothing about its mixture."""
    return replace(check, settled=not runs["is_rough"].any())


def every(name: str, checks: Iterable[Check], least: int | None = None) -> Check:
    """All of the checks hold, or at `least` so many. A long list shows a few, failures first."""
    found = list(checks)
    needed, held = least or len(found), sum(bool(check.holds) for check in found)
    sure = sum(bool(check.holds and check.settled) for check in found)
    lost = sum(bool(not check.holds and check.settled) for check in found)
    listed = found
    if len(found) > _MOST_LISTED:
        listed = sorted(found, key=lambda check: bool(check.holds))[:2]
        name += f" in {held} of {len(found)} cases, such as"
    text = f"{name} {', '.join(check.text.strip() for check in listed)}"
    return Check(text, held >= needed, sure >= needed or len(found) - lost < needed)
