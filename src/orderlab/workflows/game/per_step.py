"""Heterogeneous analysis (Liu 2024): the players solve a new game in every step."""

import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Protocol, runtime_checkable

import numpy as np

from orderlab.engine.rng import Rng
from orderlab.engine.world import World
from orderlab.errors import InputError
from orderlab.fingerprints import digest, module_digest
from orderlab.params import Params
from orderlab.runs.metrics import measure
from orderlab.runs.simulation import Simulation
from orderlab.scenario.document import SEAT_KEYS
from orderlab.scenario.scenario import Scenario
from orderlab.stats.series import Integers
from orderlab.undefined import Measured, Undefined
from orderlab.workflows.game.game_setup import GameSetup
from orderlab.workflows.game.payoffs import Payoffs
from orderlab.workflows.game.plays import DEVIANT, Play, tallies
from orderlab.workflows.game.sampling import RUNS_A_ROUND, Learner
from orderlab.workflows.game.theory import solvers
from orderlab.workflows.game.theory.normal_form import Floats
from orderlab.workflows.game.theory.reduction import Reduction

MIXTURES = "game.mixtures"
_REPLICATOR_STEPS = 500
Try = Callable[[Play, int], dict[str, float]]


@runtime_checkable
class SwitchesStrategy(Protocol):
    """A trader that can take other parameters between two steps."""

    def adopt(self, params: Params) -> None: ...


@dataclass(frozen=True)
class PerStep:
    """A trial for `Lab`. Before each real step it tries that step on copies of the market.

    With `players` it estimates a reduced game from `effort` copies a cell; without, it gives the
    sampling solver `effort` rounds. The mixtures come back as one path, step by step.
    """

    players: int | None
    effort: int
    basis: str

    @classmethod
    def of(cls, setup: GameSetup, players: int | None, effort: int) -> "PerStep":
        _require_switching(setup)
        code = [module_digest(each.__module__) for each in (Learner, Reduction, solvers.trim)]
        return cls(players, effort, digest([setup.fingerprint, code]))

    def __call__(self, scenario: Scenario, seed: int) -> Mapping[str, Measured]:
        setup, rng, mixtures = GameSetup.of(scenario), Rng(seed, "game/steps"), []
        seats = zip(setup.roles, setup.slices, strict=True)
        firsts = [where.start for role, where in seats for _ in range(role.players)]
        places = [place for role in setup.roles for place in range(role.players)]
        settings = [
            [plan.recipe.settings.for_run(seed, place) for place in places] for plan in setup.plans
        ]
        simulation = setup.seated(seed, firsts)
        simulation.advance(0)

        def step(world: World, play: Play, draws: int) -> tuple[Integers, int]:
            choices, seat = play.choices(setup, draws)
            chosen = zip(setup.players(world), choices.tolist(), strict=True)
            for player, (trader, strategy) in enumerate(chosen):
                trader.adopt(settings[strategy][player])
            world.run(min(world.clock.now + scenario.step, scenario.hours().duration))
            return choices, seat

        def tried(
            copy: Callable[[], World], payoffs: Payoffs, first: int, play: Play, n: int
        ) -> dict[str, float]:
            world = copy()
            world.reseed(first + n)
            return play.outcome(*step(world, play, first + n), payoffs.of(world))

        while simulation.now < scenario.hours().duration:
            payoffs, first = Payoffs(setup, simulation.world), rng.integers(0, 1 << 61)
            mixtures.append(self._solve(setup, partial(tried, _copier(simulation), payoffs, first)))
            step(simulation.world, Play(tuple(mixtures[-1])), rng.integers(0, 1 << 61))
        series = np.array(mixtures)
        found = measure(simulation.world, scenario.plan) | {MIXTURES: series.ravel()}
        return found | variability(series[:, setup.slices[0]])

    def _solve(self, setup: GameSetup, tried: Try) -> Floats:
        if self.players is None:
            learner = Learner(setup.slices)
            for first in range(0, self.effort * RUNS_A_ROUND, RUNS_A_ROUND):
                play = learner.play()
                runs = [tried(play, first + n) for n in range(RUNS_A_ROUND)]
                learner.learn(*np.sum([tallies(run, learner.logs.size) for run in runs], axis=0))
            return learner.mixture()
        reduction = Reduction(setup.roles, self.players, seed=0)
        samples = {
            cell: [tried(Play.of_cell(cell), n)[DEVIANT] for n in range(self.effort)]
            for cell in set(reduction.sources.values())
        }
        game = reduction.game(samples)
        ends = solvers.replicator_dynamics(game, _REPLICATOR_STEPS)
        best: Floats = ends[game.regret(ends).argmin()]
        return best


def variability(mixtures: Floats) -> dict[str, float | Undefined]:
    """How much a series of one role's mixtures varies in its first two weights.

    The determinant is 0 whenever those two sum to 1, so the first one's variance comes too.
    """
    names = ("generalised_variance", "first_weight_variance")
    if min(mixtures.shape) < 2:
        return dict.fromkeys(names, Undefined("it needs two mixtures of two strategies"))
    covariance = np.cov(mixtures[:, :2].T)
    values = max(float(np.linalg.det(covariance)), 0.0), float(covariance[0, 0])
    return dict(zip(names, values, strict=True))


def _copier(simulation: Simulation) -> Callable[[], World]:
    """Pickling once for all of a step's copies halves their cost."""
    try:
        return partial(pickle.loads, pickle.dumps(simulation.world, -1))
    except (pickle.PicklingError, AttributeError, TypeError):
        return lambda: simulation.copy().world


def _require_switching(setup: GameSetup) -> None:
    name = setup.scenario.name
    if not setup.scenario.step:
        raise InputError(f'{name}: a per-step game needs steps; set step = "1s", say')
    for role, where in zip(setup.roles, setup.slices, strict=True):
        first, *others = (plan.recipe.kind.cls for plan in setup.plans[where])
        changed = setup.changed_keys[role.name]
        is_one_kind = set(others) <= {first}
        if not (is_one_kind and issubclass(first, SwitchesStrategy)) or changed & set(SEAT_KEYS):
            raise InputError(
                f"{name}: in a per-step game the strategies of {role.name!r} must be parameters "
                "of one kind of trader that has a method adopt(params), as shading does"
            )
