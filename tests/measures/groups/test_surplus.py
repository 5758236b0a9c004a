import numpy as np
import pytest
from small_markets import shocked
from traders.scripts import first, hand, market, wait

import orderlab as ol
from orderlab import BUY, SELL


@pytest.mark.parametrize("latency", ["0s", {"order": "0.6s"}])
@pytest.mark.parametrize(("fill_value", "change"), [("submission", 0), ("execution", 30)])
def test_a_stale_order_is_valued_by_the_switch(fill_value, change, latency):
    # With the delay it has already sent its next order, at the new value, when the first trades.
    interval = "9s" if latency == "0s" else "1s"
    sim = market(
        {
            "one": {
                "kind": "shading",
                "shade_min": 5,
                "shade_max": 5,
                "schedule": "s",
                "latency": latency,
            }
        },
        fundamentals=shocked(100, "1s", 30),
        venues={"main": {"fundamental": "shock"}},
        schedules={"s": {"kind": "timer", "interval": interval}},
        measures={"surplus": {"fill_value": fill_value}},
    )
    wait(sim, 1.5)
    side = first(sim, "one").open_orders()[0].side
    hand(sim).market(-side, 1)
    found = sim.metrics()
    assert found["surplus"] == found["one.surplus"] == 5 + side * change
    assert found["hand.surplus"] == -5 - side * 30  # no value of its own: the fundamental


def test_the_potential_is_the_best_matching():
    group = {"kind": "shading", "count": 5, "bias_sd": 20}
    measures = {"surplus": {}, "steps": {"kind": "surplus", "potential": "per_step"}}
    run = market({"all": group}, venue={"tick": 1e-3}, measures=measures).run("40s")
    orders = run.orders.filter(event="new")

    def potential(frame):
        buyers, sellers = (np.sort(frame.filter(side=side)["price"]) for side in ("buy", "sell"))
        return sum(max(b - s, 0) for b, s in zip(buyers[::-1], sellers, strict=False))

    by_step = sum(map(potential, orders.partition_by("time")))
    assert run.metrics["potential_surplus"] == pytest.approx(potential(orders), abs=0.05)
    assert run.metrics["steps.potential_surplus"] == pytest.approx(by_step, abs=0.05)


def test_truthful_traders_cleared_once_a_step_are_fully_efficient():
    params = {"venues.main.mechanism": {"kind": "call", "interval": "20 orders"}, "steps": 50}
    run = ol.run("liu2024/shading", params=params, record="metrics")
    assert run.metrics["efficiency"] == pytest.approx(1, abs=1e-3)


def test_measuring_changes_no_trade():
    runs = [
        ol.run("liu2024/iceberg", params={"fill_value": each, "steps": 60})
        for each in ("submission", "execution")
    ]
    assert runs[0].trades.equals(runs[1].trades)
    assert runs[0].metrics["surplus"] != runs[1].metrics["surplus"]


def test_a_fast_trader_goes_first_and_its_advantage_is_reported():
    params = {"fast": 1, "steps": 300, "buyers": 0}
    run = ol.run("liu2024/adaptive-call", params=params, record="orders")
    steps = run.orders.filter(event="new").partition_by("time")
    places = [s["trader"].to_list().index("fast") for s in steps if "fast" in s["trader"]]
    assert len(places) > 15
    assert set(places) == {0}
    gap = run.metrics["fast.surplus"] - run.metrics["background.surplus"]
    assert run.metrics["speed_advantage"] == pytest.approx(gap)


def test_published_quotes_by_hand():
    sim = market({}, measures={"published_quotes": {"event": "2s"}})
    other = hand(sim)
    other.limit(BUY, 90, 1)
    for price in (150, 110):  # mids of 120 and 100
        near = other.limit(SELL, price, 1)
    wait(sim, 2)
    other.amend(near, price=120)  # 105
    found = sim.run("4s").metrics
    assert found["quoted_spread"] == pytest.approx((60 + 20 + 30) / 3)
    assert (found["sharp_share"], found["event_move"]) == (0.5, 0.05)
    assert found["largest_move"] == pytest.approx(1 / 6)
    assert (found["price_premium"], found["price_error"]) == (2.5, pytest.approx(12.5**0.5))


def test_an_empty_market_has_reasons_and_no_numbers():
    run = market({}, measures={"surplus": {}, "published_quotes": {}}).run("3s")
    assert run.undefined.keys() >= {"efficiency", "quoted_spread", "sharp_share", "event_move"}
    assert run.metrics["surplus"] == 0
