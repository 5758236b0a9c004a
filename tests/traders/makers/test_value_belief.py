from math import comb

import numpy as np
import pytest
from scipy.stats import norm

from orderlab.traders.makers.value_belief import ValueBelief

POINT = 0.1 / 4  # a noise of 0.1


@pytest.mark.parametrize(
    ("buys", "sells", "nulls", "expected"),
    [
        (0, 1, 0, (19.93979, 19.89122, 19.99991)),
        (0, 0, 1, (20.00000, 19.95932, 20.04068)),
        (1, 2, 1, (19.95591, 19.90296, 20.03952)),
    ],
)
def test_the_first_update_gives_the_worked_price_and_quotes(buys, sells, nulls, expected):
    belief = ValueBelief(0.8, 1.0, 0.05)
    belief.update(-0.1 / POINT, 0.1 / POINT, buys, sells, nulls, buys + sells + nulls)
    found = [20 + POINT * each for each in (belief.mean, belief.bid, belief.ask)]
    assert found == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize(("high", "share"), [(0.5, 0.8), (0.2, 0.3), (0.9, 1.0)])
def test_two_values_give_the_closed_form_of_glosten_and_milgrom(high, share):
    belief = ValueBelief(share, 1.0, 0.0, [1 - high, *[0.0] * 99, high])  # at -50 and 50
    belief.update(0, 0, 0, 0, 0, 1)
    mean, pull, random = -50 + 100 * high, share * high * (1 - high) * 100, (1 - share) / 2
    assert belief.mean == pytest.approx(mean)
    assert belief.ask == pytest.approx(mean + pull / (share * high + random))
    assert belief.bid == pytest.approx(mean - pull / (share * (1 - high) + random))


def excess(more, fewer, null, window):
    return sum(
        (m - s)
        * comb(window, m)
        * comb(window - m, s)
        * more**m
        * fewer**s
        * null ** (window - m - s)
        for m in range(window + 1)
        for s in range(min(m, window - m + 1))
    )


@pytest.mark.parametrize(
    ("share", "activity", "renewal", "window"),
    [(0.8, 1.0, 0.05, 1), (0.5, 0.4, 0.3, 2), (1.0, 1.0, 0.05, 6), (0.6, 1.0, 0.0, 3)],
)
def test_it_follows_the_formulas_on_a_fixed_grid_through_a_crash(share, activity, renewal, window):
    rng, values = np.random.default_rng(1), np.arange(-900.0, 200)

    def bell(centre):
        heights = norm.pdf(values, centre, 4) * (abs(values - centre) <= 16)
        return heights / heights.sum()

    belief, mass, bid, ask = ValueBelief(share, activity, renewal), bell(0), -4.0, 4.0
    for _ in range(60):
        buys, sells, nulls = rng.multinomial(window, [0.2, 0.7, 0.1])
        random = (1 - share) * activity / 2
        buy, sell = (
            share * norm.cdf(values, ask, 4) + random,
            share * norm.sf(values, bid, 4) + random,
        )
        null = (1 - buy - sell).clip(0)
        mass = mass * buy**buys * sell**sells * null**nulls
        mass /= mass.sum()
        mean = mass @ values
        mass = (1 - renewal) * mass + renewal * bell(mean)
        weights = excess(sell, buy, null, window), excess(buy, sell, null, window)
        belief.update(bid, ask, buys, sells, nulls, window)
        bid, ask = (np.average(values, weights=each * mass) for each in weights)
        assert (belief.mean, belief.bid, belief.ask) == pytest.approx((mean, bid, ask), abs=2e-3)
    assert mean < -3


@pytest.mark.parametrize("share", [0.0, 1.0])
def test_what_it_thought_impossible_leaves_it_finite_quotes(share):
    belief = ValueBelief(share, 1.0, 0.05)
    for buys, sells, nulls in [(0, 0, 300), (300, 0, 0), (0, 300, 0)]:
        belief.update(-1e15, 1e15, buys, sells, nulls, 100)
        assert -30 < belief.bid <= belief.ask + 1e-6 < 30
