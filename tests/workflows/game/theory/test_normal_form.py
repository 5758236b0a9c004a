from itertools import product

import numpy as np
import pytest
from workflows.game.builders import game_of, matrix_game, random_game, roles_of

from orderlab.errors import InputError
from orderlab.workflows.game.theory.normal_form import Game
from orderlab.workflows.game.theory.roles import Role


@pytest.mark.parametrize("mixture", [[0.2, 0.5, 0.3, 0.9, 0.1], [0, 0.4, 0.6, 1, 0]])
def test_deviation_payoffs_match_a_sum_over_every_opponents_choice(mixture):
    game = random_game((3, 3), (2, 2), samples=3)
    first, second = range(3), range(3, 5)
    expected = np.zeros(5)
    for own in range(5):
        others = [first, first, second, second if own in first else first]
        for choices in product(*others):
            profile = tuple(np.bincount([own, *choices], minlength=5).tolist())
            expected[own] += np.take(mixture, choices).prod() * game.samples[profile, own].mean()
    assert game.deviation_payoffs(mixture) == pytest.approx(expected)


def test_regret_of_a_stack_of_mixtures():
    game = matrix_game([[3, 0], [5, 1]])
    mixtures = [[1, 0], [0.5, 0.5], [0, 1]]
    assert game.regret(mixtures) == pytest.approx([2, 0.75, 0])
    assert game.expected_payoffs(mixtures)[:, 0] == pytest.approx([3, 2.25, 1])


def test_slopes_match_differences_even_at_a_zero_weight():
    game = random_game((3, 3), (1, 2))
    mixture = np.array([0, 0.4, 0.6, 0.3, 0.7])
    moved = game.scaled_payoffs(mixture + 1e-7 * np.eye(5)) - game.scaled_payoffs(mixture)
    assert game.scaled_slopes(mixture[None])[0] == pytest.approx(moved.T / 1e-7, abs=1e-5)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Game(roles_of((2, 2)), {((2, 0), 0): 1}), "3 of 4 payoffs missing: 's1' in"),
        (lambda: game_of(roles_of((2, 2)), lambda *_: np.inf), "not a finite number"),
        (lambda: Game(roles_of((181, 8)), {}), "limit of 100,000 payoffs"),
        (lambda: Game(roles_of((1, 65)), {}), "limit is 64"),
        (lambda: Game([], {}), "no roles"),
        (lambda: Role("r", 2, ("a", "a")), "'a' 2 times"),
        (lambda: Role("r", 0, ("a",)), "0 players"),
        (lambda: random_game((2, 2)).mixture({"r0": {"s00": 1}}), "did you mean 's0'"),
        (lambda: random_game((2, 2)).mixture({"r0": {"s0": 0.5}}), "sum to 1"),
    ],
)
def test_bad_input_is_explained(build, message):
    with pytest.raises(InputError, match=message):
        build()
