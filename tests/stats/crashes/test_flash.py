from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, strategies as st

from orderlab.stats.crashes import FlashEvent, flash_events, largest_fall, largest_rise
from orderlab.undefined import Undefined
from orderlab.units import MINUTE


def events_of(corners):
    """The events of one-minute prices through {minute: price}."""
    minutes = np.arange(600)
    return flash_events(minutes * MINUTE, np.interp(minutes, list(corners), list(corners.values())))


def test_a_rebound_is_the_recovery_and_not_a_larger_flare_up():
    assert events_of({100: 100, 105: 90, 108: 100}) == [
        FlashEvent(100 * MINUTE, 105 * MINUTE, 100, 90, 3 * MINUTE, 1)
    ]


def test_largest_first_with_partial_recovery():
    rise, fall = events_of({100: 100, 102: 97, 110: 100, 300: 100, 304: 108, 320: 102})
    assert (rise.size, fall.size) == pytest.approx((0.08, -0.03))
    assert (rise.duration, rise.recovered_share) == (4 * MINUTE, 0.75)
    assert "window closed" in rise.recovery.reason


def test_a_second_leg_and_an_overshoot_are_events():
    legs = events_of({100: 100, 101: 95, 130: 95, 131: 85.5})
    assert [event.size for event in legs] == pytest.approx([-0.1, -0.05])
    leap = events_of({100: 100, 101: 97, 102: 108})
    assert [event.size for event in leap] == pytest.approx([0.08, -0.03])


def test_drifts_and_overnight_gaps_are_not_events():
    assert events_of({0: 100, 599: 80}) == []
    assert flash_events(np.array([0, 1, 900, 901]) * MINUTE, [100, 100, 80, 80]) == []


def test_a_crash_of_exactly_the_threshold_on_the_last_row():
    (event,) = flash_events([0, MINUTE], [100, 98])
    assert isinstance(event.recovered_share, Undefined)


@given(st.lists(st.tuples(st.integers(0, 8), st.integers(94, 106)), min_size=2, max_size=60))
def test_events_pass_the_threshold_and_never_overlap(rows):
    gaps, prices = np.transpose(rows)
    times = gaps.cumsum()
    events = flash_events(times, prices, threshold=0.035, window=10, recovery_window=25)
    largest = max(abs(find(times, prices, 10).size) for find in (largest_fall, largest_rise))
    assert bool(events) == (largest >= 0.035)
    assert all(0.035 <= abs(event.size) <= largest and event.duration < 10 for event in events)
    spans = sorted((event.start, event.extreme_time) for event in events)
    assert all(first[1] <= second[0] for first, second in pairwise(spans))
