"""Payoffs from simulation: a reduced game's table, and a mixture's regret on fresh runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.sample import Sample
from orderlab.stats import Estimate
from orderlab.undefined import Undefined
from orderlab.workflows.game.game_setup import GameSetup
from orderlab.workflows.game.plays import DEVIANT, Play, played, request
from orderlab.workflows.game.theory.bootstrap import around, regrets_of, resampled_payoffs
from orderlab.workflows.game.theory.components import EXACT
from orderlab.workflows.game.theory.normal_form import Floats, Game
from orderlab.workflows.game.theory.reduction import Reduction
from orderlab.workflows.game.theory.roles import join, opponent_profiles

FIRST_FRESH_SEED = 5_000_000


def reduced_game(lab: Lab, setup: GameSetup, players: int, runs: int, seed: int) -> Game:
    """Price each cell by one player who meets the same luck under each of its strategies."""
    reduction = Reduction(setup.roles, players, seed=seed)
    cells, seeds = list(dict.fromkeys(reduction.sources.values())), run_seeds(seed, runs)
    requests = [request(setup, Play.of_cell(cell), seeds) for cell in cells]
    samples = played(lab, requests, "Estimating payoffs")
    return reduction.game({cell: each[DEVIANT] for cell, each in zip(cells, samples, strict=True)})


def market_request(setup: GameSetup, weights: Sequence[float], runs: int, seed: int) -> Request:
    """Fresh runs in which every player draws its strategy from a mixture."""
    play = Play(_rounded(weights), measures_market=True)
    return request(setup, play, run_seeds(seed, runs, FIRST_FRESH_SEED))


def deviation_requests(
    setup: GameSetup, weights: Sequence[float], runs: int, seed: int
) -> list[Request]:
    """For each strategy, fresh runs in which one player takes it and the rest draw."""
    seeds = run_seeds(seed, runs, FIRST_FRESH_SEED)
    return [request(setup, Play(_rounded(weights), deviant=i), seeds) for i in range(len(weights))]


def _rounded(weights: Sequence[float]) -> tuple[float, ...]:
    return tuple(round(float(weight), 9) for weight in weights)


@dataclass(frozen=True)
class Regret:
    """What one player gains by its best deviation from a mixture, and what each strategy pays."""

    estimate: Estimate
    deviation_payoffs: Floats
    role_payoffs: Floats
    share_of_payoff: float | Undefined  # for the role that fares worst
    # 95% intervals, unless a payoff has only one sample
    deviation_intervals: list[tuple[float, float]] | None = None
    role_intervals: list[tuple[float, float]] | None = None

    @classmethod
    def in_game(cls, game: Game, weights: Sequence[float], seed: int) -> "Regret":
        mixture = np.array(weights, dtype=float)
        shares = game.scaled_regrets(mixture)
        regrets = np.where(shares <= EXACT, 0.0, shares) * game.payoff_ranges
        payoffs = game.expected_payoffs(mixture)
        payoffs[np.abs(payoffs) <= EXACT * game.payoff_ranges] = 0
        share: float | Undefined = Undefined("a role's expected payoff is 0")
        if payoffs.all():
            share = float((regrets / np.abs(payoffs)).max())
        deviations = game.deviation_payoffs(mixture)
        deviations[np.abs(deviations) <= EXACT * game.payoff_ranges.min()] = 0
        regret, resampled = float(regrets.max()), resampled_payoffs(game, mixture, seed)
        if isinstance(resampled, Undefined):
            return cls(Estimate(regret, None, None), deviations, payoffs, share)
        return cls(
            Estimate(regret, *around(regret, regrets_of(game, mixture, resampled))),
            deviations,
            payoffs,
            share,
            list(map(around, deviations.tolist(), resampled.T)),
            list(map(around, payoffs.tolist(), game.role_sums(resampled * mixture).T)),
        )

    @classmethod
    def measured(
        cls, setup: GameSetup, weights: Sequence[float], deviations: Sequence[Sample], seed: int
    ) -> "Regret":
        """From the runs of `deviation_requests`, which make a game of one player a role."""
        roles = [replace(role, players=1) for role in setup.roles]
        samples = {
            join(others, strategy): deviations[strategy][DEVIANT]
            for role, where in zip(roles, setup.slices, strict=True)
            for others in opponent_profiles(roles, role)
            for strategy in range(where.start, where.stop)
        }
        return cls.in_game(Game(roles, samples), weights, seed)
