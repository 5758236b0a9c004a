"""The sides of a comparison: each a market, how it is played, and perhaps its calm day."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from orderlab.errors import InputError
from orderlab.lab.lab import Request
from orderlab.lab.sample import Sample
from orderlab.runs.activity import ACTED, activity
from orderlab.runs.metrics import measure
from orderlab.runs.simulation import Simulation
from orderlab.scenario.document import PROSE_KEYS, Document
from orderlab.scenario.scenario import Plugins, PricesLike, Scenario, ScenarioLike, load_scenario
from orderlab.undefined import Measured
from orderlab.units import format_duration
from orderlab.workflows.game.game_setup import GameSetup
from orderlab.workflows.game.plays import Play

CALM = "calm_day."


@dataclass(frozen=True)
class Mixed:
    """A trial in which the players of the scenario's game draw their strategies from `weights`."""

    weights: tuple[float, ...]
    basis: str  # the game's fingerprint, so that stored runs are not reused wrongly

    def simulation(self, scenario: Scenario, seed: int) -> Simulation:
        setup = GameSetup.of(scenario)
        choices, _ = Play(self.weights).choices(setup, seed)
        return setup.seated(seed, choices.tolist())

    def __call__(self, scenario: Scenario, seed: int) -> Mapping[str, Measured]:
        simulation = self.simulation(scenario, seed)
        simulation.advance()
        return measure(simulation.world, scenario.plan) | activity(simulation.world)


@dataclass(frozen=True)
class Side:
    name: str
    scenario: Scenario
    calm: Scenario | None = None
    mixed: Mixed | None = None

    def requests(self, seeds: Sequence[int]) -> Iterator[Request]:
        """For its own market, and then for any calm day."""
        own = Request(self.scenario, seeds, {"variant": self.name})
        own = replace(own, trial=self.mixed) if self.mixed else own
        yield own
        if self.calm:
            yield replace(own, scenario=self.calm, label={"variant": f"{self.name}, calm day"})


def merged(own: Sample, calm: Sample) -> Sample:
    """One sample, so that all the tests are corrected together. A rule may well idle in a calm."""
    values = {CALM + name: each for name, each in calm.values.items() if not name.endswith(ACTED)}
    reasons = {CALM + name: reason for name, reason in calm.reasons.items()}
    return replace(own, values=own.values | values, reasons=own.reasons | reasons)


def measuring(scenario: Scenario, kind: str) -> Scenario:
    """The scenario with a measure of that kind, unless it has one under the metrics' own names."""
    present = scenario.plan.measures.values()
    if any(each.recipe.kind.name == kind and not each.prefix for each in present):
        return scenario
    table = {"kind": kind}
    if kind == "crash":  # its own five minutes could take in the crash of a short run
        table["reference"] = format_duration(max((scenario.duration or 0) // 100, scenario.step, 1))
    return scenario.with_params({f"measures.{kind}_compared": table})


def with_calm_days(
    sides: Sequence[Side], calm: ScenarioLike, prices: PricesLike | None, plugins: Plugins
) -> list[Side]:
    """`calm` is settings that calm each side, or a scenario that each variant then changes."""
    if isinstance(calm, Mapping):
        days = [side.scenario.with_params(calm) for side in sides]
    else:
        base = sides[0].scenario
        day = load_scenario(calm, None, prices, plugins)
        day = day.with_params(_fitting(base.changes, base, day))
        days = [_under_variant(day, base, side.scenario, side.name) for side in sides]
    return [
        replace(side, calm=measuring(day, "trading_costs"))
        for side, day in zip(sides, days, strict=True)
    ]


def _fitting(changes: Mapping[str, object], baseline: Scenario, calm: Scenario) -> Document:
    """Without changes to the knobs and groups that only the crash has, such as its seller."""
    lacking = [f"{knob}." for knob in baseline.knobs if knob not in calm.knobs]
    lacking += [f"params.{knob}" for knob in lacking]
    lacking += [f"traders.{name}." for name in baseline.plan.groups if name not in calm.plan.groups]
    return {k: v for k, v in changes.items() if not f"{k}.".startswith(tuple(lacking))}


def _under_variant(calm: Scenario, baseline: Scenario, variant: Scenario, name: str) -> Scenario:
    """The calm day with whatever the variant changes in the baseline."""
    skipped = ("report", "calibration", *PROSE_KEYS)
    before, after = (
        {key: value for key, value in each.resolved.items() if key not in (*skipped, "params")}
        for each in (baseline, variant)
    )
    try:
        return calm.with_params(_fitting(dict(_changes(before, after)), baseline, calm))
    except InputError as error:
        raise InputError(
            f"{name} does not fit the calm day ({error}); give a calm day with the same venues "
            "and groups, such as the crash itself with its cause set to 0"
        ) from None


def _changes(before: Document, after: Document, path: str = "") -> Iterator[tuple[str, object]]:
    for key in before | after:
        old, new = before.get(key), after.get(key)
        if old == new:
            continue
        is_section = path.count(".") == 0 or key == "safeguards"
        if is_section and isinstance(new, dict) and old is None:
            old = {}
        if isinstance(old, dict) and isinstance(new, dict) and old.get("kind") == new.get("kind"):
            yield from _changes(old, new, f"{path}{key}.")
        else:
            yield path + key, False if new is None else new
