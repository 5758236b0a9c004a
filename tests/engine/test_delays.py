import random

import pytest
from small_markets import puppets, trades

from orderlab import BUY, SELL, Latency


def test_quotes_are_as_old_as_the_delays_for_data_and_thinking():
    simulation, slow, fast = puppets(latencies=[Latency(data=7, think=3)])
    simulation.advance(100)
    fast.limit(BUY, 10, 1)
    simulation.advance(109)
    assert slow.best_bid is None
    simulation.advance(110)
    assert slow.best_bid == 10


def test_an_order_is_in_flight_then_open_then_forgotten():
    simulation, slow, fast = puppets(latencies=[Latency(order=10, receipt=5)])
    order = slow.limit(SELL, 10, 3)
    simulation.advance(14)
    assert [(o.id, o.in_flight) for o in slow.open_orders()] == [(order, True)]
    simulation.advance(15)
    assert not slow.open_orders()[0].in_flight
    fast.market(BUY, 3)
    simulation.advance(20)
    assert (slow.position, slow.pending, slow.settled_position) == (0, -3, -3)
    simulation.advance(21)
    assert (slow.position, slow.pending, slow.open_orders()) == (-3, 0, [])
    assert slow.fills == [(20, order, SELL, 10, 3)]


def test_a_fill_is_booked_from_its_own_record():
    simulation, slow, fast = puppets(latencies=[Latency(receipt=50)])
    order = slow.limit(SELL, 10, 3)
    fast.market(BUY, 2)
    slow.amend(order, price=99)
    slow.cancel_all()
    simulation.advance(100)
    assert (slow.position, slow.cash, slow.pending) == (-2, 20, 0)


@pytest.mark.parametrize("intake", ["arrival", "step"])
def test_delayed_traders_come_to_agree_with_the_venue(intake):
    rng = random.Random(intake)
    delays = [Latency(*(rng.randrange(9) for _ in range(4))) for _ in range(5)]
    simulation, *traders = puppets(6, delays, step=4, intake=intake)
    for now in range(6000):
        trader, side, qty = rng.choice(traders), rng.choice((1, -1)), rng.randint(1, 9)
        known, draw, price = trader.open_orders(), rng.random(), rng.randint(95, 105)
        if draw < 0.5 or not known:
            options = {"peak": rng.choice((0, 2)), "lifetime": rng.choice((0, 20))}
            trader.limit(side, price, qty, post_only=rng.random() < 0.1, **options)
        elif draw < 0.6:
            trader.stop(side, price, qty) if draw < 0.55 else trader.market(side, qty)
        elif draw < 0.75:
            trader.cancel(rng.choice(known).id)
        else:
            order = rng.choice(known)
            trader.amend(order.id, qty - 1, order.price and rng.choice((None, price)))
        simulation.advance(now + 1)
    for trader in traders:
        trader.cancel_all()
    simulation.advance(7000)
    assert len(trades(simulation)) > 500
    assert (traders[0].venue.bids.depth, traders[0].venue.asks.depth) == (0, 0)
    assert sum(t.position for t in traders) == sum(t.cash for t in traders) == 0
    for trader in traders:
        assert (trader.pending_buys, trader.pending_sells, trader.open_orders()) == (0, 0, [])
        assert trader.position == trader.settled_position
        assert trader.position == sum(side * qty for _, _, side, _, qty in trader.fills)
