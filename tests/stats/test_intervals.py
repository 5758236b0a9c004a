import numpy as np
import pytest
from scipy import stats

from orderlab import stats as statistics
from orderlab.errors import InputError
from orderlab.stats import Estimate, bootstrap_interval, mean_interval, share_interval
from orderlab.undefined import Undefined

SAMPLE = np.random.default_rng(1).exponential(size=40)
ESTIMATORS = [
    mean_interval,
    statistics.median_interval,
    lambda values: bootstrap_interval(values, np.max, 1),
]


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_mean_agrees_with_scipy(level):
    found = mean_interval(SAMPLE, level=level)
    bounds = stats.ttest_1samp(SAMPLE, 0).confidence_interval(level)
    assert (found.value, found.low, found.high) == pytest.approx((SAMPLE.mean(), *bounds))


def test_median_bounds_are_the_tabulated_order_statistics():
    assert statistics.median_interval(np.arange(20, 0, -1)) == Estimate(10.5, 6, 15)
    assert statistics.median_interval(range(1, 7)) == Estimate(3.5, 1, 6)
    assert statistics.median_interval(range(1, 6)) == Estimate(3, None, None)


def test_quantile_bounds_cover_at_least_the_level():
    found = statistics.quantile_interval(np.arange(1, 101), 0.9)
    below = stats.binom(100, 0.9)
    assert 0.95 <= below.cdf(found.high - 1) - below.cdf(found.low - 1) < 0.98
    few = statistics.quantile_interval(np.arange(1, 11), 0.9)
    assert (few.low, few.high) == (7, None)


@pytest.mark.parametrize("quantile", [0.25, 0.5, 0.6])
def test_quantile_bounds_agree_with_scipy(quantile):
    found = statistics.quantile_interval(SAMPLE, quantile, level=0.9)
    expected = stats.quantile_test(SAMPLE, p=quantile).confidence_interval(0.9)
    assert (found.low, found.high) == tuple(expected)


def test_share_is_wilsons():
    found = share_interval(81, 263)
    assert (found.low, found.high) == pytest.approx((0.2553, 0.3662), abs=5e-5)
    assert share_interval(0, 20) == Estimate(0, 0, pytest.approx(0.1611, abs=5e-5))
    assert share_interval(np.int64(20), 20).high == 1
    assert isinstance(share_interval(0, 0), Undefined)


def test_bootstrap_is_seeded_and_agrees_with_scipy():
    found = bootstrap_interval(SAMPLE, np.mean, 3)
    expected = stats.bootstrap([SAMPLE], np.mean, method="percentile", rng=4).confidence_interval
    assert (found.low, found.high) == pytest.approx(tuple(expected), rel=0.03)
    assert found == bootstrap_interval(SAMPLE, np.mean, 3) != bootstrap_interval(SAMPLE, np.mean, 4)


def test_bootstrap_of_a_statistic_that_can_fail():
    def inverse_range(values):
        return 1 / np.ptp(values) if np.ptp(values) else Undefined("constant")

    assert bootstrap_interval([1, 3], inverse_range, 1) == Estimate(0.5, None, None)
    assert bootstrap_interval([1, 1], inverse_range, 1) == Undefined("constant")
    assert isinstance(bootstrap_interval([1, 2], lambda _: np.nan, 1), Undefined)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_degenerate_samples(estimator):
    assert isinstance(estimator([]), Undefined)
    assert estimator([2.5]) == Estimate(2.5, None, None)
    assert estimator([0.1] * 7) == Estimate(0.1, 0.1, 0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mean_interval([1, None]), r"values\[1\] is missing"),
        (lambda: mean_interval([1, Undefined("why")]), "must all be numbers"),
        (lambda: mean_interval([[1, 2]]), "one row"),
        (lambda: mean_interval([1, 2], level=95), "level is 95"),
        (lambda: share_interval(5, 4), "not a share"),
        (lambda: share_interval(0.5, 4), "not a share"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
