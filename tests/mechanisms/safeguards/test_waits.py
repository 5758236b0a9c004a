import pytest
from small_markets import Puppet, puppets, trades

from orderlab import BUY, SELL, Latency

RESTING = {"minimum_resting_time": {"time": "100ns"}}
BUMP = {"speed_bump": {"delay": "30ns"}}


def events(simulation, *kinds):
    orders = simulation.run(simulation.now + 1000).orders
    return orders.filter(orders["event"].is_in(kinds)).select("time", "event", "price").rows()


@pytest.mark.parametrize("intake", ["arrival", "step"])
@pytest.mark.parametrize(("asked", "done"), [(11, 110), (109, 110), (110, 110), (111, 111)])
def test_an_early_cancel_waits_for_the_end_of_the_resting_time(intake, asked, done):
    simulation, maker, _ = puppets(safeguards=RESTING, step=1, intake=intake)
    simulation.advance(10)
    order = maker.limit(BUY, 10, 1)
    simulation.advance(asked)
    maker.cancel(order)
    assert events(simulation, "cancelled") == [(done, "cancelled", 10)]
    metrics = simulation.metrics()
    assert (metrics["messages"], metrics["minimum_resting_time.held"]) == (2, asked < 110)


def test_an_order_can_trade_while_its_cancel_waits():
    simulation, maker, taker = puppets(safeguards=RESTING)
    maker.cancel(maker.limit(BUY, 10, 1))
    simulation.advance(99)
    taker.market(SELL, 1)
    simulation.advance(200)
    assert (maker.position, maker.missed_cancels) == (1, 1)


def test_a_short_lifetime_or_an_amendment_is_no_way_round_it():
    simulation, maker, _ = puppets(safeguards=RESTING)
    maker.limit(BUY, 5, 1, lifetime=1)
    order = maker.limit(BUY, 10, 1)
    maker.amend(order, price=11)
    simulation.advance(150)
    maker.cancel(order)
    assert sorted(events(simulation, "expired", "amended", "cancelled")) == [
        (100, "amended", 10),
        (100, "expired", 5),
        (200, "cancelled", 11),
    ]


def test_a_held_amendment_does_not_undo_a_later_one():
    simulation, maker, _ = puppets(safeguards=RESTING)
    order = maker.limit(BUY, 10, 5)
    maker.amend(order, qty=3, price=11)
    simulation.advance(100)
    maker.amend(order, price=12)
    simulation.advance(1000)
    assert maker.venue.bids.levels() == [(12, 3)]


@pytest.mark.parametrize(("cancelled_at", "escapes"), [(29, True), (31, False)])
def test_a_maker_can_withdraw_while_a_taker_is_held_up(cancelled_at, escapes):
    simulation, maker, taker = puppets(safeguards=BUMP)
    order = maker.limit(BUY, 10, 1)
    assert maker.best_bid == 10
    taker.limit(SELL, 10, 1)
    simulation.advance(cancelled_at)
    maker.cancel(order)
    simulation.advance(100)
    assert trades(simulation, "time") == ([] if escapes else [(30,)])
    assert simulation.metrics()["speed_bump.delayed"] == 1


def test_with_a_step_a_delayed_order_joins_the_next_batch():
    simulation, maker, taker = puppets(safeguards=BUMP, step=20, intake="step")
    maker.limit(BUY, 10, 1)
    taker.market(SELL, 1)
    simulation.advance(100)
    assert trades(simulation, "time") == [(40,)]


def test_two_bumps_add_up_and_a_triggered_stop_meets_them_too():
    rules = BUMP | {"second": {"kind": "speed_bump", "delay": "5ns"}}
    simulation, maker, taker = puppets(safeguards=rules)
    maker.limit(BUY, 10, 2)
    taker.stop(SELL, 10, 1)
    taker.market(SELL, 1)
    simulation.advance(100)
    assert trades(simulation, "time") == [(35,), (70,)]


def test_a_bump_for_all_delays_every_request_of_early_and_late_traders():
    rules = {"speed_bump": {"delay": "30ns", "applies_to": "all"}}
    simulation, early = puppets(1, [Latency(order=2)], safeguards=rules)
    late = simulation.add(Puppet())
    order = early.limit(BUY, 10, 1)
    late.limit(BUY, 9, 1)
    simulation.advance(50)
    early.cancel(order)
    found = events(simulation, "rest", "cancelled")
    assert found == [(30, "rest", 9), (32, "rest", 10), (82, "cancelled", 10)]
