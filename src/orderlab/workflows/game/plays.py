"""One run of a game: who plays what, and what each strategy earns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from orderlab.engine.rng import Rng
from orderlab.errors import InputError
from orderlab.lab.lab import Lab, Request
from orderlab.lab.sample import Sample
from orderlab.runs.metrics import measure
from orderlab.scenario.scenario import Scenario
from orderlab.stats.series import Integers
from orderlab.undefined import Measured
from orderlab.workflows.game.game_setup import GameSetup
from orderlab.workflows.game.payoffs import Payoffs
from orderlab.workflows.game.theory.normal_form import Floats
from orderlab.workflows.game.theory.roles import Cell

DEVIANT = "game.deviant"


@dataclass(frozen=True)
class Play:
    """A trial for `Lab`. Players draw from `weights`, or with `exact` those are head counts.

    One more player takes the strategy `deviant`, if there is one. On a given seed it has the same
    seat and the same opponents whichever strategy that is, so its payoffs are paired.
    """

    weights: tuple[float, ...]
    exact: bool = False
    deviant: int | None = None
    measures_market: bool = False
    basis: str = ""  # the setup's fingerprint, so that stored runs are not reused wrongly

    @classmethod
    def of_cell(cls, cell: Cell) -> "Play":
        profile, strategy = cell
        opponents = tuple(count - (each == strategy) for each, count in enumerate(profile))
        return cls(opponents, exact=True, deviant=strategy)

    def __call__(self, scenario: Scenario, seed: int) -> Mapping[str, Measured]:
        setup = GameSetup.of(scenario)
        choices, seat = self.choices(setup, seed)
        simulation = setup.seated(seed, choices.tolist())
        payoffs = Payoffs(setup, simulation.world)
        simulation.advance()
        market = measure(simulation.world, scenario.plan) if self.measures_market else {}
        return market | self.outcome(choices, seat, payoffs.of(simulation.world))

    def choices(self, setup: GameSetup, seed: int) -> tuple[Integers, int]:
        """Each player's strategy, and which player deviates."""
        draw, seat = Rng(seed, "game/choices").random, 0
        deviant = -1 if self.deviant is None else self.deviant
        found: list[Integers] = []
        for role, where in zip(setup.roles, setup.slices, strict=True):
            draws = np.array([draw() for _ in range(role.players)])
            weights = np.array(self.weights[where])
            deviates = where.start <= deviant < where.stop
            place = int(draw() * role.players)
            if self.exact:
                own = np.repeat(np.arange(weights.size), weights.astype(int))
                own = own[np.argsort(draws[: own.size])]
                own = np.insert(own, place, 0) if deviates else own
            else:
                own = np.searchsorted(np.cumsum(weights), draws * np.cumsum(weights)[-1], "right")
            own += where.start
            if deviates:
                own[place], seat = deviant, sum(each.size for each in found) + place
            found.append(own)
        return np.concatenate(found), seat

    def outcome(self, choices: Integers, seat: int, payoffs: Floats) -> dict[str, float]:
        if self.deviant is not None:
            return {DEVIANT: float(payoffs[seat])}
        totals = np.bincount(choices, payoffs, len(self.weights)).tolist()
        counts = np.bincount(choices, minlength=len(self.weights)).tolist()
        earned = {f"game.total.{i}": total for i, total in enumerate(totals)}
        return earned | {f"game.players.{i}": count for i, count in enumerate(counts)}


def tallies(sample: Sample | Mapping[str, float], strategies: int) -> tuple[Floats, Floats]:
    """For each strategy, the total payoff of its players and their number, run by run."""
    totals, counts = (
        np.array([sample[f"game.{name}.{i}"] for i in range(strategies)], dtype=float)
        for name in ("total", "players")
    )
    return totals, counts


def request(setup: GameSetup, play: Play, seeds: Sequence[int]) -> Request:
    names = [name for role in setup.roles for name in role.strategies]
    label = {"weights": list(play.weights)}
    deviant = {} if play.deviant is None else {"deviant": names[play.deviant]}
    bound = Play(play.weights, play.exact, play.deviant, play.measures_market, setup.fingerprint)
    return Request(setup.scenario, seeds, {**label, **deviant}, bound)


def played(lab: Lab, requests: Sequence[Request], title: str) -> list[Sample]:
    """Leaving out the runs in which a strategy fails would flatter it, so none may fail."""
    samples = lab.run(requests, title)
    for sample in samples:
        for seed, error in sample.errors.items():
            raise InputError(f"a run of the game failed under seed {seed}: {error}")
    return samples
