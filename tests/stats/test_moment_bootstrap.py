import numpy as np
import pytest

from orderlab.stats.moment_bootstrap import bootstrap_moments
from orderlab.stats.moments import log_returns, moments
from orderlab.undefined import Undefined

RETURNS = np.random.default_rng(1).normal(0, 1e-4, 32_400)


def test_spread_matches_theory_for_independent_returns():
    found = bootstrap_moments(RETURNS, 1, resamples=100)
    assert (found.block, found.shortened_because, len(found.resampled)) == (1800, None, 100)
    deviation = found.standard_deviations["return_acf_1"]
    assert deviation == pytest.approx(RETURNS.size**-0.5, rel=0.4)
    estimate = found.estimates["return_acf_1"]
    assert estimate.value == moments(RETURNS)["return_acf_1"]
    assert estimate.high - estimate.value == pytest.approx(1.96 * deviation, rel=1e-3)


def test_blocks_keep_dependence():
    found = bootstrap_moments(np.diff(RETURNS), 1, resamples=5)
    assert [draw["return_acf_1"] for draw in found.resampled] == pytest.approx([-0.5] * 5, abs=0.02)


def test_a_short_series_gets_shorter_blocks_and_the_seed_decides():
    found, same, other = (bootstrap_moments(RETURNS[:400], seed, resamples=9) for seed in (1, 1, 2))
    assert found == same != other
    assert found.block == 50
    assert "blocks of 50" in found.shortened_because
    assert found.estimates["return_acf_30"].low is not None
    assert found.estimates["return_acf_60"].low is None
    assert isinstance(bootstrap_moments(RETURNS[:10], 1), Undefined)


def test_a_sine_wave_has_no_spread_to_divide_by():
    prices = 100 + np.sin(np.arange(18_001) * 2 * np.pi / 60)
    found = bootstrap_moments(log_returns(prices), 1, resamples=10)
    assert "same in every resample" in found.standard_deviations["volatility"].reason
    assert isinstance(found.estimates["log_minute_sd"], Undefined)
