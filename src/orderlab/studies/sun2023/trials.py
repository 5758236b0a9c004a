"""What the study keeps of a run. Group and venue metrics are dropped, to keep the store small."""

from collections import defaultdict

import numpy as np

from orderlab.engine.native import CASH_PER_TICK
from orderlab.measures.shocks.verdicts import cases_at
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Scenario
from orderlab.undefined import Metrics

SEEDS_IN_A_CELL = 500
RUNS_WITH_PATHS = 100
# By the numbers of informed, uninformed and random neighbours.
POSITIONS: dict[tuple[int, ...], str] = {
    (2, 0, 0): "two informed",
    (0, 2, 0): "two uninformed",
    (0, 0, 2): "two random",
    (1, 1, 0): "informed and uninformed",
    (1, 0, 1): "informed and random",
    (0, 1, 1): "uninformed and random",
}
_ROUNDS_BETWEEN_LOOKS = 25


def _measured(simulation: Simulation) -> Metrics:
    has_paths = simulation.seed % SEEDS_IN_A_CELL < RUNS_WITH_PATHS
    return {
        name: value
        for observer in simulation.world.observers.values()
        for name, value in observer.metrics().items()
        if has_paths or not isinstance(value, np.ndarray)
    }


def to_the_end(scenario: Scenario, seed: int) -> Metrics:
    simulation = Simulation.of(scenario, seed)
    simulation.advance()
    return _measured(simulation)


def until_decided(scenario: Scenario, seed: int) -> Metrics:
    """The verdicts alone, which are final, so the run stops at the last."""
    simulation, end = Simulation.of(scenario, seed), scenario.duration or 0
    simulation.advance(0)  # the learners open their tests
    cases = cases_at(simulation.world.venues["main"])
    while simulation.now < end and not all(case.verdict for case in cases):
        simulation.advance(min(simulation.now + _ROUNDS_BETWEEN_LOOKS * scenario.step, end))
    return simulation.world.observers["verdicts"].metrics()


def by_position(scenario: Scenario, seed: int) -> Metrics:
    """Also the mean time to a verdict, and profit, of the learners in each position of a cycle."""
    simulation = Simulation.of(scenario, seed)
    simulation.advance()
    venue = simulation.world.venues["main"]
    value = venue.value_at(simulation.now)
    outcomes: dict[str, list[float]] = defaultdict(list)
    for case in cases_at(venue):
        ticks = case.learner.settled_cash / CASH_PER_TICK + case.learner.settled_position * value
        for name in (POSITIONS[case.neighbour_types], "near" if case.neighbour_types[0] else "far"):
            outcomes[f"{name}.duration"].append(case.rounds)
            outcomes[f"{name}.profit"].append(ticks * venue.tick_value)
    return _measured(simulation) | {name: sum(each) / len(each) for name, each in outcomes.items()}
