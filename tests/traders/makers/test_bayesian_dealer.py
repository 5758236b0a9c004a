import numpy as np
import pytest
from scipy.stats import norm

import orderlab as ol

SCENARIO = "sun2023/fake-shock"


def metrics(seed=1, **params):
    return ol.run(SCENARIO, seed, params=params, record="metrics").metrics


class Seller(ol.Trader):
    def on_wake(self):
        self.market(ol.SELL, 1)


@pytest.mark.parametrize("mechanism", ["continuous", "dealer_batch"])
def test_it_answers_one_sell_with_the_worked_quotes(mechanism):
    scenario = {
        "step": "1s",
        "venues": {"main": {"tick": 1e-6, "start_price": 20, "mechanism": mechanism}},
        "traders": {"dealer": {"kind": "bayesian_dealer", "informed_share": 0.8}},
    }
    simulation = ol.Simulation.from_scenario(scenario)
    simulation.add(Seller())
    run = simulation.run("1s")
    assert run.trades["price"].to_list() == [19.9]
    assert run.quotes.select("bid", "ask").row(0) == pytest.approx((19.89122, 19.99991), abs=2e-5)


@pytest.mark.parametrize(
    ("informed", "uninformed", "drop"),
    [(6, 2, 0.25 * norm.ppf(2 / 3)), (2, 6, 1 - 0.25 * norm.ppf(2 / 3))],
)
def test_the_price_settles_where_the_orders_balance(informed, uninformed, drop):
    market = {"informed": informed, "uninformed": uninformed, "sigma": 0.25, "learning": False}
    drops = [metrics(seed, **market)["steady_drop"] for seed in range(8)]
    assert np.mean(drops) == pytest.approx(drop, abs=0.03)


def test_without_renewal_there_is_almost_no_crash():
    assert metrics(learning=False, sigma=0.05)["crash_size"] > 0.9
    assert metrics(learning=False, sigma=0.05, renewal=0)["crash_size"] < 0.1


def test_batches_of_one_are_continuous_trading():
    continuous = metrics(**{"venues.main.mechanism": {"kind": "continuous"}})
    assert continuous == metrics(batch=1)


@pytest.mark.parametrize(
    "params",
    [
        {"venues.main.mechanism": {"kind": "call", "interval": "3 rounds"}},
        {"venues.main.intake": "step", "batch": 2},
        {"venues.main.tick": 0.01},
        {"traders.dealer.latency": "1500ms", "traders.uninformed.latency": "700ms"},
        {"traders.dealer.size": 1, "batch": 6},
        {"traders.dealer.count": 2},
        {"schedules.turns": {"kind": "poisson", "mean_gap": "300ms"}},
    ],
)
def test_the_crash_survives_other_rules_and_delays(params):
    found = metrics(learning=False, **params)
    assert found["steady_drop"] > 0.7
    assert found["informed_profit"] > 0 > found["uninformed_profit"]
    assert metrics(network="cycle", **params)["called_fake"] > 0.5


def test_its_quotes_stop_at_the_edge_of_the_price_range():
    edges = {"venues.main.min_price": 19.5, "venues.main.max_price": 20.02}
    prices = ol.run(SCENARIO, params={"learning": False, **edges}).trades["price"]
    assert (prices.min(), prices.max()) == (19.5, 20.02)


@pytest.mark.parametrize("params", [{"network": "cycle"}, {"batch": 6}])
def test_a_copy_made_during_the_crash_goes_on_alike(params):
    simulation = ol.Simulation.from_scenario(SCENARIO, params=params, record="metrics")
    simulation.advance("507 rounds")
    twin = simulation.copy()
    assert twin.run().metrics == simulation.run().metrics
