"""How a twin answers to other traders, to its knobs and to a venue's rules."""

import numpy as np
import pytest
from random_markets import TWIN
from small_markets import Puppet

import orderlab as ol

SCENARIO = TWIN / "twin.toml"
CALLS = {"venues.main.mechanism": {"kind": "call", "interval": "1s"}}


def gap(params, until, seeds=8):
    """The mean of the mid less the value, in ticks."""
    gaps = []
    for seed in range(seeds):
        simulation = ol.Simulation.from_scenario(SCENARIO, seed, params=params, record="metrics")
        venue = simulation.world.venues["main"]
        for second in range(20):
            simulation.advance(ol.seconds(until + second))
            gaps.append(venue.quote.mid - venue.value_at(simulation.now))
    return np.mean(gaps)


def buying(quantity):
    order = {"kind": "twap", "side": "buy", "quantity": quantity, "duration": "1m"}
    return {"traders.buyer": order | {"interval": "1s"}, "impact": 5}


def mean(metric, params):
    params = {"duration": "5m", **params}
    runs = (ol.run(SCENARIO, seed, params=params, record="metrics") for seed in range(5))
    return np.mean([run.metrics[metric] for run in runs])


def test_impact_grows_as_a_square_root_and_decays_and_is_a_knob():
    small, large = gap(buying(10_000), 62), gap(buying(40_000), 62)
    assert small > 3
    assert large / small == pytest.approx(2, abs=0.4)
    assert abs(gap(buying(40_000) | {"impact": 0}, 90)) < 0.1 * large
    # After two time constants, the volume is down to 1 / e**2 and so its impact to 1 / e.
    later = gap(buying(40_000) | {"impact_decay": "5m"}, 650)
    assert later / large == pytest.approx(1 / np.e, abs=0.12)


def test_the_mid_follows_a_shock():
    assert abs(gap({"shock": -3.0, "shock_time": "10s"}, 30)) < 5


def test_a_stale_quote_is_taken():
    params = {"shock": -1.0, "shock_time": "10s"}
    simulation = ol.Simulation.from_scenario(SCENARIO, params=params)
    bidder = simulation.add(Puppet())
    simulation.advance("9s")
    bidder.limit(ol.BUY, bidder.best_bid - 20, 100)
    simulation.advance("30s")
    assert bidder.position == 100


def test_a_call_auction_keeps_the_volume():
    assert mean("volume", CALLS) == pytest.approx(mean("volume", {}), rel=0.2)


def test_a_breaker_that_never_trips_changes_nothing_and_trading_outlives_one_that_does():
    breaker = {"venues.main.safeguards.circuit_breaker": {"move": 0.01, "pause": "1m"}}
    assert mean("volume", breaker) == mean("volume", {})
    shock = {"shock": -3.0, "shock_time": "10s"}
    assert abs(gap(breaker | shock, 200)) < 5
    assert ol.run(SCENARIO, params=breaker | shock).tables["halts"].height


def test_a_band_holds_the_price_and_the_run_says_so():
    band = {"venues.main.safeguards.price_band": {"width": 0.01}}
    run = ol.run(SCENARIO, params=band | {"shock": -3.0, "shock_time": "10s", "duration": "20m"})
    assert run.trades["price"].min() > 0.989 * run.trades["price"][0]
    assert any("takes did not trade" in note for note in run.notes)


def test_a_long_run_stays_level():
    quotes = ol.run(SCENARIO, params={"duration": "4h"}, record="series").quotes
    book = quotes.select(spread=quotes["ask"] - quotes["bid"], depth="bid_depth")
    assert book[-3600:].mean().row(0) == pytest.approx(book[:3600].mean().row(0), rel=0.25)


def test_time_beyond_the_records_states_is_counted():
    simulation = ol.Simulation.from_scenario(SCENARIO, params={"impact": 0, "volatility": 0})
    wall = simulation.add(Puppet())
    simulation.advance("1m")
    assert simulation.metrics()["market.unseen_time"] < 0.05
    wall.limit(ol.BUY, wall.best_ask + 10, 10**8)
    run = simulation.run("2m")
    assert run.metrics["market.unseen_time"] == pytest.approx(0.5, abs=0.1)
    assert any("a side was empty" in note for note in run.notes)


def test_it_takes_no_latency():
    with pytest.raises(ol.InputError, match="remove its latency"):
        ol.run(SCENARIO, params={"traders.market.latency": "1ms"})
