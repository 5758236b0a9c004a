import math

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings, strategies as st
from traders.scripts import first, hand, market, new_orders, wait

import orderlab as ol
from orderlab import BUY, SELL
from orderlab.traders.learning.order_memory import OrderMemory

CALL = {"kind": "call", "interval": "3s"}
IDLE = {"schedules": {"never": {"kind": "timer", "entry_chance": 0}}}


def learner(mechanism="continuous", **keys):
    group = {"kind": "belief_learning", "schedule": "never", **keys}
    sim = market({"learner": group}, mechanism=mechanism, **IDLE)
    return sim, first(sim, "learner"), hand(sim)


def test_shading_keeps_one_order_within_its_margins():
    group = {"kind": "shading", "shade_min": 2, "shade_max": 5}
    run = market({"one": group}, venue={"tick": 0.5}).run()
    orders = new_orders(run, "one")
    assert orders.height == 200
    assert set(orders.filter(side="buy")["price"]) == set(np.arange(95, 98.5, 0.5))
    assert set(orders.filter(side="sell")["price"]) == set(np.arange(102, 105.5, 0.5))
    assert run.orders.filter(event="cancelled").height == 199


def test_the_bias_is_normal_and_new_each_step():
    sim = market({"one": {"kind": "shading", "bias_sd": 30}}, value=1000)
    errors = new_orders(sim.run("4000s"), "one")["price"].to_numpy() - 1000
    assert abs(errors.mean()) < 1.5
    assert errors.std() == pytest.approx(30, rel=0.04)
    assert (abs(errors) > 60).mean() == pytest.approx(0.044, abs=0.012)
    assert abs(np.corrcoef(errors[1:], errors[:-1])[0, 1]) < 0.05


def test_a_unit_is_worth_the_same_bought_and_sold_back():
    group = {"kind": "shading", "private_sd": 5, "position_limit": 2, "schedule": "never"}
    sim = market({"one": group}, **IDLE)
    trader = first(sim, "one")
    assert trader.private_values == sorted(trader.private_values, reverse=True)
    buying = trader.own_value(BUY)
    assert buying == 100 + trader.private_values[2]
    hand(sim).limit(SELL, 1, 1)
    trader.market(BUY, 1)
    assert trader.own_value(SELL) == buying > trader.own_value(BUY)


@pytest.mark.parametrize("kind", ["shading", "belief_learning", "speculator"])
@pytest.mark.parametrize(
    ("mechanism", "latency", "intake"),
    [("continuous", "0s", "arrival"), ("continuous", "2.5s", "step"), (CALL, "1.5s", "arrival")],
)
def test_limits_hold_under_delays_and_auctions(kind, mechanism, latency, intake):
    values = {"count": 4, "bias_sd": 20, "private_sd": 1, "position_limit": 2, "latency": latency}
    traders = {"tested": {"kind": kind, **values}, "rest": {"kind": "shading", **values}}
    venue = {"intake": intake, "min_price": 90, "max_price": 110}
    sim = market(traders, mechanism=mechanism, venue=venue, measures={"surplus": {}})
    sim.advance("100s")
    twin, run = sim.copy(), sim.run()
    assert twin.run().metrics == run.metrics
    fills = run.orders.filter(event="fill")
    held = pl.when(side="buy").then(1).otherwise(-1).cum_sum().over("trader")
    assert fills.select(held.abs().max()).item() == 2
    assert fills["trader"].str.starts_with("tested").any()
    assert not run.orders.filter(event="rejected").height


def test_a_change_of_strategy_changes_no_luck():
    def sides(kind):
        group = {"kind": kind, "count": 3, "bias_sd": 9, "schedule": "some"}
        schedules = {"some": {"kind": "timer", "entry_chance": 0.3, "shuffle": True}}
        orders = market({"all": group}, schedules=schedules).run().orders.filter(event="new")
        return orders.select("time", "trader", "side").rows()

    assert sides("shading") == sides("belief_learning")


@pytest.mark.parametrize(("side", "least", "most"), [("random", 80, 120), ("best", 200, 200)])
def test_a_speculator_takes_only_a_quote_that_pays(side, least, most):
    sim = market({"one": {"kind": "speculator", "side": side}})
    other = hand(sim)
    other.limit(BUY, 90, 1000)
    other.limit(SELL, 99, 1000)
    run = sim.run()
    assert least <= run.metrics["one.position"] == new_orders(run, "one").height <= most
    assert set(run.trades["price"]) == {99}


def best_price(orders, side, value):
    """Equations 5.3 and 5.4, tried at every price."""
    best, most = value, 0.0
    for price in range(-3000, math.ceil(side * value)):
        good = sum(done if s == side else qty for s, at, qty, done in orders if side * at <= price)
        bad = sum(qty - done for s, at, qty, done in orders if s == side and side * at >= price)
        if good and (hope := (side * value - price) * good / (good + bad)) > most:
            best, most = side * price, hope
    return best


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.sampled_from([BUY, SELL]), st.integers(-6, 6), st.integers(1, 5)), max_size=9
    ),
    st.sampled_from([1, 256, 341]),  # wide gaps leave the array of nearby prices
    st.sampled_from([-2, 0, 0.5, 3]),
)
def test_a_learner_maximises_expected_surplus(script, scale, value):
    _, trader, other = learner()
    sent = [(s, at * scale, qty, other.limit(s, at * scale, qty)) for s, at, qty in script]
    orders = [(s, at, qty, qty - other.remaining(name)) for s, at, qty, name in sent]
    for side in (BUY, SELL):
        assert trader.choose_price(side, value, 0) == best_price(orders, side, value)


def test_it_forgets_after_its_memory_and_prunes_its_records():
    sim, trader, other = learner(memory="3 steps")
    other.limit(SELL, 90, 1)
    wait(sim, 3)
    assert trader.choose_price(BUY, 100, 0) == 90
    wait(sim)
    assert trader.choose_price(BUY, 100, 0) == 100
    for _ in range(2000):
        other.cancel(other.limit(SELL, 95, 1))
        wait(sim, 0.1)
    memory = sim.world.venues["main"].shared(OrderMemory)
    assert len(memory.records) < 400
    assert trader.choose_price(BUY, 100, 0) == 95


def test_memory_in_trades_reaches_back_to_their_oldest_order():
    sim, trader, other = learner(memory_trades=1)
    other.limit(SELL, 80, 1)
    wait(sim, 50)
    other.limit(BUY, 99, 1)
    assert trader.choose_price(BUY, 100, 0) == 80
    wait(sim)
    other.limit(SELL, 95, 1)
    other.market(BUY, 1)
    assert trader.choose_price(BUY, 100, 0) == 95


def test_a_young_order_counts_as_failed_only_in_part():
    sim, trader, other = learner(grace="10 steps")
    other.cancel(other.limit(SELL, 80, 1))
    other.limit(BUY, 89, 5)
    wait(sim)
    assert trader.choose_price(BUY, 100, 0) == 80  # 20 x 1 / 1.5 beats 10 x 1
    wait(sim, 2)
    assert trader.choose_price(BUY, 100, 0) == 90


@pytest.mark.parametrize(
    ("keys", "early"),
    [
        ({"mechanism": CALL}, 100),
        ({"mechanism": CALL, "sees_pending": True}, 90),
        ({"latency": "3s"}, 100),
    ],
)
def test_it_learns_only_what_it_could_have_seen(keys, early):
    sim, trader, other = learner(**keys)
    other.limit(SELL, 90, 1)
    wait(sim, 2)
    assert trader.choose_price(BUY, 100, 0) == early
    wait(sim, 2)
    assert trader.choose_price(BUY, 100, 0) == 90


def test_memory_holds_shown_parts_and_withdrawn_orders_whoever_sent_them():
    traders = {"learner": {"kind": "belief_learning", "schedule": "never"}}
    sim = market(traders | {"spoofer": {"kind": "spoofer"}}, **IDLE)
    other = hand(sim)
    other.limit(SELL, 110, 50, peak=2)
    other.limit(BUY, 110, 3)
    for price in (90, 95):
        other.limit(BUY, price, 1)
        wait(sim)
    records = sim.world.venues["main"].shared(OrderMemory).records
    assert [(each.price, each.volume, each.executed) for each in records if each.volume] == [
        (110, 2, 2),
        (110, 3, 3),
        (110, 2, 1),
        (90, 1, 0),
        (89, 200, 0),
        (95, 1, 0),
        (94, 200, 0),
    ]


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"shade_min": 3}, "above shade_max"), ({"private_sd": 3}, "need a position_limit")],
)
def test_bad_parameters_are_explained(keys, message):
    with pytest.raises(ol.InputError, match=message):
        market({"one": {"kind": "shading", **keys}})


def test_a_venue_without_a_value_is_refused():
    with pytest.raises(ol.InputError, match="has no fundamental"):
        market({"one": {"kind": "shading"}}, fundamentals={})
