import polars as pl
import pytest

import orderlab as ol

OFTEN = {"gap": "4s", "hold": "2s"}


def seated(kind, market="sandbox/calm", until="100s", params=(), **keys):
    table = {"kind": kind, **OFTEN, **keys}
    params = {"traders.it": table, **dict(params)}
    simulation = ol.Simulation.from_scenario(market, params=params, record="orders")
    run = simulation.run(until)
    own = run.orders.filter(pl.col("trader").cast(pl.String).str.starts_with("it"), event="new")
    return simulation.world.groups["it"], run, own


def test_a_layerer_varies_and_labels_only_what_it_feigns():
    (trader,), _, own = seated("layerer")
    feigned = own.filter(pl.col("order").is_in(trader.conduct_orders()))
    assert own.height - feigned.height == trader.episodes > 8
    episodes = feigned.group_by("time").agg(
        pl.col("price", "side").n_unique(), pl.sum("qty"), on=pl.first("side")
    )
    assert set(episodes["price"]) <= {2, 3, 4, 5}
    assert min(episodes["price"].n_unique(), episodes["qty"].n_unique()) > 2
    genuine = own.join(feigned, on="order", how="anti").join(episodes, on="time")
    assert (genuine["side"] != genuine["on"]).all()


@pytest.mark.parametrize("kind", ["episodic_spoofer", "patient_trader"])
def test_sizes_follow_the_book(kind):
    thin, thick = (
        seated(kind, params={"traders.makers.size": size}, variety=0)[2]["qty"].max()
        for size in (100, 10_000)
    )
    assert 10 * thin < thick


@pytest.mark.parametrize("half_spread", [0.3, 3])
def test_two_accounts_trade_with_each_other(half_spread):
    params = {"traders.makers.half_spread": half_spread}
    (one, other), run, _ = seated("wash_trader", params=params, count=2, hold="10s")
    names = [one.name, other.name]
    washed = run.trades.filter(pl.col("buyer").is_in(names), pl.col("seller").is_in(names))
    assert washed.height > 5
    assert (washed["buyer"] != washed["seller"]).all()
    assert washed["buyer"].n_unique() == 2


def test_an_episode_ends_with_nothing_left_and_none_begins_out_of_hours():
    (trader,), _, own = seated("patient_trader", start="20s", end="50s")
    assert ol.seconds(20) < own["time"].min() < own["time"].max() < ol.seconds(50)
    assert not trader.open_orders()
    assert trader.conduct is None


def test_the_manipulator_buys_then_spoofs_then_sells():
    simulation = ol.Simulation.from_scenario("liu2024/manipulation", 3, record="orders")
    run, (trader,) = simulation.run(), simulation.world.groups["manipulator"]
    bought, sold = (run.trades.filter(**{side: trader.name}) for side in ("buyer", "seller"))
    assert bought.height == sold.height == run.metrics["manipulator.acquired"] > 0
    assert bought["time"].max() < ol.seconds(1000) < ol.seconds(2000) <= sold["time"].min()
    assert bought["price"].max() < 100_000
    assert (sold.filter(pl.col("time") < ol.seconds(9000))["price"] > 100_000).all()
    large = run.orders.filter(trader=trader.name, event="new", qty=200)
    assert large["order"].to_list() == trader.conduct_orders()
    assert large["time"].min() == ol.seconds(1000)
