import numpy as np
import pytest

import orderlab as ol


class Painter(ol.Trader):
    """Draws a mid, one price a second."""

    def __init__(self, mids: list):
        self.mids = mids

    def on_wake(self):
        mid = self.mids[min(self.now // 10**9, len(self.mids) - 1)]
        self.cancel_all()
        self.limit(ol.BUY, mid - 1, 10)
        self.limit(ol.SELL, mid + 1, 30)
        self.wake_in(ol.seconds(1))


def measured(mids, **measures):
    scenario = {
        "duration": f"{len(mids)}s",
        "step": "1s",
        "venues": {"main": {"intake": "step"}},
        "fundamentals": {"v": {"kind": "constant", "value": mids[0]}},
        "traders": {"painter": {"kind": Painter, "mids": mids, "position": 7}},
        "measures": measures,
    }
    return ol.run(scenario, record="metrics").metrics


def test_a_drawn_crash_is_measured_exactly():
    found = measured(
        [1000] * 10 + [950, 900, 900, 960, 990, 998, 1000],
        crash={"reference": "5s", "fall_span": "1s"},
        mispricing={},
        liquidity={"end": "10s"},
        holdings={"time": "3s"},
    )
    expected = {
        "crash_amplitude": 0.1,
        "value_amplitude": 0,
        "crash_low": 900,
        "crash_time": 11,
        "fastest_fall": 50 / 950,
        "recovery_time": 4,
        "time_without_bids": 0,
        "largest_mispricing": 0.1,
        "spread": 2,
        "depth": 20,
        "painter.holding": 7,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_mini_crashes_are_counted_by_their_size():
    mids = np.full(2400, 100_000)
    mids[[500, 1200, 1900]] += [-150, 200, -400]
    found = measured(mids.tolist(), mini_crashes={"fixed_sigma": 6.5})
    assert [found[f"fixed_events_{k}sd"] for k in (2, 3, 4)] == [3, 2, 1]
    assert found["largest_event"] == pytest.approx(40, rel=0.01)


def test_alternating_returns_are_perfectly_anticorrelated():
    found = measured([1000, 1010] * 500, returns={})
    assert (found["return_acf_1"], found["return_acf_2"]) == pytest.approx((-1, 1), abs=0.01)
    assert found["excess_kurtosis"] == pytest.approx(-2, abs=0.01)


def test_a_flat_price_has_no_moments():
    assert measured([1000] * 200, returns={})["excess_kurtosis"] is None


def test_makers_collapse_when_they_start_over_their_limit():
    params = {"duration": "5s", "traders.makers.position": 7000}
    early = ol.run("gao2024/crash", params=params).metrics
    late = ol.run("gao2024/crash", params=params | {"measures.collapse.start": "2s"}).metrics
    assert (early["collapsed_early"], early["collapsed"], early["collapse_time"]) == (1, 0, None)
    assert (late["collapsed"], late["collapse_time"]) == (1, 2)
