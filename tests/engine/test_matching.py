import pytest
from small_markets import Puppet, puppets, trades

import orderlab as ol
from orderlab import BUY, SELL


def test_orders_of_one_price_and_instant_trade_in_arrival_order():
    simulation, taker, *makers = puppets(6)
    for maker in makers:
        maker.limit(SELL, 10, 1)
    taker.market(BUY, 5)
    assert trades(simulation, "seller") == [(maker.name,) for maker in makers]


@pytest.mark.parametrize(("qty", "left"), [(4, 1), (5, 0), (6, 0)])
def test_a_fill_around_the_remainder(qty, left):
    _, maker, taker = puppets()
    order = maker.limit(SELL, 10, 5)
    taker.limit(BUY, 10, qty)
    assert maker.remaining(order) == left == -maker.pending
    assert len(maker.open_orders()) == left
    assert (maker.best_ask, maker.best_bid) == (10 if left else None, 10 if qty > 5 else None)
    assert (maker.position, maker.cash) == (left - 5, 10 * (5 - left))


def test_late_repeated_and_foreign_cancels_are_counted_and_change_nothing():
    _, maker, other = puppets()
    filled, cancelled, kept = (maker.limit(SELL, price, 1) for price in (10, 11, 12))
    other.market(BUY, 1)
    for order in (filled, cancelled, cancelled):
        maker.cancel(order)
    other.cancel(kept)
    other.amend(kept, qty=0)
    assert (maker.missed_cancels, other.missed_cancels) == (2, 2)
    assert maker.venue.asks.levels() == [(12, 1)]


@pytest.mark.parametrize(
    ("policy", "flags", "bid", "ask"),
    [
        ("allow", [(True,)], None, None),
        ("cancel_incoming", [], None, 10),
        ("cancel_resting", [], 10, None),
    ],
)
def test_self_trades_follow_the_policy(policy, flags, bid, ask):
    simulation, trader = puppets(1, mechanism={"self_trade": policy})
    trader.limit(SELL, 10, 1)
    trader.limit(BUY, 10, 1)
    assert trades(simulation, "self_trade") == flags
    assert (trader.best_bid, trader.best_ask) == (bid, ask)


def test_a_smaller_size_keeps_its_place_and_a_larger_loses_it():
    simulation, first, second, third, taker = puppets(4)
    orders = [trader.limit(SELL, 10, 5) for trader in (first, second, third)]
    first.amend(orders[0], qty=6)
    second.amend(orders[1], qty=2)
    taker.market(BUY, 20)
    assert trades(simulation, "seller", "qty") == [("t1", 2), ("t2", 5), ("t0", 6)]


def test_a_midpoint_trade_is_exact_in_price_units():
    simulation, seller, buyer = puppets(tick=0.01, mechanism={"price": "midpoint"})
    seller.limit(SELL, 1001, 3)
    buyer.limit(BUY, 1002, 3)
    assert (buyer.cash, seller.cash) == (-3004.5, 3004.5)
    assert trades(simulation, "price") == [(10.015,)]


def test_orders_at_the_edge_of_the_range_rest_and_those_beyond_are_rejected():
    simulation, trader = puppets(1, min_price=5, max_price=9)
    orders = [trader.limit(*order, 1) for order in ((BUY, 5), (SELL, 9), (BUY, 4), (SELL, 10))]
    simulation.advance(1)
    assert [order for order, _ in trader.rejections] == orders[2:]
    assert (trader.best_bid, trader.best_ask, trader.pending) == (5, 9, 0)


def test_a_step_takes_cancels_first_and_traders_see_the_last_published_book():
    simulation, maker, taker = puppets(step="1s", intake="step")
    order = maker.limit(SELL, 10, 1)
    assert taker.best_ask is None
    simulation.advance("1s")
    taker.market(BUY, 1)
    maker.cancel(order)
    assert taker.best_ask == 10
    assert trades(simulation) == []
    assert (taker.best_ask, taker.pending) == (None, 0)


def test_a_step_shuffles_fairly():
    simulation, first, second, taker = puppets(3, step="1s", intake="step")
    for second_of_run in range(0, 800, 2):
        first.limit(SELL, 10, 1, lifetime=ol.seconds(1.5))
        second.limit(SELL, 10, 1, lifetime=ol.seconds(1.5))
        simulation.advance(ol.seconds(second_of_run + 1))
        taker.market(BUY, 1)
        simulation.advance(ol.seconds(second_of_run + 2))
    assert taker.position == 400
    assert -240 < first.position < -160


def test_a_crowd_of_any_size_leaves_the_shuffle_of_the_others_alone():
    def queue(sellers):
        simulation, taker, *makers = puppets(1 + sellers, step="1s", intake="step")
        for maker in makers:
            maker.limit(SELL, 10, 1)
        simulation.advance(ol.seconds(1))
        taker.market(BUY, sellers)
        return [seller for (seller,) in trades(simulation, "seller")]

    everyone = queue(30)
    assert len(set(everyone)) == 30
    for sellers in range(1, 30):
        present = {f"t{index + 1}" for index in range(sellers)}
        assert queue(sellers) == [seller for seller in everyone if seller in present]


def test_a_trade_that_an_observer_keeps_never_changes():
    class Keeper(ol.Observer):
        def __init__(self):
            self.kept = []

        def on_trade(self, trade):
            if trade.qty % 2:
                self.kept.append(trade)

    _, maker, taker = puppets()
    keeper = maker.venue.shared(Keeper)
    orders = [maker.limit(SELL, 10 + qty, qty) for qty in range(1, 6)]
    taker.market(BUY, 15)
    kept = [(trade.sell.id, trade.price, trade.qty) for trade in keeper.kept]
    assert kept == [(orders[0], 11, 1), (orders[2], 13, 3), (orders[4], 15, 5)]


def test_recorded_liquidity_fills_only_once():
    _, maker, taker = puppets()
    maker.limit(SELL, 10, 5)
    named = maker.limit(SELL, 10, 5)
    venue = maker.venue
    assert [venue.execute(named, 4, taker) for _ in range(3)] == [4, 1, 0]
    assert venue.reduce_level(SELL, 10, 7, maker) == 5
    assert (taker.position, taker.best_ask) == (5, None)


def test_a_trader_has_an_account_at_each_venue():
    simulation = ol.Simulation.from_scenario({"venues": {"é a.b": {}, "fund": {"tick": 0.5}}})
    trader, other = simulation.add(Puppet()), simulation.add(Puppet(), name="other", venue="fund")
    other.limit(SELL, 20, 3)
    trader.at("fund").market(BUY, 2)
    assert trades(simulation, "venue", "price", "qty") == [("fund", 10.0, 2)]
    assert (trader.position, trader.at("fund").position, len(trader.fills)) == (0, 2, 1)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda t: t.limit(BUY, 10.5, 1), "whole number"),
        (lambda t: t.limit(BUY, float("nan"), 1), "whole number"),
        (lambda t: t.limit(BUY, 10, 0), "quantity"),
        (lambda t: t.market(BUY, -1), "quantity"),
        (lambda t: t.market(BUY, 10**30), "quantity"),
        (lambda t: t.market(0, 1), "side"),
        (lambda t: t.wake_in(-1), "delay"),
        (lambda t: t.at("mian"), "did you mean 'main'"),
        (lambda t: t.value(), "no fundamental"),
        (lambda t: Puppet().market(BUY, 1), "not in a simulation"),
        (lambda t: Puppet().best_bid, "not in a simulation"),
    ],
)
def test_mistakes_raise(act, message):
    _, trader = puppets(1)
    with pytest.raises(ol.InputError, match=message):
        act(trader)
    assert trader.open_orders() == []
