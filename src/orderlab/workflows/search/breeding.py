"""The algorithms of a search, built from pymoo's. A gene is a share of its key's range."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.survival import Survival
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.sampling.rnd import FloatRandomSampling
from pymoo.operators.selection.tournament import TournamentSelection

from orderlab.stats.series import Floats, Integers
from orderlab.workflows.search.objectives import Ranking, places


class Genetics(NamedTuple):
    tournament: int
    crossover_chance: float
    mutant_chance: float
    gene_chance: float
    mutation_sd: float


# Rump (2014): the settings of his program, and those of his Table 3. The table gives no chance of
# crossover, and we read its one chance of mutation as that of each gene.
GENETICS = {
    "genetic": Genetics(2, 0.4, 0.2, 0.2, 0.2),
    "genetic-text": Genetics(3, 0.4, 1.0, 0.1, 0.1),
}


class _NormalStep(Mutation):  # type: ignore[misc]
    """A step that leaves the range is drawn again."""

    def __init__(self, genetics: Genetics, ceiling: float) -> None:
        super().__init__(prob=genetics.mutant_chance)
        self.genetics, self.ceiling = genetics, ceiling

    def _do(self, problem: Problem, genes: Floats, random_state: Any = None, **_: object) -> Floats:
        mutants = genes.copy()
        due = random_state.random(genes.shape) < self.genetics.gene_chance
        while due.any():
            mutants[due] = random_state.normal(genes[due], self.genetics.mutation_sd)
            due = (mutants < 0) | (mutants > self.ceiling)
        return mutants


class _ChildrenOnly(Survival):  # type: ignore[misc]
    """No elitism. pymoo lists the parents first."""

    def _do(
        self, problem: Problem, everyone: Population, n_survive: int = 0, **_: object
    ) -> Population:
        return everyone[-n_survive:]


def _tournament(
    ranking: Ranking, population: Population, entrants: Integers, **_: object
) -> Integers:
    place = places(population.get("F"), population.get("G")[:, 0], ranking)
    return np.asarray(entrants[np.arange(len(entrants)), place[entrants].argmin(axis=1)])


def start_algorithm(
    method: str,
    ranking: Ranking,
    population: int,
    shape: tuple[int, int],
    open_ended: bool,
    seed: list[int],
) -> GeneticAlgorithm:
    """An algorithm to `ask` and `tell`. `shape` is the number of keys and of objectives.

    Its one constraint is the share of a setting's runs that gave no value.
    """
    if method == "nsga2":
        algorithm = NSGA2(population)
    else:
        genetics = GENETICS[method]
        algorithm = GeneticAlgorithm(
            population,
            FloatRandomSampling(),
            TournamentSelection(partial(_tournament, ranking), genetics.tournament),
            TwoPointCrossover(prob=genetics.crossover_chance),
            _NormalStep(genetics, np.inf if open_ended else 1.0),
            _ChildrenOnly(filter_infeasible=False),
            eliminate_duplicates=False,
        )
    problem = Problem(n_var=shape[0], n_obj=shape[1], n_ieq_constr=1, xl=0.0, xu=1.0)
    return algorithm.setup(problem, termination=NoTermination(), seed=seed)
