import numpy as np
import pytest
from statsmodels.sandbox.stats.runs import runstest_1samp

from orderlab.errors import InputError
from orderlab.stats.inference import inference_rates, information_advantage
from orderlab.stats.settling import runs_test, settling_point, variability, variation
from orderlab.stats.spread_components import spread_components
from orderlab.undefined import Undefined


@pytest.mark.parametrize("seed", range(5))
def test_the_settling_point_minimises_the_marginal_standard_error(seed):
    series = np.exp(-np.arange(603) / 60) + np.random.default_rng(seed).normal(19, 0.05, 603)
    means = series[:600].reshape(-1, 5).mean(axis=1)
    errors = [means[j:].var() / (120 - j) for j in range(101)]
    assert settling_point(series) == 5 * np.argmin(errors) > 0


def test_a_step_settles_at_once_and_a_trend_as_late_as_it_may():
    assert settling_point([20.1] * 35 + [19.3] * 200) == 35
    assert settling_point([0.1] * 300) == 0
    assert settling_point(np.arange(300)) == 200


@pytest.mark.parametrize("window", [1, 5])
def test_the_runs_test_agrees_with_statsmodels(window):
    series = np.random.default_rng(1).normal(size=400).cumsum()
    score, _ = runstest_1samp(series.reshape(-1, window).mean(axis=1), correction=False)
    assert runs_test(series, window) == pytest.approx(score)


def test_variability_within_and_between_runs():
    assert variation([1, 2, 3]) == 0.5
    within, between = (0.5 + 1 / 6) / 2, 8**0.5 * (1 / 3 + 1 / 4 + 1 / 5) / 3
    assert variability([[1, 2, 3], [5, 6, 7]]) == pytest.approx((within, between, within / between))


def test_the_spread_components_are_those_that_made_the_prices():
    sides = np.random.default_rng(1).integers(-1, 2, 50)
    assert spread_components(20 + 0.03 * sides.cumsum() + 0.01 * sides / 2, sides) == pytest.approx(
        (0.03, 0.01)
    )


def test_inference_rates_from_a_confusion_table():
    # Of 10 learners under each shock, 8 and 1 call it fake.
    assert inference_rates([1.0, 0.6], [0.1]) == pytest.approx((0.8, 0.85, 9 / 11, 0.9, 18 / 21))
    assert information_advantage([1, 3], [8]) == 0.25
    with pytest.raises(InputError, match="between 0 and 1"):
        inference_rates([2], [0])


def test_what_the_data_cannot_give_is_undefined():
    for found in (
        settling_point([]),
        settling_point([1.0] * 99),
        runs_test([]),
        runs_test([0.1] * 100, 5),
        variation([1]),
        variation([0, 1]),
        variability([[1, 2]]),
        variability([[1, 2], [1, 2]]),
        spread_components([1, 2], [1, -1]),
        spread_components(range(20), [1] * 20),
        inference_rates([], [0]),
        inference_rates([1], [1]).precision,
        information_advantage([1], [0]),
    ):
        assert isinstance(found, Undefined)
