"""How far the regret and payoffs of a mixture depend on the luck of the runs."""

import numpy as np

from orderlab.undefined import Undefined
from orderlab.workflows.game.theory.normal_form import Floats, Game
from orderlab.workflows.game.theory.roles import describe_cell


def regrets_of(game: Game, weights: Floats, payoffs: Floats) -> Floats:
    regrets: Floats = game.gains(weights, payoffs).max(axis=1).clip(min=0)
    return regrets


def around(figure: float, resampled: Floats) -> tuple[float, float]:
    """A percentile interval, stretched to hold the figure.

    Regret is a maximum, so noise raises it: at a mixed equilibrium every resample has some.
    """
    low, high = np.quantile(resampled, [0.025, 0.975])
    return min(float(low), figure), max(float(high), figure)


def resampled_payoffs(
    game: Game, weights: Floats, seed: int, resamples: int = 2000
) -> Floats | Undefined:
    """Each strategy's payoff against a mixture, one row a resample.

    Payoffs with the same number of samples are resampled together, run by run, which holds
    whether or not the profiles shared their seeds.
    """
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
    return payoffs
