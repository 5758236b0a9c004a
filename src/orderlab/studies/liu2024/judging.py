"""What findings about a solved equilibrium share."""

from dataclasses import replace

import numpy as np

from orderlab.workflows.replicate.checks import Check
from orderlab.workflows.replicate.study import Cells, Finding


def weight(runs: Cells, *strategies: str) -> float:
    """The share of some strategies in one cell's equilibrium."""
    return float(sum(runs[f"weight.{name}"][0] for name in strategies))


def unsettled_if_rough(finding: Finding) -> Finding:
    """Intervals leave out the solver's error, so a solver that was cut short settles nothing."""

    def judge(*outcomes: Cells) -> list[Check]:
        found = finding.judge(*outcomes)
        checks = [found] if isinstance(found, Check) else list(found)
        if any(np.any(runs.samples[0].values.get("is_rough", 0)) for runs in outcomes):
            return [replace(check, settled=False) for check in checks]
        return checks

    return replace(finding, judge=judge)
