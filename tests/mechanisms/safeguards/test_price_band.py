import pytest
from small_markets import puppets, trades

import orderlab as ol
from orderlab import BUY, SELL

OUTSIDE = "its price is outside the price band"


def market(mechanism="continuous", **rule):
    return puppets(start_price=100, mechanism=mechanism, safeguards={"price_band": rule})


@pytest.mark.parametrize("side", [BUY, SELL])
@pytest.mark.parametrize(
    ("price", "accepted"), [(70, False), (71, True), (129, True), (130, False)]
)
def test_an_order_on_the_edge_is_accepted_and_one_tick_beyond_is_not(side, price, accepted):
    simulation, trader, _ = market(width=0.29)  # 0.29 * 100 is just under 29 in floating point
    order = trader.limit(side, price, 1)
    simulation.advance(1)
    assert trader.remaining(order) == accepted
    assert trader.rejections == ([] if accepted else [(order, OUTSIDE)])
    assert simulation.metrics()["price_band.refused"] == (not accepted)


@pytest.mark.parametrize("mechanism", ["continuous", {"kind": "call", "interval": "5ns"}])
def test_a_market_order_stops_at_the_edge(mechanism):
    simulation, maker, taker = market(mechanism)
    for price in (96, 95, 94):
        maker.limit(BUY, price, 1)
    taker.market(SELL, 3)
    simulation.advance(10)
    assert min(trades(simulation, "price")) == (95,)
    assert (taker.position, taker.pending) == (-2, 0)


def test_an_amendment_or_a_stop_cannot_get_round_it():
    simulation, maker, taker = market()
    moved = maker.limit(BUY, 96, 1)
    maker.amend(moved, price=94)
    stop = taker.stop(SELL, 99, 1, limit=90)
    maker.limit(BUY, 99, 1)
    taker.market(SELL, 1)
    simulation.advance(1)
    assert (maker.rejections, taker.rejections) == ([(moved, OUTSIDE)], [(stop, OUTSIDE)])


def test_it_moves_to_the_last_price_on_time_and_takes_out_what_it_leaves_behind():
    simulation, maker, taker = market(width=0.2, interval="100ns")
    maker.limit(BUY, 80, 1)
    taker.market(SELL, 1)
    kept, left = maker.limit(SELL, 96, 1), maker.limit(SELL, 97, 1)
    simulation.advance(100)
    early = taker.limit(BUY, 64, 1)
    assert maker.quote.ask_depth == 2
    simulation.advance(101)
    taker.limit(BUY, 64, 1)
    assert [order.id for order in maker.open_orders()] == [kept]
    assert maker.rejections == [(left, "the price band has moved away from its price")]
    assert (taker.rejections, taker.best_bid, maker.quote.ask_depth) == ([(early, OUTSIDE)], 64, 1)
    assert simulation.metrics()["price_band.removed"] == 1


def test_it_needs_a_price_to_start_from():
    with pytest.raises(ol.InputError, match="start_price"):
        puppets(safeguards={"price_band": True})


@pytest.mark.parametrize("sells_at_market", [False, True])
def test_a_moving_band_walks_toward_orders_that_all_fall_outside_it(sells_at_market):
    simulation, buyer, seller = market(width=0.05, interval="100ns")
    for time in range(1, 700, 50):
        simulation.advance(time)
        buyer.limit(BUY, 80, 1)
        seller.market(SELL, 1) if sells_at_market else seller.limit(SELL, 80, 1)
    assert trades(simulation, "time", "price")[0] == (401, 80)


def test_far_bids_behind_a_quiet_market_do_not_move_it():
    simulation, buyer, _ = market(width=0.05, interval="100ns")
    buyer.limit(BUY, 99, 1)
    for time in range(1, 700, 50):
        simulation.advance(time)
        buyer.limit(BUY, 80, 1)
    assert buyer.best_bid == 99
