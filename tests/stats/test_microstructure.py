import numpy as np
import pytest

from orderlab.errors import InputError
from orderlab.stats.microstructure import kurtosis_by_horizon, order_sign_memory, price_impact
from orderlab.undefined import Undefined


def test_kurtosis_of_independent_returns_falls_with_the_horizon():
    found = kurtosis_by_horizon(np.random.default_rng(1).laplace(size=200_000), [1, 5, 50_000])
    assert (found[1], found[5]) == pytest.approx((3, 0.6), rel=0.15)
    assert isinstance(found[50_000], Undefined)


def test_memory_of_signs_that_flip_one_time_in_ten():
    signs = np.random.default_rng(2).choice([1, -1], 100_000, p=[0.9, 0.1]).cumprod()
    assert order_sign_memory(signs, [1, 5]) == pytest.approx({1: 0.8, 5: 0.8**5}, abs=0.02)
    assert isinstance(order_sign_memory([1] * 50)[1], Undefined)
    with pytest.raises(InputError, match=r"signs\[1\] is 0"):
        order_sign_memory([1, 0])


def test_a_permanent_impact_is_the_same_at_every_horizon():
    signs, times = np.random.default_rng(3).choice([1, -1], 50_000), np.arange(50_000)
    found = price_impact(times, signs, times, 100 * np.exp(1e-4 * signs.cumsum()), [1, 10])
    assert found == pytest.approx({1: 1e-4, 10: 1e-4}, rel=0.05)


def test_impact_is_not_measured_overnight():
    times, mids = [0, 2, 50, 52], [100, 101, 200, 202]
    found = price_impact([0, 1, 49, 51], [1] * 4, times, mids, [1, 2], gap=10)
    assert found[1] == pytest.approx(np.log(1.01))
    assert isinstance(found[2], Undefined)
