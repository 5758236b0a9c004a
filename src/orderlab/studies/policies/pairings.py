"""One cell of the matrix: a threat with and without a rule, and its calm day likewise."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from orderlab.lab.lab import Request, run_seeds
from orderlab.scenario.scenario import load_scenario
from orderlab.stats import Estimate, paired_difference
from orderlab.stats.series import Floats
from orderlab.studies.policies import rules
from orderlab.studies.policies.threats import THREATS, NamedMetric, Threat
from orderlab.undefined import Undefined
from orderlab.workflows.replicate.study import Cells, Planned, Size, at_size

COSTS = {"spread": "calm.spread", "volume": "volume", "price error": "calm.rms_mispricing"}


@dataclass(frozen=True)
class Effect:
    """What a rule adds to a mean, over the seeds that define it both with and without."""

    baseline: float
    change: Estimate | Undefined
    pairs: int

    def relative(self) -> Estimate | Undefined:
        """The change and its interval as shares of the baseline."""
        change = self.change
        if isinstance(change, Undefined):
            return change
        if not self.baseline or change.low is None or change.high is None:
            return Undefined("it is zero without the rule")
        size = abs(self.baseline)
        return Estimate(change.value / size, change.low / size, change.high / size)


def effect(without: Floats, under: Floats, missing: str = "too few runs define it") -> Effect:
    both = np.isfinite(without) & np.isfinite(under)
    found = paired_difference(without[both], under[both])
    if isinstance(found, Undefined):
        return Effect(0.0, Undefined(missing), int(both.sum()))
    return Effect(float(without[both].mean()), found.estimate, int(both.sum()))


@dataclass(frozen=True, eq=False)
class Pairing(Planned):
    """All four variants run on the same seeds. Pairings share the runs without a rule."""

    name: str
    threat: Threat
    rule: str

    @property
    def judged(self) -> NamedMetric:
        if self.rule in rules.FEE_RULES:
            return NamedMetric(f"{self.threat.culprit}.{self.threat.gain}", "its profit", "cash")
        return self.threat.harm

    def requests(self, size: Size, seed: int) -> list[Request]:
        threat, requests = self.threat, []
        seeds = run_seeds(seed, at_size(threat.runs, size))
        measures = {
            f"measures.calm_{kind}": {"kind": kind, "prefix": "calm", "interval": threat.sample}
            for kind in ("liquidity", "mispricing")
        }
        for calm, ruled in product((False, True), repeat=2):
            market = threat.calm if calm else threat.market
            params = {**market.params, **(measures if calm else {})}
            params |= rules.settings(self.rule, threat.scale) if ruled else {}
            label = {"threat": threat.id, "calm": calm, "rule": self.rule if ruled else "none"}
            requests.append(Request(load_scenario(market.scenario, params), seeds, label))
        return requests

    def is_cut(self, size: Size) -> bool:
        """No number of runs makes an interval that holds zero a verdict."""
        return True

    def effect_on(self, runs: Cells, measure: NamedMetric) -> Effect:
        def values(rule: str) -> Floats:
            found = runs.at(calm=False, rule=rule)[measure.metric]
            is_own = measure.metric.startswith(f"{self.threat.culprit}.")
            if self.threat.beyond_calm and not is_own:
                return found - runs.at(calm=True, rule=rule)[measure.metric]
            return found

        return effect(values("none"), values(self.rule))

    def costs(self, runs: Cells) -> dict[str, Estimate | Undefined]:
        """Relative changes on the calm day."""
        without, under = (runs.at(calm=True, rule=rule) for rule in ("none", self.rule))
        reasons = without.samples[0].reasons | under.samples[0].reasons
        return {
            name: effect(without[key], under[key], reasons.get(key, "too few runs")).relative()
            for name, key in COSTS.items()
        }


PAIRINGS = tuple(
    Pairing(f"{threat.id}-{rule}", threat, rule)
    for threat in THREATS
    for rule in rules.NAMES
    if rule not in threat.inapplicable
)
