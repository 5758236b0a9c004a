"""How far the regret of a mixture depends on the luck of the runs."""

import numpy as np

from orderlab.errors import InputError
from orderlab.undefined import Undefined
from orderlab.workflows.game.theory.normal_form import Floats, Game, NamedMixture
from orderlab.workflows.game.theory.roles import describe_cell


def regret_interval(
    game: Game, mixture: NamedMixture, *, seed: int, level: float = 0.95, resamples: int = 2000
) -> tuple[float, float] | Undefined:
    """A percentile bootstrap interval of regret.

    Payoffs with the same number of samples are resampled together, run by run, which holds
    whether or not the profiles shared their seeds. Regret is a maximum, so noise raises it: the
    interval seldom reaches 0 at a mixed equilibrium, and its upper end is the figure to trust.
    """
    if not 0 < level < 1 or resamples < 1:
        raise InputError("give the interval a level between 0 and 1 and at least 1 resample")
    weights = game.mixture(mixture)
    # A deviation payoff is linear in the samples, so each run's share of it is added up once.
    by_count: dict[int, Floats] = {}
    for table in game.tables:
        chances = table.chances(weights)
        for row in np.flatnonzero(chances):
            for cell in table.cells[row]:
                samples = game.samples[cell]
                if len(samples) < 2:
                    where = describe_cell(game.roles, cell)
                    return Undefined(f"there is only one payoff sample for {where}")
                if len(samples) not in by_count:
                    by_count[len(samples)] = np.zeros((len(samples), game.size))
                by_count[len(samples)][:, cell[1]] += chances[row] * samples

    rng = np.random.default_rng(seed)
    payoffs = np.zeros((resamples, game.size))
    for count, runs in by_count.items():
        for resample in payoffs:
            resample += np.bincount(rng.integers(count, size=count), minlength=count) @ runs / count
    regrets = game.gains(weights, payoffs).max(axis=1).clip(min=0)
    low, high = np.quantile(regrets, [(1 - level) / 2, (1 + level) / 2])
    return float(low), float(high)
