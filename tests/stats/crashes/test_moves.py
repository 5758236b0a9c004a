import numpy as np
import pytest

from orderlab.stats.crashes import Move, largest_fall, largest_rise, moves
from orderlab.undefined import Undefined


@pytest.mark.parametrize("window", [1, 7, 300, 10**6])
def test_trailing_highs_agree_with_a_direct_search(window, monkeypatch):
    monkeypatch.setattr(moves, "_CHUNK", 50)
    rng = np.random.default_rng(window)
    times, values = rng.integers(0, 5, 700).cumsum(), rng.normal(size=700)
    expected = [values[: i + 1][times[: i + 1] > times[i] - window].max() for i in range(700)]
    assert moves.trailing_highs(times, values, window).tolist() == expected


def test_the_left_end_of_the_window_is_left_out():
    times, prices = [0, 5, 10, 14], [100, 95, 80, 88]
    assert largest_fall(times, prices, 10) == Move(5, 10, 95, 80)
    assert largest_fall(times, prices, 11).size == pytest.approx(-0.2)
    assert largest_rise(times, prices, 10) == Move(10, 14, 80, 88)
    assert largest_fall([0, 1], [1, 2], 5).size == 0


@pytest.mark.parametrize(("times", "prices"), [([], []), ([0, 9], [2, 1]), ([0, 1], [1, 0])])
def test_series_that_can_show_no_move(times, prices):
    assert isinstance(largest_fall(times, prices, 5), Undefined)
