from collections import Counter

import numpy as np
import pytest
from mechanisms.auctions import Floor

import orderlab as ol
from orderlab import BUY, SELL


class Clears(ol.Observer):
    def __init__(self):
        self.times, self.messages = [], []

    def on_clear(self):
        self.times.append(self.now / 1e9)
        self.messages.append(self.venue.messages)


def call(**rules):
    floor = Floor(kind="call", **rules)
    return floor, floor.sim.add(Clears())


def opened(**rules):
    """A book of 90 bid and 110 asked, published by a first clear."""
    floor, clears = call(interval="1s", **rules)
    floor.bids(90, 80, 50)
    floor.asks(110, 120, 200)
    floor.sim.advance("1.5s")
    return floor, clears


def test_it_clears_each_second_and_publishes_only_then():
    floor, clears = call()
    trader = floor.send(BUY, 100, 2)
    floor.asks(98)
    floor.sim.advance("1s")
    assert (trader.best_bid, trader.position, trader.pending) == (None, 0, 2)
    floor.sim.advance("3.5s")
    assert (trader.best_bid, trader.position, trader.cash) == (100, 1, -99)
    assert clears.times == [1, 2, 3]
    assert floor.sim.metrics()["clears"] == 3


def test_an_order_cancelled_before_the_clear_does_not_trade():
    floor, _ = call()
    floor.send(BUY, None).cancel_all()
    floor.asks(98)
    floor.sim.advance("2s")
    assert floor.trades() == []


def test_random_intervals_in_steps_and_in_orders():
    floor, clears = call(interval="3 steps", random=True, step="1s")
    floor.sim.advance("1500s")
    counted, by_orders = call(interval="3 orders", random=True)
    trader = counted.send(BUY, 1)
    for _ in range(1500):
        trader.limit(BUY, 1, 1)
    for gaps in (Counter(np.diff(clears.times)), Counter(np.diff(by_orders.messages))):
        assert sorted(gaps) == [1, 2, 3, 4, 5]
        assert all(70 < count < 130 for count in gaps.values())


def test_volume_clears_early_and_restarts_the_interval():
    floor, clears = call(interval="1s", volume=10)
    floor.sim.advance("0.25s")
    floor.send(BUY, 100, 9)
    assert clears.times == []
    floor.asks(100)
    floor.sim.advance("2s")
    assert clears.times == [0.25, 1.25]


def test_volume_alone_has_no_timer():
    floor, clears = call(volume=10)
    floor.sim.advance("5s")
    assert clears.times == []


def test_liu_worked_example_of_extreme_volume():
    floor, _ = call(interval="8 orders", imbalance=2)
    floor.bids(95, 94, 93, 92)
    floor.asks(99, 100, 101, 102)
    floor.asks(90, 89, 88, 87)
    floor.bids(99)
    assert floor.trades() == []
    floor.bids(100)
    assert floor.trades() == [(1, 92)] * 4


def test_turning_extreme_clears_and_passive_orders_do_not_count():
    floor, clears = opened(imbalance=2)
    floor.bids(110, 109, 109, 109)
    floor.asks(90)
    floor.bids(110)
    assert clears.times == [1]
    floor.bids(None)
    assert clears.times == [1, 1.5]


def test_a_held_imbalance_waits_for_the_other_side():
    floor, clears = opened(imbalance=2, imbalance_rule="hold")
    buyer = floor.send(BUY, None, 4)
    floor.sim.advance("5s")
    floor.asks(90)
    assert (clears.times, buyer.pending) == ([1], 4)
    floor.asks(90)
    assert (clears.times, buyer.position) == ([1, 5], 4)


def test_stability_puts_off_a_clear_until_an_order_steadies_it():
    floor, clears = opened(stability=0.1)
    floor.send(BUY, 120, 2)  # would leave 90 and 200
    floor.sim.advance("4s")
    assert clears.times == [1]
    assert floor.sim.metrics()["locked"] == 1
    assert "max_wait" in floor.venue.mechanism.notes()[0]
    floor.asks(131)
    assert clears.times == [1]
    floor.asks(130)  # a mid of 110 is exactly at the limit
    assert clears.times == [1, 4]
    found = floor.sim.metrics()
    assert (found["locked"], found["delayed_clears"], found["longest_wait"]) == (0, 1, 3)


def test_a_market_order_lapses_when_its_clear_is_refused():
    floor, clears = opened(stability=0.1)
    seller = floor.send(SELL, None, 50)
    floor.sim.advance("2.5s")
    assert (clears.times, seller.pending, seller.position) == ([1], 0, 0)
    floor.bids(89)
    assert clears.times == [1, 2.5]


def test_a_change_of_imbalance_must_also_be_stable():
    floor, clears = opened(stability=0.1, imbalance=2)
    floor.bids(110)
    floor.asks(90)
    floor.send(BUY, 120, 2)
    assert clears.times == [1]
    floor.asks(110)
    assert clears.times == [1, 1.5]


@pytest.mark.parametrize(("wait", "times"), [("2.5s", [1, 3.5]), ("3 orders", [1, 4])])
def test_the_longest_wait_overrides_every_rule(wait, times):
    floor, clears = call(interval="1s", stability=0.1, max_wait=wait)
    floor.bids(90)
    floor.asks(110)
    floor.sim.advance("1.5s")
    floor.bids(110)
    floor.sim.advance("4s")
    floor.bids(1, 1)
    assert clears.times == times


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"interval": 10}, 'not a time with a unit.*"10 orders"'),
        ({"interval": "0s"}, "cannot be zero"),
        ({"interval": "2.5 orders"}, "whole number"),
        ({"interval": "0 orders"}, "whole number"),
        ({"interval": "3 steps"}, "counts steps"),
        ({"volume": 5, "random": True}, "needs an interval"),
        ({"imbalance_rule": "hold"}, "needs a ratio"),
        ({"intervall": "1s"}, "did you mean 'interval'"),
    ],
)
def test_bad_rules_are_explained(rules, message):
    with pytest.raises(ol.InputError, match=message):
        call(**rules)


def test_another_model_runs_under_it_and_can_be_copied():
    mechanism = {"kind": "call", "interval": "1s", "random": True}
    params = {"venues.main.mechanism": mechanism, "duration": "2m"}
    sim = ol.Simulation.from_scenario("gao2024/normal-day", params=params, record="metrics")
    sim.advance("60.35s")
    twin = sim.copy()
    sim.advance()
    twin.advance()
    assert sim.metrics() == twin.metrics()
    assert sim.metrics()["volume"] > 0
