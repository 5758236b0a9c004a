"""The thesis's four experiments: each variant of the market, over 45 structures and 3 noises."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.worker import Trial
from orderlab.scenario.scenario import load_scenario
from orderlab.studies.sun2023 import markets, trials
from orderlab.workflows.replicate.study import Planned, Size, Sized, at_size

SHOCK_ROUND = 500
PATH_ROUNDS = 10
_PRICE_PATHS = {"measures.crash_course.path_interval": f"{PATH_ROUNDS} rounds"}
_PATHS = _PRICE_PATHS | {"measures.information_profit.path_interval": f"{PATH_ROUNDS} rounds"}
_NO_SPREADS = {"measures.spread_phases": False}
_DRAWN_ONLY = Sized(4, 20, 100)  # for maps that no criterion reads
# The dealer's `renewal`, then the runs of a cell, and of one whose figures are quoted singly.
OTHER_READINGS = {
    "with 5% renewal": (0.05, Sized(4, 12, 100), Sized(8, 50, 500)),
    "without renewal": (0.0, Sized(4, 6, 100), Sized(8, 20, 500)),
}


@dataclass(frozen=True, eq=False)
class Variant(Planned):
    """One market, with more runs at the structures in `focus`, whose figures are quoted singly.

    Each cell of each `number` has seeds of its own, as Welch's test assumes.
    """

    name: str
    number: int
    params: Mapping[str, object]
    focus: Sequence[markets.Structure] = ()
    structures: Sequence[markets.Structure] = markets.STRUCTURES
    trial: Trial = trials.to_the_end
    runs: Sized[int] = field(default=Sized(10, 100, 100))
    focus_runs: Sized[int] = field(default=Sized(50, 500, 500))
    sigmas: Sequence[float] = markets.SIGMAS
    is_control: bool = False
    cuts_controls: bool = True

    @cached_property
    def controls(self) -> dict[str, Variant]:
        """The same under each other reading of the dealer, to show what a finding rests on."""
        return {name: self._control(name, *each) for name, each in OTHER_READINGS.items()}

    def _control(self, name: str, renewal: float, runs: Sized[int], focus: Sized[int]) -> Variant:
        params = {**self.params, "renewal": renewal}
        control = replace(self, name=f"{self.name}, {name}", params=params, is_control=True)
        return replace(control, runs=runs, focus_runs=focus) if self.cuts_controls else control

    def requests(self, size: Size, seed: int) -> list[Request]:
        base, requests = load_scenario("sun2023/recentred", self.params), []
        for sigma in self.sigmas:
            level = markets.SIGMAS.index(sigma)
            for structure in self.structures:
                informed, uninformed = structure
                cell = {"informed": informed, "uninformed": uninformed, "sigma": sigma}
                cell["random"] = markets.TRADERS - informed - uninformed
                is_drawn = structure in markets.SHOWCASE and structure in self.focus
                scenario = base.with_params({**cell, **(_PATHS if is_drawn else {})})
                place = (self.number * len(markets.SIGMAS) + level) * len(markets.STRUCTURES)
                first = (place + markets.STRUCTURES.index(structure)) * trials.SEEDS_IN_A_CELL
                runs = at_size(self.focus_runs if structure in self.focus else self.runs, size)
                requests.append(Request(scenario, run_seeds(seed, runs, first), cell, self.trial))
        return requests

    def perform(self, lab: Lab, size: Size, seed: int) -> markets.Markets:
        requests = self.requests(size, seed)
        samples = lab.run(requests, self.name)
        return markets.Markets([each.label for each in requests], samples, self._few_runs(size))

    def _few_runs(self, size: Size) -> bool:
        return bool(at_size(self.focus_runs, size) < self.focus_runs.full)

    def is_cut(self, size: Size) -> bool:
        return self._few_runs(size) and not self.is_control


def _fake(name: str, number: int, focus: Sequence[markets.Structure], **params: object) -> Variant:
    return Variant(name, number, _NO_SPREADS | params, focus)


def _real(fake: Variant) -> Variant:
    return replace(
        fake,
        name=f"{fake.name}, real shock",
        number=fake.number + 20,
        params={**fake.params, "real": True},
        focus=[(5, 5)],
        trial=trials.until_decided,
    )


# E1
BELIEVERS = Variant(
    "No learning",
    0,
    {"learning": False, "measures.stationarity": {"kind": "stationarity"}, **_PRICE_PATHS},
    [*markets.SHOWCASE, markets.WORST],
)
LONG_BELIEVERS = replace(
    _fake("No learning, 10,500 rounds", 1, [(1, 1)], learning=False, duration="10500 rounds"),
    structures=[(1, 1)],
    focus_runs=Sized(20, 100, 500),
)
# E2
LEARNERS = _fake("Learning", 2, [*markets.SHOWCASE, markets.WORST, (5, 5)])
REAL = _real(LEARNERS)
LONG_LEARNERS = replace(
    _fake("Learning, 5,500 rounds", 3, [], duration="5500 rounds"),
    structures=[structure for structure in markets.STRUCTURES if structure[0] == 1],
    trial=trials.until_decided,
)
# E3
BATCHES = {
    k: _fake(f"Batches of {k}", 3 + k // 2, [markets.WORST, (5, 5)], batch=k) for k in (2, 4, 6)
}
REAL_BATCHES = {k: replace(_real(fake), runs=_DRAWN_ONLY) for k, fake in BATCHES.items()}
SKIPPING = replace(
    _fake("Batches of 6, skipping", 7, [markets.WORST, (5, 5)], batch=6, skip_straddling=True),
    runs=_DRAWN_ONLY,
)
REAL_SKIPPING = _real(SKIPPING)
# Fewer runs would widen the standard errors and so flatter a reading: all three get the same.
AUTHORS_CELLS = replace(
    _fake("The author's cells", 10, [], batch=2),
    sigmas=(0.05, 0.25),
    runs=Sized(10, 60, 60),
    focus_runs=Sized(10, 60, 60),
    cuts_controls=False,
)
# E4
CYCLE = replace(
    _fake("Cycle", 8, [markets.WORST, (1, 3)], network="cycle"), trial=trials.by_position
)
COMPLETE = _fake("Complete network", 9, [markets.WORST, (1, 1)], network="complete")
