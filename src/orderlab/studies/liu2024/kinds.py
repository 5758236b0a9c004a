"""The study's kinds of experiment."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from orderlab.lab import designs
from orderlab.lab.frames import Label
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.sample import Sample
from orderlab.scenario.scenario import Scenario
from orderlab.studies.liu2024.labels import scenarios_of, settings, shipped
from orderlab.workflows.game.estimation import (
    Regret,
    deviation_requests,
    market_request,
    reduced_game,
)
from orderlab.workflows.game.game_setup import GameSetup
from orderlab.workflows.game.per_step import PerStep
from orderlab.workflows.game.plays import DEVIANT, played
from orderlab.workflows.game.sampling import RUNS_A_ROUND, solve_by_sampling
from orderlab.workflows.game.theory.equilibria import equilibria
from orderlab.workflows.game.theory.roles import count_cells
from orderlab.workflows.replicate.study import Cells, Experiment, Grid, Size, Sized, at_size

ENOUGH = 100  # runs a cell, and rounds of the sampling solver
RUNS = Sized(20, 100, 100)
_PLAYERS = 4
_solved: WeakKeyDictionary[Lab, dict[object, Cells]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Runs(Grid):
    """Plain runs of each cell."""

    def requests(self, size: Size, seed: int) -> list[Request]:
        seeds = run_seeds(seed, at_size(self.runs, size))
        return [Request(scenario, seeds, label) for label, scenario in scenarios_of(self, size)]


@dataclass(frozen=True, eq=False)
class Games(Experiment):
    """Solves each cell's game, then makes fresh runs at the equilibrium of least regret.

    Beside the market's metrics, every run has `weight.STRATEGY`, and `is_rough` if the solver was
    cut short. With `probes`, it has `regret` and `regret_high` as shares of the payoff, and
    `payoff.STRATEGY` for one deviating player.
    """

    name: str
    scenario: str
    vary: Any
    params: Any = field(default_factory=dict)
    runs: int | Sized[int] = RUNS
    rounds: int | Sized[int] = field(default=Sized(16, 100, 150))
    table_runs: int | Sized[int] = 0  # runs a payoff of a reduced game; with 0 it samples
    probes: int | Sized[int] = field(default=Sized(0, 0, 100))
    probed: tuple[str, ...] = ()  # if given, only these strategies, and no regret

    def perform(self, lab: Lab, size: Size, seed: int) -> Cells:
        known = _solved.setdefault(lab, {})
        if self not in known:
            cells = scenarios_of(self, size)
            games = [(GameSetup.of(scenario), label.get("solve", 0)) for label, scenario in cells]
            mixtures = self._solve(lab, games, size, seed)
            samples = [
                self._measure(lab, lineup, weights, size, seed)
                for (lineup, _), weights in zip(games, mixtures, strict=True)
            ]
            known[self] = Cells([label for label, _ in cells], samples)
        return known[self]

    def _solve(
        self, lab: Lab, games: list[tuple[GameSetup, int]], size: Size, seed: int
    ) -> list[Sequence[float]]:
        if not (runs := at_size(self.table_runs, size)):
            learners = solve_by_sampling(lab, games, at_size(self.rounds, size), seed, self.name)
            return [learner.mixture().tolist() for learner in learners]
        mixtures: list[Sequence[float]] = []
        for lineup, _ in games:
            table = reduced_game(lab, lineup, _PLAYERS, runs, seed)
            found = [lineup.flat(each.mixture) for each in equilibria(table, seed=seed).equilibria]
            if len(found) > 1:
                probes = max(at_size(self.probes, size), 10)
                found.sort(key=lambda each: _regret(lab, lineup, each, probes, seed).estimate.value)
            mixtures.append(found[0])
        return mixtures

    def _measure(
        self, lab: Lab, lineup: GameSetup, weights: Sequence[float], size: Size, seed: int
    ) -> Sample:
        runs, probes = at_size(self.runs, size), at_size(self.probes, size)
        (sample,) = played(lab, [market_request(lineup, weights, runs, seed)], self.name)
        names = _strategies(lineup)
        more: dict[str, object] = {f"weight.{n}": x for n, x in zip(names, weights, strict=True)}
        more["is_rough"] = self.is_cut(size)
        if self.probed:
            requests = deviation_requests(lineup, weights, runs, seed)
            tried = played(lab, [requests[names.index(name)] for name in self.probed], self.name)
            for name, each in zip(self.probed, tried, strict=True):
                more[f"payoff.{name}"] = each[DEVIANT]
        elif probes:
            regret = _regret(lab, lineup, weights, probes, seed)
            payoff = abs(regret.role_payoffs[0])
            more["regret"] = regret.estimate.value / payoff
            more["regret_high"] = (regret.estimate.high or 0.0) / payoff
        return _with(sample, more)

    def is_cut(self, size: Size) -> bool:
        if runs := at_size(self.table_runs, size):
            return bool(runs < 20)
        return bool(at_size(self.rounds, size) < ENOUGH)

    def workload(self, size: Size, seed: int) -> list[tuple[Request, int]]:
        load = []
        for label, scenario in scenarios_of(self, size):
            lineup = GameSetup.of(scenario)
            reduced = [replace(role, players=min(role.players, _PLAYERS)) for role in lineup.roles]
            solving = count_cells(reduced) * at_size(self.table_runs, size)
            total = solving or RUNS_A_ROUND * at_size(self.rounds, size)
            uniform = [1.0] * len(lineup.plans)
            total += at_size(self.runs, size) + len(uniform) * at_size(self.probes, size)
            request = market_request(lineup, uniform, 1, seed)
            load.append((request, total + label.get("solve", 0)))  # equal loads count once
        return load


def _with(sample: Sample, more: Mapping[str, object]) -> Sample:
    columns = {name: np.full(len(sample), value, dtype=float) for name, value in more.items()}
    return replace(sample, values=sample.values | columns)


def _cells_of(lab: Lab, requests: list[Request], title: str, is_rough: bool) -> Cells:
    marked = [_with(sample, {"is_rough": is_rough}) for sample in played(lab, requests, title)]
    return Cells([request.label for request in requests], marked)


def _strategies(lineup: GameSetup) -> list[str]:
    return [name for role in lineup.roles for name in role.strategies]


def _regret(lab: Lab, lineup: GameSetup, weights: Sequence[float], runs: int, seed: int) -> Regret:
    deviations = played(lab, deviation_requests(lineup, weights, runs, seed), "Measuring regret")
    return Regret.measured(lineup, weights, deviations, seed)


@dataclass(frozen=True, eq=False)
class AtEquilibrium(Experiment):
    """Varies a solved market while its players keep their mixture."""

    name: str
    games: Games
    where: Label
    vary: Mapping[str, Any]

    def _requests(
        self, label: Label, weights: Callable[[str], float], size: Size, seed: int
    ) -> list[Request]:
        base, requests = shipped(self.games.scenario), []
        for more in designs.grid(self.vary):
            lineup = GameSetup.of(
                base.with_params(settings({**self.games.params, **label, **more}))
            )
            mixture = [weights(f"weight.{name}") for name in _strategies(lineup)]
            request = market_request(lineup, mixture, at_size(RUNS, size), seed)
            requests.append(replace(request, label={**label, **more}))
        return requests

    def perform(self, lab: Lab, size: Size, seed: int) -> Cells:
        requests = []
        for label, sample in self.games.perform(lab, size, seed).at(self.where):
            firsts = {name: values[0] for name, values in sample.values.items()}
            requests += self._requests(label, firsts.__getitem__, size, seed)
        return _cells_of(lab, requests, self.name, self.is_cut(size))

    def workload(self, size: Size, seed: int) -> list[tuple[Request, int]]:
        labels = [
            each for each, _ in scenarios_of(self.games, size) if self.where.items() <= each.items()
        ]
        requests = [r for each in labels for r in self._requests(each, lambda _: 1.0, size, seed)]
        return [(request, len(request.seeds)) for request in requests]

    def is_cut(self, size: Size) -> bool:
        return self.games.is_cut(size)


@dataclass(frozen=True, eq=False)
class EachStep(Experiment):
    """Per-step games. Only the full size estimates a reduced game in each of all 500 steps."""

    name: str
    scenario: str
    vary: Any
    params: Any
    runs: Sized[int]
    solver: Sized[tuple[int | None, int]]

    def _request(self, label: Label, scenario: Scenario, size: Size, seed: int) -> Request:
        trial = PerStep.of(GameSetup.of(scenario), *at_size(self.solver, size))
        return Request(scenario, run_seeds(seed, at_size(self.runs, size)), label, trial)

    def perform(self, lab: Lab, size: Size, seed: int) -> Cells:
        requests = [self._request(*cell, size, seed) for cell in scenarios_of(self, size)]
        return _cells_of(lab, requests, self.name, at_size(self.solver, size)[1] < ENOUGH)

    def workload(self, size: Size, seed: int) -> list[tuple[Request, int]]:
        """One step stands for each of a run's, since a whole run takes far too long to time."""
        load = []
        for label, scenario in scenarios_of(self, size):
            request = self._request(label, scenario.with_params({"steps": 1}), size, seed)
            load.append((request, at_size(self.runs, size) * scenario.knobs["steps"]))
        return load
