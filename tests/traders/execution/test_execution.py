import polars as pl
import pytest
from toy_markets import Interrupted, Script, ladder_market

import orderlab as ol

PLAN = {"quantity": 100, "start": "10s", "interval": "5s"}
ALGORITHMS = {
    "twap": {"duration": "50s"},
    "vwap": {"duration": "50s"},
    "volume_participation": {"rate": 0.2, "window": "5s"},
}


def market(kind, flow=lambda second: 10, size=10_000, venue=(), **settings):
    orders = [[second + 0.5, flow(second)] for second in range(100) if flow(second)]
    algorithm = {"kind": kind, **PLAN, **ALGORITHMS[kind], **settings}
    return ladder_market(size, venue, others={"kind": Script, "orders": orders}, it=algorithm)


def sales(scenario):
    trades = ol.run(scenario).trades.filter(seller="it")
    return dict(trades.group_by(pl.col("time") // 10**9).agg(pl.sum("qty")).sort("time").rows())


def halt(holds):
    return {"mechanism": {"kind": Interrupted, "start": 18, "end": 38, "holds": holds}}


@pytest.mark.parametrize("kind", ["twap", "vwap"])
def test_even_volume_gives_even_slices(kind):
    assert sales(market(kind)) == dict.fromkeys(range(10, 60, 5), 10)


def test_fewer_shares_than_slices_are_still_spread_out():
    assert list(sales(market("twap", quantity=3))) == [15, 30, 50]


def test_vwap_follows_its_profile():
    done = sales(market("vwap", profile=[3, 1], adapts=False))
    assert list(done.values()) == [15] * 5 + [5] * 5


def test_vwap_speeds_up_with_a_surge_of_volume():
    done = sales(market("vwap", flow=lambda second: 110 if 10 <= second < 15 else 10))
    # At 15s: 550 seen, and 650 in 15s forecasts 217 for the slice and 1,950 for the rest.
    assert done[10] + done[15] == round(100 * (550 + 650 / 3) / (550 + 1950))
    assert sum(done.values()) == 100


def test_vwap_without_any_volume_follows_the_forecast():
    assert sales(market("vwap", flow=lambda second: 0)) == sales(market("twap"))


def test_after_a_halt_it_catches_up_no_faster_than_allowed():
    scenario = market("twap", venue=halt(holds=False), catch_up=2)
    assert sales(scenario) == {10: 10, 15: 10, 40: 20, 45: 20, 50: 20, 55: 20}
    assert ol.run(scenario).metrics["it.rejected"] == 10 + 20 + 20 + 20
    assert max(sales(market("twap", venue=halt(holds=False), catch_up=1))) == 75


def test_slices_that_wait_for_an_auction_are_not_sent_again():
    assert sales(market("twap", venue=halt(holds=True)))[38] == 40


@pytest.mark.parametrize("kind", ALGORITHMS)
@pytest.mark.parametrize("latency", ["0s", "7s"])
@pytest.mark.parametrize("holds", [False, True])
def test_it_trades_exactly_its_quantity_through_halts_and_delays(kind, latency, holds):
    scenario = market(kind, venue=halt(holds), latency=latency, side="buy", quantity=60)
    assert ol.run(scenario | {"duration": "150s"}).metrics["it.position"] == 60


def test_a_refused_order_does_not_count_as_sent():
    metrics = ol.run(market("volume_participation", venue=halt(False), counts="sent")).metrics
    assert metrics["it.rejected"] > 0
    assert metrics["it.filled"] == 100


@pytest.mark.parametrize("kind", ALGORITHMS)
def test_it_stops_at_its_limit_price(kind):
    scenario = market(kind, flow=lambda second: 3, size=10, venue={"tick": 0.1}, limit_price=99.75)
    run = ol.run(scenario)
    assert run.metrics["it.filled"] == 20
    assert run.undefined["it.duration"] == "it had not finished when the run ended"


@pytest.mark.parametrize("kind", ["twap", "vwap"])
def test_an_empty_book_leaves_it_trying(kind):
    scenario = market(kind)
    del scenario["traders"]["ladder"]
    metrics = ol.run(scenario).metrics
    assert (metrics["it.filled"], metrics["it.largest_order"]) == (0, 30)


@pytest.mark.parametrize("kind", ALGORITHMS)
def test_a_copy_goes_on_alike(kind):
    scenario = {"extends": "gao2024/normal-day", "duration": "1m"}
    it = {"traders.it": {"kind": kind, **PLAN, **ALGORITHMS[kind]}}
    simulation = ol.Simulation.from_scenario(scenario, params=it)
    simulation.advance("22s")
    assert simulation.copy().run().trades.equals(simulation.run().trades)


def test_a_profile_without_volume_is_refused():
    with pytest.raises(ol.InputError, match="weight above 0"):
        ol.run(market("vwap", profile=[0, 0]))


@pytest.mark.parametrize("kind", ALGORITHMS)
@pytest.mark.parametrize("limit", [{}, {"limit_price": 990}])
def test_it_trades_exactly_its_quantity_in_call_auctions(kind, limit):
    venue = {"mechanism": {"kind": "call", "interval": "8s"}}
    scenario = market(kind, venue=venue, quantity=60, latency="1s", **limit)
    metrics = ol.run(scenario).metrics
    assert (metrics["it.sent"], metrics["it.position"]) == (60, -60)
