import numpy as np
import pytest

from orderlab.stats.crashes import MiniEvent, mini_events, minute_sigma
from orderlab.undefined import Undefined


def path(corners):
    """One-second prices through {second: basis points}."""
    return 100 * np.exp(1e-4 * np.interp(np.arange(3000), list(corners), list(corners.values())))


def test_a_crash_and_a_flare_up():
    prices = path({500: 0, 509: -80, 539: 0, 2000: 0, 2005: 30, 2010: 0})
    assert mini_events(prices, sigma=1e-3) == [
        MiniEvent(509, pytest.approx(-0.008), pytest.approx(8), 9, 30),
        MiniEvent(2005, pytest.approx(0.003), pytest.approx(3), 5, 5),
    ]
    assert [event.index for event in mini_events(prices, sigma=1e-3, sigmas=4)] == [509]


def test_twin_peaks_and_flat_tops_count_once():
    twins = path({500: 0, 510: 50, 512: 45, 514: 50, 520: 50, 530: 0})
    assert [event.index for event in mini_events(twins, sigma=1e-3)] == [510]


def test_only_the_window_counts():
    (slow,) = mini_events(path({500: 0, 1500: -100, 2500: 0}), sigma=1e-3)
    assert slow.size == pytest.approx(-0.003)
    assert mini_events(path({500: 0, 510: -100}), sigma=1e-3) == []


def test_a_tick_walk_agrees_with_a_direct_search():
    prices = 1000 + 0.25 * np.random.default_rng(1).integers(-2, 3, 3000).cumsum()
    logs = np.log(prices)
    sigma = np.diff(logs[::60]).std(ddof=1)
    expected = {}
    for sign in (1, -1):
        heights = sign * logs
        for index, top in enumerate(heights):
            left, right = heights[max(0, index - 300) : index][::-1], heights[index + 1 :][:300]
            sides = (
                left[~np.maximum.accumulate(left >= top)],
                right[~np.maximum.accumulate(right > top)],
            )
            size = top - max(side.min(initial=top) for side in sides)
            if size >= sigma:
                expected[index] = sign * size
    assert len(expected) > 10
    assert minute_sigma(prices) == pytest.approx(sigma)
    found = {event.index: event.size for event in mini_events(prices, sigmas=1)}
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("prices", [[], [1, 2, 1], [5] * 1000, [1, -1] * 500])
def test_series_without_a_sigma(prices):
    assert isinstance(mini_events(prices), Undefined)


def test_a_given_sigma_needs_no_history():
    assert mini_events([], sigma=1e-3) == mini_events([5] * 1000, sigma=1e-3) == []
