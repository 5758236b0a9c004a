"""The sandbox and the parts that it is made of."""

import numpy as np
import pytest

import orderlab as ol
from orderlab.fundamentals.random_walk import RandomWalk, RandomWalkParams
from orderlab.traders.makers.inventory_maker import InventoryMaker, InventoryMakerParams
from orderlab.traders.technical.imbalance_taker import ImbalanceTaker, ImbalanceTakerParams


def test_calm_means_calm_and_the_crash_is_the_sellers():
    calm, crash = (ol.sweep(f"sandbox/{n}", runs=5, jobs=1).runs for n in ("calm", "crash"))
    assert calm["crash_amplitude"].max() < 0.01 and calm["makers.breaches"].max() == 0
    assert calm["time_without_bids"].max() == 0 < calm["makers.profit"].min()
    assert crash["crash_amplitude"].min() > 0.02 and crash["makers.breaches"].min() > 0
    assert crash["value_amplitude"].equals(calm["value_amplitude"])


@pytest.mark.parametrize("interval", ["100ms", "10s"])
def test_a_random_walk_has_its_volatility_however_often_it_moves(interval):
    simulation = ol.Simulation(seed=1)
    walk = RandomWalk(RandomWalkParams(value=5, volatility=2, interval=interval))
    simulation.world.add_fundamental("value", walk)
    last = walk.value(ol.seconds(40_000))
    values = [walk.value(ol.seconds(t)) for t in range(0, 40_001, 4)]
    assert (values[0], values[-1]) == (5, last)
    assert np.diff(values).std() == pytest.approx(4, rel=0.06)


def book(bid_size, ask_size):
    simulation = ol.Simulation(seed=1)
    other = simulation.add(ol.Trader())
    other.limit(ol.BUY, 900, bid_size)
    other.limit(ol.SELL, 1100, ask_size)
    return simulation, other


def test_the_inventory_maker_quotes_as_avellaneda_and_stoikov_say():
    # gamma sigma^2 t = 0.1 * 4 * 10 = 4, and (1 / gamma) log(1 + gamma / k) = 0.645. With two
    # orders' worth held, the centre is 1000 - 8, and the quotes are 2.645 from it.
    params = InventoryMakerParams(risk_aversion=0.1, volatility=2, decay=1.5, horizon="10s")
    simulation, other = book(5, 5)
    other.limit(ol.BUY, 999, 5)
    other.limit(ol.SELL, 1001, 5)
    maker = simulation.add(InventoryMaker(params), position=200)
    simulation.advance(1)
    assert sorted(order.price for order in maker.open_orders()) == [989, 1000]  # 995 would cross


@pytest.mark.parametrize("latency", [0, 1, "5ms"])
def test_a_lone_inventory_maker_does_not_chase_its_own_quotes(latency):
    simulation, _ = book(5, 5)
    maker = simulation.add(InventoryMaker(InventoryMakerParams()), position=500, latency=latency)
    simulation.advance("1s")
    assert maker.ordered <= 1000
    assert all(abs(order.price - 1000) < 10 for order in maker.open_orders())


@pytest.mark.parametrize(("bids", "asks", "held"), [(95, 5, 2), (5, 95, -2), (90, 10, 0)])
def test_the_imbalance_taker_follows_the_longer_queue(bids, asks, held):
    simulation, other = book(bids, asks)
    taker = simulation.add(ImbalanceTaker(ImbalanceTakerParams(size=2)))
    simulation.advance(1)
    other.limit(ol.BUY, 1, 1)
    simulation.advance("500ms")
    assert taker.position == held
