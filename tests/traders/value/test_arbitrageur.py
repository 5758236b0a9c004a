import pytest
from small_markets import Puppet

import orderlab as ol
from orderlab import BUY, SELL


def markets(safeguards=None, **settings):
    """A future with a tick of 0.25 and a fund with one of 0.01, and a maker's desk at each."""
    arbitrageur = {"kind": "arbitrageur", "other": "fund", "interval": "1ns", "size": 10}
    scenario = {
        "venues": {
            "future": {"tick": 0.25},
            "fund": {"tick": 0.01, "safeguards": safeguards or {}},
        },
        "traders": {"arbitrageur": arbitrageur | settings},
    }
    simulation = ol.Simulation.from_scenario(scenario)
    maker = simulation.add(Puppet(), name="maker")
    simulation.advance(0)
    return simulation, maker, maker.at("fund")


def held(simulation, until):
    accounts = simulation.run(until).accounts.filter(group="arbitrageur")
    return tuple(accounts["position"])


@pytest.mark.parametrize("side", [BUY, SELL])
@pytest.mark.parametrize(("gap", "trades"), [(50, False), (51, True)])
def test_it_trades_only_above_its_threshold_and_no_more_than_is_shown(side, gap, trades):
    simulation, future, fund = markets()
    future.limit(-side, 400, 25)
    fund.limit(side, 10_000 + side * gap, 23)
    assert held(simulation, 10) == (side * 23 * trades, -side * 23 * trades)
    assert simulation.metrics()["arbitrageur.pairs"] == 3 * trades


def test_it_hedges_by_the_ratio_stops_at_its_limit_and_closes_when_that_is_free():
    simulation, future, fund = markets(ratio=10, position_limit=15)
    future.limit(SELL, 400, 100)
    fund.limit(BUY, 1010, 1000)
    assert held(simulation, 10) == (15, -150)
    future.cancel_all()
    fund.cancel_all()
    future.limit(BUY, 400, 100)
    dear = fund.limit(SELL, 1001, 1000)
    assert held(simulation, 20) == (15, -150)
    fund.amend(dear, price=1000)
    assert held(simulation, 30) == (0, 0)
    assert simulation.metrics()["arbitrageur.profit"] == pytest.approx(15)


def test_it_acts_on_old_quotes_sends_one_pair_at_a_time_and_undoes_a_leg_that_is_left_alone():
    simulation, future, fund = markets(latency="100ns")
    future.limit(SELL, 400, 100)
    future.limit(BUY, 399, 100)
    fund.limit(BUY, 10_100, 100)
    simulation.advance(50)
    fund.cancel_all()
    assert held(simulation, 200) == (0, 0)
    assert held(simulation, 400) == (10, 0)
    assert held(simulation, 1000) == (0, 0)
    assert simulation.metrics()["arbitrageur.pairs"] == 1


def test_it_waits_while_a_venue_is_halted():
    simulation, future, fund = markets({"closing_auction": {"length": "90ns", "end": "100ns"}})
    fund.limit(BUY, 10_100, 100)
    simulation.advance(20)
    future.limit(SELL, 400, 100)
    assert held(simulation, 200) == (0, 0)


@pytest.mark.parametrize(("other", "message"), [("future", "its own venue"), ("fnd", "'fund'")])
def test_it_needs_a_second_venue(other, message):
    with pytest.raises(ol.InputError, match=message):
        markets(other=other)
