import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from orderlab.errors import InputError
from orderlab.stats.moments import ALL_MOMENTS, autocorrelations, hill, log_returns, moments
from orderlab.undefined import Undefined


def test_the_twelve_moments_follow_their_definitions():
    returns = np.random.default_rng(1).standard_t(4, 3000) * 1e-4

    def acf(values):
        centred = values - values.mean()
        products = np.correlate(centred, centred, "full")[values.size - 1 :]
        return products / products[0]

    plain, squared, sizes = acf(returns), acf(returns**2), np.sort(np.abs(returns))
    expected = {
        "hill": np.log(sizes[-150:] / sizes[-151]).mean(),
        "volatility": stats.tstd(returns) * np.sqrt(252 * 32400),
        **{f"return_acf_{lag}": plain[lag : lag + 3].mean() for lag in (30, 60, 90)},
        **{f"squared_acf_{lag}": squared[lag : lag + 3].mean() for lag in (1, 30, 60, 90)},
        "return_acf_1": plain[1],
        "log_minute_sd": np.log(stats.tstd(np.convolve(returns, np.ones(60), "valid"))),
        "log_kurtosis": np.log(stats.kurtosis(returns, fisher=False)),
    }
    found = moments(log_returns(100 * np.exp(np.r_[0, returns.cumsum()])))
    assert found == pytest.approx(expected)
    assert tuple(found) == ALL_MOMENTS


def test_hill_is_the_inverse_tail_index():
    assert hill(1 + np.random.default_rng(2).pareto(3, 100_000)) == pytest.approx(1 / 3, rel=0.05)


def test_hill_of_a_price_that_seldom_moves():
    assert hill([0] * 98 + [1, -4]) == pytest.approx(np.log(4) / 2)


@pytest.mark.parametrize(
    ("prices", "defined"),
    [
        ([], set()),
        ([5, 6], set()),
        ([5, 0, 5] * 100, set()),
        ([5] * 500, {"volatility"}),
        (100 * 1.001 ** np.arange(500), {"volatility", "hill"}),
    ],
)
def test_what_a_degenerate_series_can_give(prices, defined):
    found = moments(log_returns(prices))
    assert {name for name in ALL_MOMENTS if not isinstance(found[name], Undefined)} == defined


def test_lags_start_at_one():
    with pytest.raises(InputError, match="lag is 0"):
        autocorrelations([1, 2, 3], [0])


def test_importing_stats_loads_nothing_heavy():
    code = (
        "import sys; from orderlab.stats import "
        "crashes, microstructure, moment_bootstrap, moments, resampling; "
        "print([name for name in ('scipy', 'arch', 'polars') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
