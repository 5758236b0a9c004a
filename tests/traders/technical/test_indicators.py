"""Each indicator against its definition, worked out afresh at every price."""

from itertools import pairwise

import numpy as np
import pytest

from orderlab.traders.technical.indicators import (
    Combined,
    Crossover,
    PercentRange,
    RelativeStrength,
    Trend,
)


@pytest.fixture(params=[(1, 3), (2, 5000), (3, 10**13)], ids=["ties", "fine", "huge"])
def prices(request):
    """A random walk in which prices repeat, at times for longer than any window."""
    seed, step = request.param
    rng = np.random.default_rng(seed)
    walk = 10 * step + np.cumsum(rng.integers(-step, step + 1, 250))
    return np.repeat(walk, rng.choice([1, 2, 35], walk.size, p=[0.7, 0.28, 0.02])).tolist()


def followed(indicator, prices):
    seen = []
    for price in prices:
        indicator.update(price)
        seen.append((indicator.value, indicator.signal))
    return map(list, zip(*seen, strict=True))


def average(prices, span):
    """In closed form: the first price has all the weight that the later ones leave."""
    keep = 1 - 2 / (span + 1)
    moves = np.array(prices, dtype=float) - prices[0]
    return np.convolve(moves, (1 - keep) * keep ** np.arange(len(prices)))[: len(prices)]


def strength(prices, window):
    found = []
    for end in range(1, len(prices) + 1):
        moves = [b - a for a, b in pairwise(prices[max(end - window - 1, 0) : end])]
        whole = sum(map(abs, moves))
        found.append(100 * sum(m for m in moves if m > 0) / whole if end > window and whole else 50)
    return found


def test_trend(prices):
    _, signals = followed(Trend(), prices)
    triples = zip(prices, prices[1:], prices[2:], strict=False)
    assert signals == [0, 0, *((a < b < c) - (a > b > c) for a, b, c in triples)]
    assert {-1, 1} <= set(signals)


@pytest.mark.parametrize(("lead", "lag"), [(12, 26), (1, 20)])
def test_crossover(prices, lead, lag):
    values, signals = followed(Crossover(lead, lag), prices)
    gaps = average(prices, lead) - average(prices, lag)
    assert values == pytest.approx(gaps, abs=1e-12 * max(map(abs, prices)))
    assert signals == np.sign(gaps).tolist()


@pytest.mark.parametrize("window", [1, 14, 30])
def test_relative_strength(prices, window):
    expected = strength(prices, window)
    values, level = followed(RelativeStrength(window, False, 30, 70), prices)
    assert values == pytest.approx(expected, abs=1e-9)
    assert level == [(value < 30) - (value > 70) for value in expected]
    latched = [0]
    for before, after in pairwise([50, *expected]):
        latched.append((before < 30 <= after) - (before > 70 >= after) or latched[-1])
    assert list(followed(RelativeStrength(window, True, 30, 70), prices))[1] == latched[1:]
    assert 50 in expected[window + 1 :]


@pytest.mark.parametrize("window", [2, 14, 30])
def test_percent_range(prices, window):
    expected = [-50]
    for end, price in enumerate(prices, 1):
        recent = prices[max(end - window, 0) : end]
        high, low = max(recent), min(recent)
        expected.append(-100 * (high - price) / (high - low) if high > low else expected[-1])
    values, crossing = followed(PercentRange(window, True, -50), prices)
    assert values == pytest.approx(expected[1:], abs=1e-9)
    assert crossing == [(a < -50 < b) - (a > -50 > b) for a, b in pairwise(expected)]
    _, level = followed(PercentRange(window, False, -50), prices)
    assert level == [1 if value < -50 else -1 for value in expected[1:]]


@pytest.mark.parametrize("bid_biased", [False, True])
def test_combined(prices, bid_biased):
    both = Combined(Crossover(12, 26), RelativeStrength(5, False, 30, 70), bid_biased)
    trends = np.sign(average(prices, 12) - average(prices, 26))
    zones = np.array([(value < 30) - (value > 70) for value in strength(prices, 5)])
    expected = np.where(trends == zones, trends, 0)
    if bid_biased:
        expected[trends + zones == 1] = 1
    assert list(followed(both, prices))[1] == expected.tolist()
    assert {-1, 0, 1} == set(expected)
