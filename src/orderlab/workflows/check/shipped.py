"""What the check-up found in the shipped markets, so that other workflows can warn at no cost."""

import tomllib
from pathlib import Path

from orderlab.scenario.scenario import Scenario
from orderlab.workflows.check.result import AT_RISK
from orderlab.workflows.check.verdicts import FAILS

VERDICTS = Path(__file__).with_name("shipped.toml")


def warnings_for(scenario: Scenario) -> list[str]:
    verdicts = tomllib.loads(VERDICTS.read_text("utf-8")).get(scenario.name, {})
    risks = [risk for name, risk in AT_RISK.items() if verdicts.get(name) == FAILS]
    if not risks:
        return []
    return [
        f"As shipped, {scenario.name} fails `orderlab check`, so do not trust "
        f"{', or '.join(risks)} in it. The markets sandbox/calm and sandbox/crash pass; "
        "name them with --scenario."
    ]
