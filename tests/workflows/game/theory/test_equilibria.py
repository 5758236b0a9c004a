from itertools import combinations, product

import numpy as np
import pytest
from workflows.game.builders import game_of, matrix_game, random_game, roles_of

from orderlab.undefined import Undefined
from orderlab.workflows.game.estimation import Regret
from orderlab.workflows.game.files.formats import read_game
from orderlab.workflows.game.theory import solvers
from orderlab.workflows.game.theory.equilibria import equilibria

UNIFORM_ON_EACH_SET = [np.divide(s, sum(s)) for s in product([0, 1], repeat=3) if any(s)]
CYCLE = [[0, -1, 4], [1, 0, -2], [-4, 2, 0]]


def assert_finds(game, expected):
    found = equilibria(game).equilibria
    mixtures = np.array([game.mixture(each.mixture) for each in found])
    assert len(found) == len(expected)
    for mixture in expected:
        assert np.abs(mixtures - mixture).max(axis=1).min() < 1e-4
    assert game.regret(mixtures).max() <= 1e-3 * game.payoff_ranges.min()
    assert all(each.within_tolerance and not each.continuum for each in found)
    return found


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pd.nfg", [[0, 1]]),
        ("coord333.nfg", UNIFORM_ON_EACH_SET),
        ("matrix_sh.nfg", [[1, 0], [0, 1], [0.5, 0.5]]),
        ("matrix_rps.nfg", [[1 / 3] * 3]),
        ("matrix_brps.nfg", [[1 / 16, 10 / 16, 5 / 16]]),
    ],
)
def test_published_gambit_games(real_data, name, expected):
    assert_finds(read_game(real_data / "games" / name), expected)


def test_published_market_game(real_data):
    game = read_game(real_data / "games" / "hard_nash.json")
    (found,) = assert_finds(game, [[0.54074609, 0.45925391, 0, 0, 0, 1, 0, 0, 0]])
    assert found.mixture["hft"]["trend:trendLength_5_profitDemanded_50_expiration_50"] == 1
    payoffs = game.expected_payoffs(game.mixture(found.mixture))
    assert payoffs == pytest.approx([85.5097, 1234.2289], abs=1e-3)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([[3, 0], [5, 1]], [[0, 1]]),
        ([[4, 0], [3, 2]], [[1, 0], [0, 1], [2 / 3, 1 / 3]]),
        ([[0, -3, 1], [1, 0, -3], [-3, 1, 0]], [[1 / 3] * 3]),
        (CYCLE, [[2 / 7, 4 / 7, 1 / 7]]),
        ([[0, 1], [1999, 0]], [[0.0005, 0.9995]]),
        ([[1, 0], [0, 0]], [[1, 0], [0, 1]]),
        ([[7]], [[1]]),
    ],
)
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-9, 0), (1e6, -1e12)])
def test_matrix_games_in_any_units(rows, expected, scale, shift):
    assert_finds(matrix_game(np.multiply(rows, scale) + shift), expected)


def test_coordination_has_an_equilibrium_on_each_set():
    assert_finds(game_of(roles_of((3, 3)), lambda p, own: p[own] == 3), UNIFORM_ON_EACH_SET)


def test_two_roles_that_chase_each_other():
    def payoff(profile, own):
        hunted = [3 * profile[2], profile[3]]
        return -hunted[own] if own < 2 else 1000 * profile[own - 2] * (own - 1)

    assert_finds(game_of(roles_of((6, 2), (1, 2)), payoff), [[2 / 3, 1 / 3, 1 / 4, 3 / 4]])


def two_roots(profile, own):
    """For three players, the first strategy leads the others by (p - 1/4)(p - 3/4)."""
    return [3, -5, 3][profile[0] - 1] / 16 if own == 0 else 0


def test_several_equilibria_on_one_support():
    assert_finds(game_of(roles_of((3, 2)), two_roots), [[1, 0], [0.25, 0.75], [0.75, 0.25]])


@pytest.mark.parametrize("seed", range(5))
def test_random_matrices_agree_with_linear_algebra(seed):
    rows = np.random.default_rng(seed).uniform(1, 2, (5, 5))
    expected = []
    for support in (list(s) for size in range(1, 6) for s in combinations(range(5), size)):
        weights = np.zeros(5)
        weights[support] = np.linalg.solve(rows[np.ix_(support, support)], np.ones(len(support)))
        if weights.min() >= 0 and (rows @ weights).max() <= 1 + 1e-9:
            expected.append(weights / weights.sum())
    assert_finds(matrix_game(rows), expected)


def test_replicator_dynamics_reach_a_stable_mixture_and_miss_a_cycle():
    ends = solvers.replicator_dynamics(matrix_game([[0, 3, 9], [1, 2, 9], [-1, -1, -1]]))
    assert ends == pytest.approx(np.tile([0.5, 0.5, 0], (4, 1)), abs=1e-6)
    assert not ends[:, 2].any()
    cycle = matrix_game(CYCLE)
    (found,) = equilibria(cycle).equilibria
    mixture = cycle.mixture(found.mixture)
    reached = solvers.equalise(cycle, solvers.replicator_dynamics(cycle))
    assert np.abs(reached - mixture).max(axis=1).min() > 1e-4
    assert isinstance(Regret.in_game(cycle, mixture, 0).share_of_payoff, Undefined)


def test_regret_minimisation_solves_a_cycle():
    found = solvers.minimise_regret(matrix_game(CYCLE), np.array([0.8, 0.1, 0.1]))
    assert found == pytest.approx([2 / 7, 4 / 7, 1 / 7], abs=1e-6)


def test_equal_payoffs_give_one_uniform_answer():
    game = game_of(roles_of((4, 4), (1, 2)), lambda _, own: 0.3 if own else 0.1 + 0.2)
    solution = equilibria(game)
    (found,) = solution.equilibria
    assert game.mixture(found.mixture) == pytest.approx([0.25] * 4 + [0.5] * 2)
    assert found.continuum["r0"]["s0"] == [0, 1]
    assert "every mixture is an equilibrium" in solution.notes[0]


def test_twin_strategies_give_one_answer_for_each_continuum():
    solution = equilibria(game_of(roles_of((3, 3)), two_roots))
    pure, *continua = solution.equilibria
    assert pure.mixture["r0"]["s0"] == 1
    assert pure.continuum is None
    assert [each.continuum["r0"]["s1"] for each in continua] == [
        pytest.approx([0, 0.25]),
        pytest.approx([0, 0.75]),
    ]
    assert "continuum" in solution.notes[0]


@pytest.mark.parametrize(("tolerance", "within"), [(1e-6, False), (0.5, True)])
def test_a_failed_search_returns_the_least_regret_marked(monkeypatch, tolerance, within):
    monkeypatch.setattr(solvers, "equalise", lambda _, starts: starts)
    monkeypatch.setattr(solvers, "minimise_regret", lambda _, start: start)
    game = matrix_game(np.add(CYCLE, 10))
    solution = equilibria(game, tolerance=tolerance)
    (best,) = solution.equilibria
    assert best.within_tolerance is within
    assert 0 < best.regret == pytest.approx(game.regret(game.mixture(best.mixture)))
    assert best.regret < game.regret([1 / 3] * 3)
    measured = Regret.in_game(game, game.mixture(best.mixture), 0)
    assert measured.share_of_payoff == pytest.approx(best.regret / 10)
    assert ("within the tolerance of 0.0001%" in solution.notes[0]) is not within


def test_a_cut_search_says_so():
    solution = equilibria(random_game((1, 13)))
    assert len(solution.equilibria) == 1
    assert "4,096 of 8,191" in solution.notes[0]
