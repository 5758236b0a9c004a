import numpy as np
import pytest

from orderlab.errors import InputError
from orderlab.stats.resampling import replace_bad_prints, resample, session_returns
from orderlab.units import MINUTE, SECOND


def test_the_last_price_of_each_interval_is_carried_forward():
    (session,) = resample([12, 19, 19, 20, 51], [1, 2, 3, 4, 5], interval=10)
    assert session.prices.tolist() == [3, 4, 4, 4, 5]
    assert session.times.tolist() == [10, 20, 30, 40, 50]


def test_a_night_is_not_a_return():
    times = np.array(["2020-01-01T16:00", "2020-01-01T16:01", "2020-01-02T09:30"], "datetime64[m]")
    sessions = resample(times, [100, 101, 200], interval=MINUTE)
    assert [session.prices.size for session in sessions] == [2, 1]
    assert session_returns(sessions) == pytest.approx([np.log(1.01)])
    assert session_returns(resample([], [])).size == 0


def test_hourly_bars_stay_in_one_session():
    assert len(resample(np.arange(5) * 60 * MINUTE, np.ones(5), interval=60 * MINUTE)) == 1


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([2, 1], r"times\[1\] goes backwards"),
        ([1.5, 2.5], "whole nanoseconds"),
        ([1], "differ in length"),
        ([0, SECOND], "longer interval"),
    ],
)
def test_bad_times(times, message):
    with pytest.raises(InputError, match=message):
        resample(times, [1, 2], interval=1)


def test_bad_prints_go_and_a_real_jump_stays():
    clean = 100 + np.random.default_rng(1).normal(0, 0.01, 20_000).cumsum()
    clean[9000:] -= 5
    dirty = clean.copy()
    dirty[[0, 500, 501, 19_999]] += [6, -6, -6, 6]
    repaired, count = replace_bad_prints(dirty)
    assert count == 4
    assert np.flatnonzero(repaired != dirty).tolist() == [0, 500, 501, 19_999]
    assert repaired == pytest.approx(clean, abs=0.1)


@pytest.mark.parametrize("prices", [[], [1, 9], [5] * 10, list(range(1, 50))])
def test_plain_series_have_no_bad_prints(prices):
    repaired, count = replace_bad_prints(prices)
    assert (repaired.tolist(), count) == (prices, 0)
