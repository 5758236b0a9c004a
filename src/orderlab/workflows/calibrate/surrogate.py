"""Minimise a noisy distance over the unit cube, guided by boosted trees (Lamperti et al. 2018)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Self

import numpy as np

from orderlab.errors import InputError
from orderlab.stats.series import Floats

# (points, title of the stage) -> a distance for each, infinite where there is none
Score = Callable[[Floats, str], Floats]
Predict = Callable[[Floats], Floats]

FEWEST_RUNS, USUAL_RUNS, MOST_RUNS = 20, 520, 100_000
_POOL = 2000
_RANDOM_SHARE = 0.2
_GRID_CENTRES, _GRID_REACH = 3, 0.08
_TREES = 150
_BOOSTING = {"max_depth": 4, "eta": 0.07, "subsample": 0.8, "min_child_weight": 2, "nthread": 1}


@dataclass(frozen=True)
class Budget:
    """How the runs of a search are spent: of 520, 200, then 10 rounds of 20, 40, and 10 by 8."""

    design: int
    rounds: int
    batch: int
    grid: int
    finalists: int
    repeats: int

    @classmethod
    def of(cls, runs: int | None, parameters: int) -> Self:
        runs = min(40 + 80 * parameters, USUAL_RUNS) if runs is None else runs
        if not isinstance(runs, Integral) or not FEWEST_RUNS <= runs <= MOST_RUNS:
            raise InputError(
                f"the budget is {runs!r}; give {FEWEST_RUNS} to {MOST_RUNS:,} runs, "
                "or 0 to test the scenario as it is"
            )
        final, grid = runs * 2 // 13, runs // 13
        repeats = max(math.isqrt(final), 2)
        finalists = max(final // repeats, 2)
        left = runs - grid - finalists * repeats
        rounds = min(max(left // 8, 1), 10)
        batch = left // 2 // rounds
        return cls(left - rounds * batch, rounds, batch, grid, finalists, repeats)


@dataclass(frozen=True, eq=False)
class Evaluations:
    """Every point that was tried, in order, with its distance and the stage that chose it."""

    points: Floats
    distances: Floats
    stages: tuple[str, ...]

    def extended(self, points: Floats, score: Score, stage: str, title: str) -> "Evaluations":
        return Evaluations(
            np.concatenate([self.points, points]),
            np.concatenate([self.distances, score(points, title)]),
            self.stages + (stage,) * len(points),
        )

    def logs(self) -> Floats:
        """Log distances, of which the undefined count as the worst seen."""
        finite = self.distances[np.isfinite(self.distances)]
        return np.log(np.clip(self.distances, 1e-12, finite.max() if finite.size else 1.0))

    def surrogate(self) -> Predict:
        """Trees from a point to its log distance."""
        import xgboost

        logs = self.logs()
        settings = {**_BOOSTING, "base_score": float(logs.mean()), "seed": 0}
        trees = xgboost.train(settings, xgboost.DMatrix(self.points, logs, nthread=1), _TREES)
        return lambda points: np.asarray(trees.inplace_predict(points), dtype=np.float64)

    def best(self, predict: Predict, count: int) -> Floats:
        """The surrogate has an equal say, since one run's distance is partly luck."""
        order = np.argsort(self.logs() + predict(self.points), kind="stable")
        return self.points[order[:count]]


def explore(score: Score, dimensions: int, budget: Budget, seed: int) -> Evaluations:
    """A Latin hypercube, rounds that a surrogate chooses, then a grid round the best points."""
    from scipy.stats import qmc

    rng = np.random.default_rng([seed, 2])
    design = qmc.LatinHypercube(dimensions, rng=rng).random(budget.design)
    evaluations = Evaluations(design, score(design, "First design"), ("design",) * budget.design)
    if not np.isfinite(evaluations.distances).any():
        return evaluations
    for number in range(1, budget.rounds + 1):
        predict = evaluations.surrogate()
        pool = candidates(evaluations.best(predict, budget.batch), _POOL, rng)
        at_random = int(budget.batch * _RANDOM_SHARE)
        chosen = pool[np.argsort(predict(pool), kind="stable")[: budget.batch - at_random]]
        points = np.concatenate([chosen, rng.random((at_random, dimensions))])
        title = f"Round {number} of {budget.rounds}"
        evaluations = evaluations.extended(points, score, "surrogate", title)
    centres = evaluations.best(evaluations.surrogate(), _GRID_CENTRES)
    return evaluations.extended(_grid(centres, budget.grid, rng), score, "grid", "Grid")


def candidates(centres: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Half near the centres and half anywhere, in random order."""
    shape = count // 2, centres.shape[1]
    near = rng.choice(centres, shape[0]) + rng.normal(0, 0.15, shape)
    reflected = np.clip(1 - np.abs(1 - np.abs(near)), 0, 1)
    return rng.permutation(np.concatenate([reflected, rng.random(shape)]))


def _grid(centres: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Nodes of a small grid round each centre. In many dimensions, only a sample can be run."""
    dimensions = centres.shape[1]
    levels = max(math.ceil(count ** (1 / dimensions)) | 1, 3)
    steps = rng.choice(np.linspace(-_GRID_REACH, _GRID_REACH, levels), (20 * count, dimensions))
    nodes = np.clip(np.resize(centres, steps.shape) + steps, 0, 1)[steps.any(axis=1)]
    first_seen = np.sort(np.unique(nodes, axis=0, return_index=True)[1])
    chosen: Floats = nodes[first_seen[:count]]
    return chosen
