"""The thesis's four searches, under its names, and samples drawn as their first generation is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from orderlab.lab import frames
from orderlab.lab.designs import Range
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.runs.wording import scenario_manifest
from orderlab.scenario.scenario import Scenario, load_scenario
from orderlab.studies.rump2014.experiments import AS_RUN, TEXT
from orderlab.workflows.behaviour.behaviour import behaviour
from orderlab.workflows.behaviour.result import Behaviour
from orderlab.workflows.replicate.study import Experiment, Size, Sized, at_size
from orderlab.workflows.search.evolution import History, SearchSpec, evolve
from orderlab.workflows.search.objectives import Objective
from orderlab.workflows.search.result import Search

MEASURES = ("overshoot", "response_time", "settling_time", "flicker")  # in order of comparison

# Table 9, with the second, third and ninth rules read so that they fit Table 10.
GROUPS = {
    "F1": "response_time < 12000 and settling_time < 12000 and flicker > 1",
    "F2": "abs(response_time - settling_time) < 400 and response_time > 30000",
    "F3": "abs(response_time - settling_time) < 400 and response_time < 30000",
    "F4": "settling_time < response_time and overshoot <= 0",
    "F5": "settling_time < response_time and overshoot > 0",
    "F6": "settling_time > response_time and overshoot > 0",
    "F7": "response_time > 1000 and response_time < 25000"
    " and settling_time > 20000 and settling_time < 40000",
    "F8": "response_time > 1000 and response_time < 25000"
    " and settling_time > 40000 and settling_time < 75000",
    "F9": "abs(flicker - exp(-0.5)) < 0.1 and response_time > 25000",
}
_SEEDS_APART = 1_000_000
_CHANGED = 0.5  # about this share of a generation is new


def _timing(*names: str) -> dict[str, tuple[int, int]]:
    """The program truncates a gene times 50 for a mean, and times 20 for a deviation."""
    return {k: ends for name in names for k, ends in ((name, (1, 49)), (f"{name}_sd", (0, 19)))}


_MAKERS, _CHARTISTS = {"makers": (0, 49)}, {"chartists": (0, 299)}
_LATENCIES = _timing("maker_latency", "chartist_latency")
_STRATEGY_RANGES = {
    **_timing("maker_thinking", "chartist_thinking", "wait"),
    "horizon": (1, 4999),
    "horizon_sd": (0, 1999),
}


@dataclass(frozen=True)
class SearchRuns:
    """One search. `last` is its final population on fresh seeds, which selection has not seen."""

    base: Scenario
    history: History
    last: pl.DataFrame

    @cached_property
    def runs(self) -> pl.DataFrame:
        return self.history.runs()

    @property
    def first(self) -> pl.DataFrame:
        return self.runs.filter(generation=0)

    @cached_property
    def behaviour(self) -> Behaviour:
        manifest = scenario_manifest(self.base, MEASURES) | {"keys": list(self.history.settings[0])}
        return behaviour(
            Search(manifest, {"runs": self.runs, "population": self.history.population()}),
            metrics=MEASURES,
            where="makers + chartists > 0",
            outliers="overshoot > 10",
            groups=GROUPS,
            paths=False,
        )


@dataclass(frozen=True, eq=False)
class Evolution(Experiment):
    """`shape` is (population, generations, runs of each). Each `place` has seeds of its own."""

    name: str
    place: int
    ranges: Mapping[str, tuple[int, int]]
    shape: Sized[tuple[int, int, int]]
    fixed: Mapping[str, int] = field(default_factory=dict)
    scenario: str = AS_RUN
    enough: int | None = None  # draws that make a verdict final; a search needs the full size

    def is_cut(self, size: Size) -> bool:
        if self.enough is None:
            return size != "full"
        return bool(at_size(self.shape, size)[0] < self.enough)

    def spec(self, size: Size) -> SearchSpec:
        spans = {key: Range.of(key, ends) for key, ends in self.ranges.items()}
        calm = [Objective(name, "min") for name in MEASURES]
        population, generations, runs = at_size(self.shape, size)
        return SearchSpec(spans, calm, "genetic", "ordered", population, generations, runs, True)

    def perform(self, lab: Lab, size: Size, seed: int) -> SearchRuns:
        base, spec = load_scenario(self.scenario, self.fixed), self.spec(size)
        first = self.place * _SEEDS_APART
        history = evolve(lab, base, spec, seed, first, f"{self.name}, generation")
        if spec.generations == 1:
            return SearchRuns(base, history, history.runs())
        fresh = run_seeds(seed, spec.population, first + _SEEDS_APART - spec.population)
        settings = [history.settings[member] for member in history.members[-1]]
        requests = [
            Request(base.with_params(setting), [own], setting)
            for setting, own in zip(settings, fresh, strict=True)
        ]
        return SearchRuns(base, history, frames.runs_frame(settings, lab.run(requests, self.name)))

    def workload(self, size: Size, seed: int) -> list[tuple[Request, int]]:
        spec = self.spec(size)
        middle = {**self.fixed, **spec.setting([0.5] * len(self.ranges))}
        runs = spec.population * spec.runs * (1 + _CHANGED * (spec.generations - 1))
        # Searches of one kind differ in their count, or the estimate would take them as one.
        request = Request(load_scenario(self.scenario, middle), run_seeds(seed, 1))
        return [(request, round(runs) + self.place)]


def _sample(quick: int, default: int, full: int) -> Sized[tuple[int, int, int]]:
    return Sized((quick, 1, 1), (default, 1, 1), (full, 1, 1))


def _shape(population: int, generations: int, full: int) -> Sized[tuple[int, int, int]]:
    return Sized((8, 4, 1), (population, generations, 1), (200, full, 10))


_D10, _D11 = _MAKERS | _LATENCIES, _CHARTISTS | _LATENCIES
D10 = Evolution("D10", 1, _D10, _shape(50, 50, 83), {"chartists": 150})
D11 = Evolution("D11", 2, _D11, _shape(32, 24, 200), {"makers": 52})
D3 = Evolution("D3", 3, _MAKERS | _D11 | _STRATEGY_RANGES, _shape(24, 16, 100))
D9 = tuple(
    Evolution(
        "D9",
        place,
        _LATENCIES | _STRATEGY_RANGES,
        _shape(30, 20, 100),
        {"makers": 30, "chartists": 100},
    )
    for place in (4, 5, 6)
)
# Each begins with its search's first generation, and shares those runs.
D10_DRAWS = Evolution("D10 draws", D10.place, _D10, _sample(24, 500, 1000), D10.fixed, enough=500)
D11_DRAWS = Evolution("D11 draws", D11.place, _D11, _sample(48, 1500, 3000), D11.fixed, enough=1500)
TEXT_MAKER_DRAWS = Evolution(
    "Text: makers' draws",
    7,
    {"makers": (0, 199), "maker_latency": (1, 99)},
    _sample(8, 200, 1000),
    scenario=TEXT,
    enough=0,  # they are only reported
)
