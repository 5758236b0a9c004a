import numpy as np
import polars as pl
import pytest
from small_markets import Puppet

import orderlab as ol

DEEP = 10**9


def market(table, value=100.0, **venue):
    """One group, and a puppet to trade with it."""
    simulation = ol.Simulation.from_scenario(
        {
            "step": "1s",
            "fundamentals": {"v": {"kind": "constant", "value": value}},
            "venues": {"main": {"start_price": 100, "tick": 0.25, **venue}},
            "traders": {"tested": table},
        },
        record="orders",
    )
    return simulation, simulation.add(Puppet())


def pinned(table, **options):
    """The same, with the mid held at 100."""
    simulation, puppet = market(table, **options)
    puppet.limit(ol.BUY, 399, DEEP)
    puppet.limit(ol.SELL, 401, DEEP)
    return simulation, puppet


def sent(run):
    return run.orders.filter(event="new", trader="tested")


@pytest.mark.parametrize(("value", "side", "orders"), [(102, "buy", 3.93), (90, "sell", 30)])
def test_fundamental_demand_is_linear_plus_cubic_up_to_one_order_each(value, side, orders):
    simulation, _ = pinned({"kind": "mispricing", "count": 30}, value=value)
    found = sent(simulation.run("10000s"))
    assert found.height / 1000 == pytest.approx(orders, rel=0.05)
    assert set(found["side"]) == {side}
    assert (found["time"] % ol.seconds(10) == 0).all()


def test_noise_rates_distances_and_lifetimes():
    simulation, _ = pinned({"kind": "noise", "count": 30, "cancel_chance": 0.1})
    run = simulation.run("20000s")
    limits = sent(run).drop_nulls("price")
    assert limits.height == pytest.approx(0.3403 * 20_000, rel=0.04)
    assert sent(run).height - limits.height == pytest.approx(0.2 * 0.3403 * 20_000, rel=0.1)
    ticks = (limits["price"] - 100).abs() * 4
    assert ticks.mean() == pytest.approx(np.exp(1.9349 + 0.3**2 / 2), rel=0.02)
    lives = limits.join(run.orders.filter(event="cancelled"), on="order")
    assert (lives["time_right"] - lives["time"]).mean() == pytest.approx(10e9, rel=0.05)


@pytest.mark.parametrize(("move", "side"), [(1, "buy"), (-1, "sell")])
def test_momentum_follows_the_last_move(move, side):
    table = {"kind": "momentum", "count": 10_000, "rate": 5000, "news_weight": 0.1}
    simulation, puppet = market(table | {"market_ratio": 0})
    simulation.advance("5s")
    puppet.limit(ol.BUY, 399 + move, DEEP)
    puppet.limit(ol.SELL, 401 + move, DEEP)
    found = sent(simulation.run("6s"))
    assert found.height == pytest.approx(5000 * np.tanh(10 * 0.1 * 0.25), rel=0.1)
    assert set(found["side"]) == {side}


def test_a_maker_at_its_limit_unwinds_and_then_rests():
    table = {"kind": "market_maker", "position": 500, "inventory_limit": 400, "rest": "10s"}
    simulation, _ = pinned(table | {"quote_chance": 1})
    run = simulation.run("13s")
    found = sent(run).select(pl.col("time") // 10**9, pl.col("price").is_null()).rows()
    assert found == [(0, True), (1, True), (2, True), (3, True), (12, False), (12, False)]
    assert run.metrics["tested.breaches"] == 1


@pytest.mark.parametrize(("burst", "times"), [(1, [60, 72, 84]), (2, [60, 61, 72])])
def test_the_seller_sends_its_share_of_the_last_minutes_volume(burst, times):
    table = {"kind": "volume_participation", "start": "60s", "rate": 0.5, "quantity": 150}
    simulation, puppet = pinned(table | {"orders_per_interval": burst})
    simulation.advance("30s")
    puppet.market(ol.BUY, 600)
    run = simulation.run("200s")
    assert sent(run).select(pl.col("time") // 10**9, "qty").rows() == list(
        zip(times, [60, 66, 24], strict=True)
    )
    assert run.metrics["tested.filled"] == 150


def test_a_spike_is_four_orders_on_one_side():
    simulation, _ = pinned({"kind": "spiking", "spike_chance": 1})
    found = sent(simulation.run("100s"))
    assert (found["time"] // 10**9 % 5).to_list() == [1, 2, 3, 4] * 20
    sides = found["side"].to_numpy().reshape(20, 4)
    assert (sides == sides[:, :1]).all()
    assert set(sides[:, 0]) == {"buy", "sell"}


@pytest.mark.parametrize("kind", ["noise", "momentum", "market_maker", "mispricing", "spiking"])
def test_traders_cope_with_an_empty_book_at_the_edge_of_the_range(kind):
    simulation, _ = market({"kind": kind, "count": 3}, value=90, min_price=100, max_price=101)
    orders = simulation.run("500s").orders
    assert orders.filter(event="rejected").is_empty()
    assert orders["price"].drop_nulls().is_between(100, 101).all()
