"""What a search wants of a market, and how settings are ranked by it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Literal, Self

import numpy as np

from orderlab.errors import InputError
from orderlab.lab.frames import defined, values_of
from orderlab.lab.sample import Sample
from orderlab.stats.series import Floats, Integers

Ranking = Literal["rank-sum", "ordered"]

_WORDS = {
    word: goal
    for goal in ("min", "max")
    for word in (goal, f"{goal}imise", f"{goal}imize", f"{goal}imum")
}
_WORST = 1e100  # finite, since crowding distances subtract costs


@dataclass(frozen=True)
class Objective:
    """`goal` is "min", "max", or the value that the metric's mean should have."""

    metric: str
    goal: str | float

    @classmethod
    def of(cls, metric: str, goal: object) -> Self:
        if isinstance(goal, str) and goal.lower() in _WORDS:
            return cls(metric, _WORDS[goal.lower()])
        if isinstance(goal, bool) or not isinstance(goal, Real) or not abs(float(goal)) < _WORST:
            raise InputError(f"the objective of {metric} is {goal!r}; give min, max or a number")
        return cls(metric, float(goal))

    def mean(self, sample: Sample) -> float | None:
        values = defined(values_of(sample, self.metric))
        return float(values.mean()) if values.size else None

    def cost(self, sample: Sample) -> float:
        """Lower is better."""
        if (mean := self.mean(sample)) is None:
            return _WORST
        if isinstance(self.goal, str):
            return mean if self.goal == "min" else -mean
        return abs(mean - self.goal)


def read_objectives(given: Mapping[str, object]) -> tuple[Objective, ...]:
    if not isinstance(given, Mapping) or not given:
        raise InputError(
            "a search needs an objective; give --objective METRIC=min, max or a number, "
            'or in Python objectives={"volume": "max"}'
        )
    return tuple(Objective.of(str(metric), goal) for metric, goal in given.items())


def scores(objectives: Sequence[Objective], samples: Sequence[Sample]) -> tuple[Floats, Floats]:
    """Each sample's costs, and the share of its runs that failed or left an objective undefined."""
    costs = [[objective.cost(sample) for objective in objectives] for sample in samples]
    missing = [
        np.isnan([values_of(sample, each.metric) for each in objectives]).any(axis=0).mean()
        for sample in samples
    ]
    return np.array(costs), np.array(missing)


def places(costs: Floats, missing: Floats, ranking: Ranking) -> Integers:
    """Each row's place, from 0, with ties sharing one. Fewer missing runs always come first.

    Then "ordered" compares one objective after another, and "rank-sum" weighs them equally.
    """
    from scipy.stats import rankdata

    if ranking == "rank-sum":
        costs = rankdata(costs, axis=0).sum(axis=1)
    _, found = np.unique(np.column_stack([missing, costs]), axis=0, return_inverse=True)
    return found.ravel().astype(np.int64)


def front(costs: Floats, missing: Floats) -> Integers:
    """Of the rows with the fewest missing runs, those that no other beats on every objective."""
    from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

    rows = np.flatnonzero(missing == missing.min())
    rows = rows[np.lexsort(costs[rows].T[::-1])]
    best = rows[:0]
    # In pieces, since the library compares every pair at once and a long search has 100,000 rows.
    for piece in np.array_split(rows, 1 + rows.size // 1000):
        both = np.concatenate([best, piece])
        best = both[np.sort(NonDominatedSorting().do(costs[both], only_non_dominated_front=True))]
    return best.astype(np.int64)
