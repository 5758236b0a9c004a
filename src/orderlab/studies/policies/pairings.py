"""One cell of the matrix: a threat with and without a rule, and its calm day likewise."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from orderlab.lab.frames import bounds
from orderlab.lab.lab import Request, run_seeds
from orderlab.scenario.document import Document
from orderlab.scenario.scenario import Scenario, load_scenario
from orderlab.stats import Estimate, paired_difference
from orderlab.stats.series import Floats
from orderlab.studies.policies import rules
from orderlab.studies.policies.threats import NamedMetric, Threat
from orderlab.undefined import Undefined
from orderlab.workflows.replicate.study import Cells, Planned, Size, at_size

COSTS = {
    "spread": "calm.spread",
    "volume": "volume",
    "price error": "calm.rms_mispricing",
    "depth": "calm.depth",
    "volatility": "calm.volatility",
}
NO_TRADE_CHANGED = "It changed no trade."
NO_THREAT = "The threat did nothing clear."
_TAPE = ("volume", "trades", "vwap", "last_price")
_ALPHA = 0.05
_LEAST_DEFINED = 0.75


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


def effect(
    without: Floats, under: Floats, missing: str = "too few runs define it", level: float = 0.95
) -> Effect:
    both = np.isfinite(without) & np.isfinite(under)
    found = paired_difference(without[both], under[both], level=level)
    if isinstance(found, Undefined):
        return Effect(0.0, Undefined(missing), int(both.sum()))
    return Effect(float(without[both].mean()), found.estimate, int(both.sum()))


def sign(change: Estimate | Undefined) -> int:
    """The side of zero on which the whole interval lies, or 0."""
    _, low, high = bounds(change)
    return 0 if low is None or high is None else (low > 0) - (high < 0)


@dataclass(frozen=True, eq=False)
class Pairing(Planned):
    """All four variants run on the same seeds. Pairings share the runs without a rule.

    It is one of so many `cells`, whose intervals hold together with a chance of 95% (Bonferroni).
    Unlike Holm's method, that gives a cell the same outcome when it is run alone.
    """

    name: str
    threat: Threat
    rule: str
    cells: int

    @property
    def settings(self) -> Document:
        return rules.settings(self.rule, self.threat.scale, self.threat.culprit)

    def scenario(self, calm: bool, ruled: bool) -> Scenario:
        threat = self.threat
        market = threat.calm if calm else threat.market
        params = {**market.params, "fee_aware": True, "measures.trading_costs": {}}
        for kind in ("liquidity", "mispricing", "returns") if calm else ():
            measure = {"kind": kind, "prefix": "calm", "interval": threat.sample}
            params[f"measures.calm_{kind}"] = measure
        return load_scenario(market.scenario, params | (self.settings if ruled else {}))

    def requests(self, size: Size, seed: int) -> list[Request]:
        seeds = run_seeds(seed, at_size(self.threat.runs, size))
        return [
            Request(
                self.scenario(calm, ruled),
                seeds,
                {"threat": self.threat.id, "calm": calm, "rule": self.rule if ruled else "none"},
            )
            for calm, ruled in product((False, True), repeat=2)
        ]

    def is_cut(self, size: Size) -> bool:
        """No number of runs makes an interval that holds zero a verdict."""
        return True

    def effect_on(self, runs: Cells, measure: NamedMetric) -> Effect:
        def values(rule: str) -> Floats:
            found = runs.at(calm=False, rule=rule)[measure.metric]
            calm = runs.at(calm=True, rule=rule).samples[0].values.get(measure.metric)
            # A culprit who is absent on the calm day has no figure there.
            if self.threat.beyond_calm and calm is not None and not np.isnan(calm).all():
                found = found - calm
            return measure.sign * found

        return effect(values("none"), values(self.rule), level=1 - _ALPHA / self.cells)

    def threat_alone(self, runs: Cells) -> Estimate | Undefined:
        """What the threat adds to the harm of the same day without it."""
        harm = self.threat.harm
        days = (runs.at(calm=each, rule="none") for each in (True, False))
        calm, threatened = (harm.sign * day[harm.metric] for day in days)
        return effect(calm, threatened).change

    def outcome(self, runs: Cells) -> tuple[str, str]:
        """Whether the rule helps or harms, and why it cannot be said to do either."""
        if self.threat.is_controlled and sign(self.threat_alone(runs)) <= 0:
            return "unclear", NO_THREAT
        without, under = (runs.at(calm=False, rule=rule) for rule in ("none", self.rule))
        if not without.samples[0].errors.keys() ^ under.samples[0].errors.keys() and all(
            np.array_equal(without[name], under[name], equal_nan=True) for name in _TAPE
        ):
            return "unclear", NO_TRADE_CHANGED
        found = self.effect_on(runs, self.threat.harm)
        # The runs that lack a figure, as when the price never arrives, may be the worst.
        if found.pairs < _LEAST_DEFINED * len(without.samples[0]):
            return "unclear", "Too few runs define the harm."
        return ("helps", "unclear", "harms")[1 + sign(found.change)], ""

    def costs(self, runs: Cells) -> dict[str, Estimate | Undefined]:
        """Relative changes on the calm day, each with a 95% interval of its own."""
        without, under = (runs.at(calm=True, rule=rule) for rule in ("none", self.rule))
        reasons = without.samples[0].reasons | under.samples[0].reasons
        return {
            name: effect(without[key], under[key], reasons.get(key, "too few runs")).relative()
            for name, key in COSTS.items()
        }


def pairings_of(threats: Sequence[Threat]) -> tuple[Pairing, ...]:
    cells = [(each, rule) for each in threats for rule in rules.NAMES]
    tried = [(threat, rule) for threat, rule in cells if rule not in threat.inapplicable]
    return tuple(Pairing(f"{threat.id}-{rule}", threat, rule, len(tried)) for threat, rule in tried)
