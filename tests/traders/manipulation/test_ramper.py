import polars as pl
import pytest
from small_markets import puppets, tiny

import orderlab as ol
from orderlab.traders.manipulation.ramper import Ramper, RamperParams

RAMPED = """
extends = "gao2024/normal-day"
duration = "2m"

[params]
ramp_orders = 0

[traders.ramper]
kind = "ramper"
timing = "close"
orders = "$ramp_orders"
size = 2000
gap = "200ms"

[measures.open_close]
"""


def seconds_of_orders(more=(), **table):
    settings = {"traders.own": {"kind": "ramper", **table}, **dict(more)}
    orders = ol.run(tiny(), params=settings, record="orders").orders
    return (orders.filter(trader="own", event="new")["time"] / 1e9).to_list()


@pytest.mark.parametrize(
    ("table", "times"),
    [
        ({}, [2.5, 7.5, 12.5, 17.5]),
        ({"start": "4s", "end": "12s"}, [5, 7, 9, 11]),
        ({"timing": "burst"}, [10, 11, 12, 13]),
        ({"timing": "burst", "burst_at": "18s"}, [18, 19]),
        ({"timing": "close", "gap": "500ms"}, [18, 18.5, 19, 19.5]),
        ({"timing": "close", "end": "1h"}, [16, 17, 18, 19]),
        ({"timing": "close", "start": "18s"}, [18, 19]),
        ({"orders": 0}, []),
    ],
)
def test_orders_come_at_the_stated_times(table, times):
    assert seconds_of_orders(**{"orders": 4} | table) == pytest.approx(times)


@pytest.mark.parametrize(
    ("table", "times"),
    [
        ({}, [2, 6, 10, 14, 18]),
        ({"orders": 2, "start": "3s"}, [6, 10]),
        ({"timing": "burst", "burst_at": "11s"}, [11, 12, 13]),
        ({"timing": "close", "gap": "100ms"}, [19.5, 19.6, 19.7, 19.8, 19.9]),
    ],
)
def test_with_a_schedule_each_turn_is_one_order(table, times):
    timer = {"schedules.turns": {"kind": "timer", "interval": "4s", "start": "2s"}}
    assert seconds_of_orders(timer, schedule="turns", **table) == pytest.approx(times)


@pytest.mark.parametrize(("side", "sign"), [("buy", 1), ("sell", -1)])
def test_it_walks_the_book_and_counts_what_it_pays_over_the_mid(side, sign):
    simulation, maker = puppets(1, tick=0.5)
    maker.limit(sign, 100 - 2 * sign, 5)
    for distance in (2, 6):
        maker.limit(-sign, 100 + distance * sign, 1)
    simulation.add(Ramper(RamperParams(side=side, orders=3, size=2, end="3s")), name="ramper")
    run = simulation.run("3s")
    assert run.trades["price"].to_list() == [50 + sign, 50 + 3 * sign]
    found = [run.metrics[f"ramper.{name}"] for name in ("orders", "filled", "cost")]
    assert found == [2, 2, 1 + 2]


@pytest.mark.parametrize(
    ("venue", "latency"), [({}, "5s"), ({"mechanism": {"kind": "call", "interval": "10s"}}, 0)]
)
def test_it_sends_no_more_than_is_shown_while_its_orders_are_open(venue, latency):
    simulation, maker = puppets(1, **venue)
    maker.limit(ol.SELL, 100, 2)
    params = RamperParams(timing="burst", burst_at="11s", orders=5, end="1m")
    ramper = simulation.add(Ramper(params), latency=latency)
    simulation.advance("1m")
    assert (ramper.ordered, ramper.position, ramper.pending) == (2, 2, 0)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"start": "5s", "end": "5s"}, "end is not after start"),
        ({"burst_at": "5s"}, 'set timing = "burst"'),
        ({"timing": "burst", "burst_at": "9s", "end": "5s"}, "not between start and end"),
    ],
)
def test_times_that_make_no_sense_are_refused(table, message):
    with pytest.raises(ol.InputError, match=message):
        seconds_of_orders(**table)


def test_without_a_scenario_it_asks_for_an_end():
    simulation = ol.Simulation(seed=1)
    simulation.add(Ramper(RamperParams()))
    with pytest.raises(ol.InputError, match="give it an end"):
        simulation.advance("1s")


def test_a_scenario_file_adds_it_to_another_market(tmp_path):
    (tmp_path / "ramped.toml").write_text(RAMPED)
    metrics = ["close", "ramper.cost"]
    found = ol.compare(
        tmp_path / "ramped.toml", {"ramp_orders": 30}, runs=8, metrics=metrics, jobs=1
    )
    assert found.effects.filter(pl.col("low") > 0, "significant")["metric"].to_list() == metrics
