"""What the paper says of its calibration. Its prices are proprietary, so we fit simulated days."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from orderlab.engine.samplers import QuoteSampler
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Scenario, load_scenario
from orderlab.undefined import Metrics
from orderlab.units import HOUR, SECOND, format_duration
from orderlab.workflows.calibrate.distances import LEVEL, MomentCriterion
from orderlab.workflows.calibrate.fit import Validation, fit, validate
from orderlab.workflows.calibrate.free_parameters import free_parameters
from orderlab.workflows.calibrate.market_setup import set_up_market
from orderlab.workflows.calibrate.surrogate import Budget
from orderlab.workflows.calibrate.target import Target
from orderlab.workflows.replicate.checks import STANDARD_ERRORS, Check, above, provisional, share
from orderlab.workflows.replicate.study import Experiment, Finding, Size, Sized, at_size

# The paper's Table 3, in the order of the scenario's free parameters.
_DAYS = {
    "3 May": (0.9093, 0.7895, 0.1632, 0.0235, 0.0924, 0.0252, 0.7805),
    "4 May": (1.2717, 0.6732, 0.0933, 0.3402, 0.6964, 0.6810, 0.8998),
    "5 May": (1.7396, 0.6176, 0.2844, 0.2098, 0.5935, 0.0550, 0.8291),
    "6 May": (1.0098, 0.0107, 0.3697, 0.1649, 0.7494, 0.9877, 0.3265),
}
_LENGTH = Sized("15m", "1h", "9h")
_BUDGET = Sized(20, 100, 520)
_RUNS = Sized(10, 60, 60)
_TARGET_SEED = 9000  # far from those of the search and of its test
_COVERED = 7


def _mids(scenario: Scenario, seed: int) -> Metrics:
    simulation = Simulation.of(scenario, seed)
    venue = simulation.world.venues["main"]
    sampler = venue.shared(QuoteSampler, SECOND)
    simulation.advance()
    return {"mid": sampler.columns()["mid"] * venue.tick}


@dataclass(frozen=True, eq=False)
class Calibrations(Experiment):
    """Simulate a day from each row of Table 3, and treat it as the paper treats a real one."""

    name: str = "Calibration"

    def _market(self, size: Size) -> Scenario:
        table_7 = {"maker_limit": 5000, "duration": at_size(_LENGTH, size)}
        return load_scenario("gao2024/normal-day", table_7)

    def _days(self, size: Size, seed: int) -> list[Request]:
        market = self._market(size)
        keys = [key for key, _, _ in market.plan.spec.calibration.free]
        return [
            Request(
                market.with_params(dict(zip(keys, values, strict=True))),
                run_seeds(seed, 1, _TARGET_SEED + place),
                {"day": day},
                _mids,
            )
            for place, (day, values) in enumerate(_DAYS.items())
        ]

    def perform(self, lab: Lab, size: Size, seed: int) -> list[Validation]:
        market, tests = self._market(size), []
        tick = market.plan.venues["main"].spec.tick
        for day, sample in zip(_DAYS, lab.run(self._days(size, seed), "Targets"), strict=True):
            target = Target(day, sample.path("mid")[0], SECOND, market.start, tick=tick)
            stage, yardstick = set_up_market(market, target), MomentCriterion.of(target, seed)
            free = free_parameters(stage.lean, None)
            budget = Budget.of(at_size(_BUDGET, size), len(free))
            values = fit(lab, stage, yardstick, free, "paper", budget, seed).values
            tests.append(validate(lab, stage, yardstick, values, at_size(_RUNS, size), seed))
        return tests

    def workload(self, size: Size, seed: int) -> list[tuple[Request, int]]:
        runs = at_size(_BUDGET, size) + at_size(_RUNS, size)
        return [(request, runs) for request in self._days(size, seed)]


def _length(tests: list[Validation]) -> Check:
    """A shorter series has wider intervals, so under an hour passing shows little."""
    length = tests[0].setup.target.duration
    return Check(f"simulated targets of {format_duration(length)}", True, length >= HOUR)


def _not_rejected(tests: list[Validation]) -> Iterator[Check]:
    yield _length(tests)
    for test in tests:
        passes = test.criterion.passes(test.model, "paper")
        check = above(f"{test.setup.target.name}: p", share(passes), LEVEL)
        control = test.criterion.passes(test.control, "paper").mean()
        # A longer search might mend a miss, so only the full size can settle one.
        yield provisional(replace(check, text=f"{check.text}, control {control:.2f}"))


def _covered(tests: list[Validation]) -> Iterator[Check]:
    yield _length(tests)
    for test in tests:
        shares = np.array(list(test.criterion.paper_coverage(test.model).values()))
        margins = STANDARD_ERRORS * np.sqrt(shares * (1 - shares) / len(test.model))
        covered, surely = (shares >= 0.5).sum(), (shares - margins >= 0.5).sum()
        control = sum(each >= 0.5 for each in test.criterion.paper_coverage(test.control).values())
        text = f"{test.setup.target.name}: {covered} of {shares.size}, control {control}"
        yield Check(text, bool(covered >= _COVERED), bool(surely >= _COVERED))


CALIBRATIONS = Calibrations()
FINDINGS = [
    Finding(
        "G5",
        "The calibrated model is not rejected",
        "p 0.08 to 0.62 on four real days (Table 4)",
        "p is above 0.05 on fresh seeds, for a day simulated from each row of Table 3",
        CALIBRATIONS,
        _not_rejected,
        "simulated target",
        "The model made the targets, so probably the search missed, or a target was unusual.",
    ),
    Finding(
        "G6",
        "Most moments of the calibrated model lie within the target's intervals",
        "33 of 36 coverage ratios reach 50% (Table 5)",
        "At least 7 of the 9 ratios reach 50%, for a day simulated from each row of Table 3",
        CALIBRATIONS,
        _covered,
        "simulated target",
        "Probably the paper's distance gives the missed moments too little weight to fit them.",
    ),
]
