import numpy as np
import pytest
from workflows.game.builders import game_of, random_game, roles_of, samples_of

from orderlab.errors import InputError
from orderlab.workflows.game.theory.reduction import Reduction


@pytest.mark.parametrize(
    ("shapes", "payoffs"),
    [([(25, 4)], 80), ([(91, 7)], 588), ([(181, 8)], 960), ([(181, 8), (1, 4)], 5160)],
)
def test_sizes_of_the_published_games(shapes, payoffs):
    assert len(Reduction(roles_of(*shapes), seed=0).sources) == payoffs


def test_each_opponent_stands_for_an_equal_share():
    reduction = Reduction(roles_of((25, 3), (6, 2)), {"r0": 4, "r1": 2}, seed=0)
    assert reduction.sources[(2, 1, 1, 1, 1), 0] == ((9, 8, 8, 3, 3), 0)
    assert reduction.sources[(4, 0, 0, 1, 1), 4] == ((25, 0, 0, 5, 1), 4)


def test_remainders_are_spread_fairly_from_the_seed():
    roles = roles_of((11, 2))
    drawn = [Reduction(roles, seed=seed).sources[(3, 1), 0][0] for seed in range(300)]
    assert set(drawn) == {(8, 3), (7, 4)}
    assert drawn.count((7, 4)) / 300 == pytest.approx(1 / 3, abs=0.08)
    assert Reduction(roles, seed=5).sources == Reduction(roles, seed=5).sources


def test_every_full_profile_has_the_right_players():
    reduction = Reduction(roles_of((12, 3), (7, 2), (1, 2)), 3, seed=1)
    profiles = np.array([profile for profile, _ in reduction.sources.values()])
    assert (np.add.reduceat(profiles, [0, 3, 5], axis=1) == [12, 7, 1]).all()


def test_payoffs_linear_in_the_crowd_are_kept_exactly():
    full = game_of(roles_of((13, 3)), lambda profile, own: 3 * own - (own + 1) * profile[own])
    reduced = Reduction(full.roles, seed=0).game(full.samples)
    mixture = [0.2, 0.3, 0.5]
    assert reduced.roles[0].players == 4
    assert reduced.deviation_payoffs(mixture) == pytest.approx(full.deviation_payoffs(mixture))


def test_a_small_game_is_its_own_reduction():
    game = random_game((3, 2), (1, 3), samples=2)
    assert samples_of(Reduction(game.roles, seed=0).game(game.samples)) == samples_of(game)


def test_bad_input_is_explained():
    roles = roles_of((25, 2))
    with pytest.raises(InputError, match="from 2 to 25"):
        Reduction(roles, 1, seed=0)
    with pytest.raises(InputError, match="unknown role"):
        Reduction(roles, {"x": 2}, seed=0)
    with pytest.raises(InputError, match=r"8 of 8 payoffs missing.*25 on 's0'"):
        Reduction(roles, seed=0).game({})
