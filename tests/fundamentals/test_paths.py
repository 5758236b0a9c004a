import numpy as np
import pytest
from small_markets import shocked, tiny
from statsmodels.tsa.statespace.structural import UnobservedComponents

import orderlab as ol
from orderlab.fundamentals.kalman import estimate_variances, smooth
from orderlab.scenario.scenario import load_scenario


def noisy_walk(size):
    rng = np.random.default_rng(1)
    return rng.normal(0, 0.5, size).cumsum() + rng.normal(0, 2, size)


def test_the_smoother_agrees_with_statsmodels():
    observed = noisy_walk(300)
    model = UnobservedComponents(observed, "local level", use_exact_diffuse=True)
    expected = model.smooth([4.0, 0.25]).smoothed_state[0]
    assert smooth(observed, 0.25, 4.0)[0] == pytest.approx(expected)


def test_the_variances_are_recovered():
    assert estimate_variances(noisy_walk(20_000)) == pytest.approx((0.25, 4.0), rel=0.1)


def test_the_stand_in_bottoms_near_1095():
    value = load_scenario("gao2024/crash").build(1).fundamentals["value"]
    assert min(value.value(ol.minutes(m)) for m in range(540)) == pytest.approx(1095, abs=1)


def test_a_shock_comes_at_exactly_its_time():
    shocks = {"fundamentals": shocked(100, "10:00:05", -10), "start": "10:00"}
    value = load_scenario(tiny(), shocks).build(1).fundamentals["shock"]
    assert [value.value(ol.seconds(5) + lag) for lag in (-1, 0)] == [100, 90]
