import pytest
from toy_markets import Script, ladder_market

import orderlab as ol


def metrics(*orders, venue=(), latency="0s", crash=(), **others):
    taker = {"kind": Script, "orders": list(orders), "latency": latency}
    market = ladder_market(venue=venue, taker=taker, **others)
    measures = {"trading_costs": {}, "crash": {"reference": "1s", **dict(crash)}}
    return ol.run(market | {"measures": measures}).metrics


def test_a_sweep_pays_its_mean_distance_from_the_mid():
    found = metrics([2, 20])  # 10 at 1001 and 10 at 1002
    assert (found["effective_spread"], found["taker_shortfall"]) == pytest.approx((30, 15))
    assert (found["taker_time_to_fill"], found["vwap"]) == (0, 1001.5)


def test_a_tax_adds_the_takers_own_part_to_the_shortfall_alone():
    found = metrics([2, 10], venue={"safeguards": {"transaction_tax": {"rate": 0.001}}})
    assert (found["effective_spread"], found["taker_shortfall"]) == pytest.approx((20, 20.01))


def test_a_slow_taker_pays_for_the_move_while_its_order_travels():
    fast = {"kind": Script, "orders": [[2.5, 10]]}
    found = metrics([2, 10], latency={"order": "1s"}, fast=fast)
    assert found["taker_shortfall"] == pytest.approx(1e4 * (1 + 2) / 2000)
    assert found["effective_spread"] == pytest.approx(2e4 * (1 + 1.5) / 2000.5)
    assert found["taker_time_to_fill"] == 0.5


@pytest.mark.parametrize("order", [[2.25, 10], [2.25, 10, 1001]])
def test_under_calls_the_taker_is_the_order_that_crossed_and_it_waits(order):
    found = metrics(order, venue={"mechanism": {"kind": "call", "interval": "1s"}})
    assert (found["taker_time_to_fill"], found["taker_shortfall"]) == pytest.approx((0.75, 10))


def test_with_no_trade_there_is_no_cost_and_no_fall():
    found = metrics()
    assert [found[name] for name in ("effective_spread", "vwap", "trade_amplitude")] == [None] * 3


def test_the_fall_to_the_lowest_trade_sees_what_the_mid_misses():
    found = metrics([2, -500])  # takes every bid, down to 950
    assert (found["crash_amplitude"], found["trade_amplitude"]) == pytest.approx((0, 0.05))
    assert metrics([2, -10], [4, -490], crash={"end": "3s"})["trade_amplitude"] == pytest.approx(
        1e-3
    )
    assert metrics([2, -10], crash={"start": "3s"})["trade_amplitude"] is None
