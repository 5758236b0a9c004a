import numpy as np
import polars as pl
import pytest

import orderlab as ol
from orderlab.traders.background.activity import Activity

DEEP = 10**9


def test_activity_is_an_exponential_average_of_ticks_a_second():
    activity, expected, mid = Activity(ol.seconds(60), 0, 100.0), 0.0, 100.0
    for step, change in enumerate(np.random.default_rng(1).integers(-2, 3, 500) / 2, 1):
        mid += change
        activity.see(step * ol.millis(100), mid)
        expected += 0.1 / 60 * (10 * abs(change) - expected)
    assert activity.speed == pytest.approx(expected)


def test_after_a_gap_longer_than_its_memory_activity_is_the_speed_over_the_gap():
    activity = Activity(ol.seconds(1), 0, 100.0)
    activity.see(0, 500.0)
    activity.see(ol.seconds(10), 130.0)
    assert activity.speed == 3


class Rocker(ol.Trader):
    """Moves the mid a tick each second, between 1000 and 1001, from inside everyone's quotes."""

    def on_wake(self):
        mid = 1000 + self.now // ol.seconds(1) % 2
        self.cancel_all()
        self.limit(ol.BUY, mid - 1, DEEP)
        self.limit(ol.SELL, mid + 1, DEEP)
        self.wake_in(ol.seconds(1))


def sent(table, until="3000s"):
    traders = {"tested": {"activity_memory": "5s", **table}}
    venues = {"main": {"start_price": 1000, "intake": "step"}}
    scenario = {"step": "1s", "venues": venues, "traders": traders}
    simulation = ol.Simulation.from_scenario(scenario, record="orders")
    simulation.add(Rocker())
    return simulation.run(until).orders.filter(event="new", trader="tested")


@pytest.mark.parametrize(("gain", "cap", "factor"), [(0, 18, 1), (3, 18, 4), (3, 2, 2)])
def test_activity_multiplies_only_the_noise_traders_market_orders(gain, cap, factor):
    table = {"kind": "noise", "count": 100, "rate": 1, "market_ratio": 1}
    orders = sent(table | {"activity_gain": gain, "activity_cap": cap})
    assert orders["price"].null_count() == pytest.approx(3000 * factor, rel=0.06)
    assert orders["price"].count() == pytest.approx(3000, rel=0.06)


@pytest.mark.parametrize(("widening", "stretch"), [(0, 1), (2, 3)])
def test_a_maker_leans_against_its_inventory_and_widens(widening, stretch):
    table = {
        "kind": "market_maker",
        "quote_chance": 1,
        "edge": 100,
        "edge_unit": "ticks",
        "size": 1,
    }
    holding = {"position": 500_000, "inventory_limit": 10**6, "lean": 40, "widening": widening}
    orders = sent(table | holding)
    bid, ask = (orders.filter(pl.col("side") == side)["price"].mean() for side in ("buy", "sell"))
    assert (bid + ask) / 2 == pytest.approx(1000.5 - 20 * stretch, abs=2 * stretch)
    assert ask - bid == pytest.approx(100 * stretch, rel=0.03)


def test_the_realistic_market_is_labelled_and_copies_exactly():
    simulation = ol.Simulation.from_scenario("gao2024/realistic", record="metrics")
    simulation.advance("3m")
    first, second = simulation.copy().run("6m"), simulation.run("6m")
    assert first.metrics == second.metrics
    assert "ours, not the paper's, and its values were tuned" in " ".join(first.notes)
