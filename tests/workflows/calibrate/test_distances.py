import numpy as np
import pytest

import orderlab as ol
from orderlab.stats.moments import ALL_MOMENTS
from orderlab.workflows.calibrate.distances import DISTANCES, MomentCriterion
from orderlab.workflows.calibrate.target import Target


def target(prices):
    return Target("day", prices, ol.seconds(1))


def walk(count):
    return 100 + 0.01 * np.random.default_rng(1).standard_t(4, count).cumsum()


@pytest.fixture(scope="module")
def yardstick():
    return MomentCriterion.of(target(walk(2000)), 1)


def test_the_strict_distance_is_the_mean_gap_in_bootstrap_sd(yardstick):
    gaps = np.r_[6.0, -6.0, np.zeros(10)] * yardstick.deviations
    assert yardstick.distances(np.array([yardstick.observed + gaps]), "strict") == pytest.approx(1)


def test_the_papers_distance_weights_four_parts_by_their_inverse_variance(yardstick):
    gaps = np.abs(yardstick.resampled - yardstick.observed)
    parts = np.array([gaps[:, 0], gaps[:, 1], gaps[:, 2:5].mean(axis=1), gaps[:, 5:9].mean(axis=1)])
    expected = np.average(parts, axis=0, weights=1 / parts.var(axis=1))
    assert yardstick.distances(yardstick.resampled, "paper") == pytest.approx(expected)


@pytest.mark.parametrize("distance", DISTANCES)
def test_resamples_pass_95_times_in_100_and_an_undefined_moment_never(yardstick, distance):
    assert yardstick.passes(yardstick.resampled, distance).mean() == 0.95
    series = np.array([yardstick.observed, np.r_[np.nan, yardstick.observed[1:]]])
    assert yardstick.passes(series, distance).tolist() == [1, 0]


def test_coverage_ends_at_1_96_sd(yardstick):
    series = yardstick.observed + np.outer([1.95, -1.95, 1.97, np.nan], yardstick.deviations)
    assert yardstick.coverage(series) == dict.fromkeys(ALL_MOMENTS, 0.5)
    assert len(yardstick.paper_coverage(series)) == 9


def test_the_control_has_the_targets_volatility_and_no_fat_tails(yardstick):
    drawn = yardstick.control(target(walk(2000)), None, 10, 1).mean(axis=0)
    control = dict(zip(ALL_MOMENTS, drawn, strict=True))
    assert control["volatility"] == pytest.approx(yardstick.observed[1], rel=0.03)
    assert np.exp(control["log_kurtosis"]) == pytest.approx(3, abs=0.2)


def test_a_short_series_leaves_out_the_lags_that_its_blocks_cannot_keep():
    short = MomentCriterion.of(target(walk(390)), 1)
    assert [name for name in short.names if name[-2:] in ("30", "60", "90")] == [
        "return_acf_30",
        "squared_acf_30",
    ]
    assert np.isfinite(short.distances(short.resampled, "paper")).all()


@pytest.mark.parametrize(
    "prices", [np.full(2000, 100.0), 100 + np.sin(np.arange(14_401) * np.pi / 30)]
)
def test_a_series_without_chance_in_it_is_refused(prices):
    with pytest.raises(ol.InputError, match=r"does not vary|the same in every resample"):
        MomentCriterion.of(target(prices), 1)
