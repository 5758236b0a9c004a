import numpy as np
import pytest
from workflows.game.builders import game_of, matrix_game, roles_of

from orderlab.undefined import Undefined
from orderlab.workflows.game.estimation import Regret
from orderlab.workflows.game.theory.bootstrap import resampled_payoffs

FIRST = {"r0": {"s0": 1}}


def regret_interval(game, mixture, seed):
    estimate = Regret.in_game(game, game.mixture(mixture), seed).estimate
    return estimate.low, estimate.high


@pytest.mark.parametrize("counts", [(400, 400), (400, 100)])
def test_interval_matches_the_normal_one_for_a_clear_gain(counts):
    rng = np.random.default_rng(0)
    game = game_of(roles_of((2, 2)), lambda _, own: rng.normal(5 * own, size=counts[own]))
    interval = regret_interval(game, FIRST, seed=1)
    reach = 1.96 * np.sqrt(1 / counts[0] + 1 / counts[1])
    assert np.mean(interval) == pytest.approx(game.regret([1, 0]), abs=0.02)
    assert np.ptp(interval) / 2 == pytest.approx(reach, rel=0.15)
    assert interval == regret_interval(game, FIRST, seed=1)


def test_noise_that_profiles_share_cancels():
    noise = np.random.default_rng(0).normal(size=50)
    game = game_of(roles_of((3, 2)), lambda _, own: noise + 2 * own)
    assert regret_interval(game, {"r0": {"s0": 0.25, "s1": 0.75}}, seed=0) == pytest.approx(
        (0.5, 0.5)
    )


def test_single_samples_give_no_interval():
    result = resampled_payoffs(matrix_game([[3, 0], [5, 1]]), np.array([1.0, 0.0]), seed=0)
    assert isinstance(result, Undefined)
    assert "only one payoff sample" in result.reason
