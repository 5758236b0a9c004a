"""A cheap solver for large games, in which every run prices all strategies at once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from orderlab.lab.lab import Lab, run_seeds
from orderlab.lab.progress import reporting
from orderlab.workflows.game.game_setup import GameSetup
from orderlab.workflows.game.plays import Play, played, request, tallies
from orderlab.workflows.game.theory.normal_form import Floats

RUNS_A_ROUND = 4
FIRST_SEED = 1_000_000
_EXPLORATION = 0.05
_STEP = 3.0
_SMALLEST_WEIGHT = 1e-3


class Learner:
    """Multiplies each weight by exp(3 x its strategy's relative advantage, kept within 1).

    Its answer is the mean mixture of the second half of the rounds. That is one point, and not
    always an equilibrium, so its regret must be measured.
    """

    def __init__(self, slices: Sequence[slice]) -> None:
        self.slices = slices
        self.logs = np.zeros(slices[-1].stop)
        self.uniform = self.weights = self._normalised(np.ones(self.logs.size))
        self.history: list[Floats] = []

    def _normalised(self, weights: Floats) -> Floats:
        return np.concatenate([weights[where] / weights[where].sum() for where in self.slices])

    def play(self) -> Play:
        # Rounding keeps the last bit of an exponential from deciding whether stored runs match.
        explored = (1 - _EXPLORATION) * self.weights + _EXPLORATION * self.uniform
        return Play(tuple(explored.round(9).tolist()))

    def learn(self, totals: Floats, counts: Floats) -> None:
        """Take each strategy's total payoff and number of players in a round."""
        means = totals / np.maximum(counts, 1)
        for where in self.slices:
            seen, own = counts[where] > 0, means[where]
            shares = self.weights[where] * seen
            if scale := shares @ np.abs(own):
                advantage = (own * shares.sum() - shares @ own) / scale
            else:
                advantage = np.sign(own)
            self.logs[where] += _STEP * np.clip(advantage, -1, 1) * seen
            self.logs[where] -= self.logs[where].max()
        self.weights = self._normalised(np.exp(np.maximum(self.logs, -600)))
        self.history.append(self.weights)

    def mixture(self) -> Floats:
        mean = np.mean(self.history[len(self.history) // 2 :], axis=0)
        return self._normalised(np.where(mean < _SMALLEST_WEIGHT, 0.0, mean))


def solve_by_sampling(
    lab: Lab,
    games: Sequence[tuple[GameSetup, int]],
    rounds: int,
    seed: int,
    title: str = "Sampling",
) -> list[Learner]:
    """Solve several games side by side. Each comes with a number that picks its own seeds."""
    learners = [Learner(setup.slices) for setup, _ in games]
    options, each_round = lab.options, RUNS_A_ROUND * len(games)
    with reporting(title, rounds * each_round, options.progress) as report:
        lab.options = replace(options, progress=False)  # one bar for all the rounds
        try:
            for number in range(rounds):
                requests = []
                for (setup, repeat), learner in zip(games, learners, strict=True):
                    first = FIRST_SEED + (repeat * rounds + number) * RUNS_A_ROUND
                    seeds = run_seeds(seed, RUNS_A_ROUND, first)
                    requests.append(request(setup, learner.play(), seeds))
                for learner, sample in zip(learners, played(lab, requests, title), strict=True):
                    totals, counts = tallies(sample, learner.logs.size)
                    learner.learn(totals.sum(axis=1), counts.sum(axis=1))
                report((number + 1) * each_round)
        finally:
            lab.options = options
    return learners
