"""The words in which this study's criteria are written."""

from dataclasses import replace

import numpy as np

from orderlab.params import Unit
from orderlab.stats.series import Floats
from orderlab.workflows.replicate.checks import Check, clear_of_zero, mean, within
from orderlab.workflows.replicate.study import Cells, Finding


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


def cautious(finding: Finding) -> Finding:
    """Intervals leave out the solver's error, so a solver that was cut short settles nothing."""

    def judge(*outcomes: Cells) -> list[Check]:
        found = finding.judge(*outcomes)
        checks = [found] if isinstance(found, Check) else list(found)
        if any(np.any(runs.samples[0].values.get("is_rough", 0)) for runs in outcomes):
            return [replace(check, settled=False) for check in checks]
        return checks

    return replace(finding, judge=judge)
