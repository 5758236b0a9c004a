import math
import pickle

import pytest
from hypothesis import given, settings, strategies as st
from mechanisms.auctions import Floor

from orderlab import BUY, SELL, InputError
from orderlab.mechanisms.uncrossing import PRICING_RULES, PRIORITIES, Uncrossing


def test_liu_worked_example():
    floor = Floor()
    floor.bids(100, 100, 90)
    floor.asks(85, 90, 100)
    assert floor.trades() == []
    floor.auction.clear()
    assert floor.trades() == [(1, 95), (1, 95)]
    assert (floor.venue.quote.bid, floor.venue.quote.ask) == (90, 100)


# Sun's examples, in cents.
def test_sun_continuous_example():
    floor = Floor(kind="continuous")
    for order in [(SELL, 10150, 2), (SELL, 10200, 3), (BUY, 10000, 4), (BUY, 10100, 2)]:
        floor.send(*order)
    floor.send(SELL, 10100, 3)
    assert floor.trades() == [(2, 10100)]
    assert floor.book() == ([(10000, 4)], [(10100, 1), (10150, 2), (10200, 3)])


@pytest.mark.parametrize(
    ("pricing", "price"), [("pairwise", 10050), ("marginal", 10050), ("midpoint", 10025)]
)
def test_sun_batches_of_two_orders(pricing, price):
    floor = Floor(kind="call", interval="2 orders", pricing=pricing)
    for order in [(SELL, 10300, 2), (BUY, 10050, 4), (SELL, 10200, 3), (BUY, 9900, 2)]:
        floor.send(*order)
    floor.send(BUY, 10100, 2)
    assert floor.trades() == []
    floor.send(SELL, 10000, 3)
    assert floor.trades() == [(2, price), (1, price)]
    assert floor.book() == ([(10050, 3), (9900, 2)], [(10200, 3), (10300, 2)])


@pytest.mark.parametrize(
    ("rules", "arrival", "trades", "quote"),
    [
        (None, "GHI", [("G", "A", 1000), ("H", "C", 1001)], (999, 1000)),
        (None, "GIH", [("G", "A", 1000), ("H", "I", 1000)], (999, 1001)),
        (None, "IGH", [("G", "A", 1000), ("H", "I", 1000)], (999, 1001)),
        ("pairwise", "GHI", [("G", "A", 1000), ("H", "I", 1000.5)], (999, 1001)),
        ("pairwise", "IGH", [("G", "A", 1000), ("H", "I", 1000.5)], (999, 1001)),
        ("marginal", "GHI", [("G", "A", 1000.5), ("H", "I", 1000.5)], (999, 1001)),
    ],
)
def test_sun_order_of_arrival(rules, arrival, trades, quote):
    batch = {"kind": "call", "interval": "3 orders", "pricing": rules}
    floor = Floor(**batch) if rules else Floor(kind="continuous")
    prices = dict(
        zip("ACEBDFGHI", [1000, 1001, 1002, 999, 998, 997, 1001, 1001, 1000], strict=True)
    )
    for who in "ACEBDF" + arrival:
        floor.send(SELL if who in "ACEI" else BUY, prices[who], who=who)
    assert floor.trades("buyer", "seller", "price") == trades
    assert (floor.venue.quote.bid, floor.venue.quote.ask) == quote


def test_hidden_size_takes_part_and_the_refill_does_not_cross():
    floor = Floor()
    floor.send(SELL, 100, 10, peak=2)
    floor.send(BUY, 102, 7)
    floor.send(BUY, 99)
    floor.auction.clear()
    assert floor.trades() == [(7, 101)]
    assert floor.book() == ([(99, 1)], [(100, 2)])


def test_a_market_order_ranks_first_takes_the_other_limit_and_lapses():
    floor = Floor()
    floor.send(BUY, 500, who="limit")
    buyer = floor.send(BUY, None, 5, who="market")
    floor.asks(100, 104)
    floor.auction.clear()
    assert floor.trades("buyer", "price") == [("market", 104), ("market", 104)]
    assert (buyer.position, buyer.pending, floor.venue.quote.bid) == (2, 0, 500)


@pytest.mark.parametrize(
    ("start", "bids", "asks", "trades"),
    [
        (70, [], [], [(1, 70)]),
        (None, [40], [], [(1, 40)]),
        (70, [60], [50], [(1, 55), (1, 55)]),
        (None, [], [], []),
    ],
)
def test_market_orders_that_meet_each_other(start, bids, asks, trades):
    floor = Floor(start_price=start, pricing="pairwise")
    floor.bids(None, *bids)
    floor.asks(None, *asks)
    floor.auction.clear()
    assert floor.trades() == trades
    floor.bids(None)
    floor.asks(None)
    floor.auction.clear()
    assert floor.trades() == trades + trades[-1:]  # the last price stands
    assert floor.traders[0].pending == 0


def test_random_priority_is_fair_within_a_batch_and_behind_older_orders():
    first_won = 0
    for seed in range(60):
        floor = Floor(seed, priority="random")
        old = floor.send(BUY, 100)
        floor.auction.clear()
        first = floor.send(BUY, 100)
        floor.send(BUY, 100)
        floor.send(SELL, 100, 2)
        floor.auction.clear()
        assert old.position == 1
        first_won += first.position
    assert 18 <= first_won <= 42


def test_unknown_rules_are_refused():
    with pytest.raises(InputError, match="did you mean 'midpoint'"):
        Uncrossing(Floor().venue, "midpiont")


ORDER = st.tuples(
    st.sampled_from([BUY, SELL]),
    st.none() | st.integers(95, 105),
    st.integers(1, 9),
    st.integers(0, 3),
    st.booleans(),
)
BATCHES = st.lists(st.lists(ORDER, max_size=9), min_size=1, max_size=3)


def _fill(floor, batch, flip=1):
    for side, price, qty, peak, immediate in batch:
        price = price and 100 + flip * (price - 100)
        floor.send(side * flip, price, qty, peak=peak, immediate=immediate and qty > 6)


def _queue(book):
    level, orders = book.best, []
    while level is not None:
        order = book.oldest(level)
        while order is not None:
            orders.append(order)
            order = book.behind(order)
        level = book.after(level)
    return [(order.id, order.price, order.qty) for order in orders]


@settings(max_examples=80)
@given(BATCHES, st.sampled_from(PRICING_RULES), st.sampled_from(PRIORITIES))
def test_a_clear_is_a_fair_and_full_matching(batches, pricing, priority):
    floor = Floor(start_price=100, pricing=pricing, priority=priority)
    venue = floor.venue
    for batch in batches:
        _fill(floor, batch)
        bids, asks, done = _queue(venue.bids), _queue(venue.asks), len(floor.trades())
        most = max(
            min(sum(q for _, p, q in bids if p >= at), sum(q for _, p, q in asks if p <= at))
            for at in range(94, 107)
        )
        assert floor.auction.clear().volume == most
        trades = floor.trades("buy_order", "sell_order", "qty", "price")[done:]
        assert sum(trade[2] for trade in trades) == most
        limits = {name: price for name, price, _ in bids + asks}
        assert all(limits[sell] <= price <= limits[buy] for buy, sell, _, price in trades)
        assert pricing == "pairwise" or len({trade[3] for trade in trades}) <= 1
        for queue in (bids, asks) if priority == "oldest" else ():
            left = most
            for name, _, qty in queue:
                assert sum(trade[2] for trade in trades if name in trade[:2]) == min(qty, left)
                left -= min(qty, left)
        assert not (venue.bids.best and venue.asks.best) or venue.quote.bid < venue.quote.ask
        assert all(95 <= price <= 105 for side in floor.book() for price, _ in side)
        assert sum(trader.settled_cash for trader in floor.traders) == 0
        assert sum(trader.settled_position for trader in floor.traders) == 0


@settings(max_examples=40)
@given(BATCHES, st.sampled_from(PRICING_RULES))
def test_a_dry_run_changes_nothing_and_foretells_the_clear(batches, pricing):
    floor, twin = (Floor(start_price=100, pricing=pricing) for _ in range(2))
    for batch in batches:
        _fill(floor, batch)
        _fill(twin, batch)
        told = floor.auction.dry_run()
        assert _queue(floor.venue.bids) == _queue(twin.venue.bids)
        assert _queue(floor.venue.asks) == _queue(twin.venue.asks)
        before = floor.venue.volume
        floor.auction.clear()
        twin.auction.clear()
        assert floor.trades() == twin.trades()
        quote = floor.venue.quote
        assert told.volume == quote.volume - before
        assert told.price == quote.last if told.volume else math.isnan(told.price)
        assert (told.has_bid, told.has_ask) == (quote.has_bid, quote.has_ask)
        assert told.mid == quote.mid if told.has_bid and told.has_ask else math.isnan(told.mid)


@settings(max_examples=40)
@given(BATCHES, st.sampled_from(PRICING_RULES))
def test_buyers_and_sellers_are_treated_alike(batches, pricing):
    floor, mirror = (Floor(start_price=100, pricing=pricing) for _ in range(2))
    for batch in batches:
        _fill(floor, batch)
        _fill(mirror, batch, flip=-1)
        floor.auction.clear()
        mirror.auction.clear()
    assert floor.trades() == [(qty, 200 - price) for qty, price in mirror.trades()]


def test_a_half_gathered_batch_survives_pickling():
    floor = Floor(pricing="pairwise")
    floor.asks(100)
    floor.auction.clear()
    floor.bids(110)
    world = pickle.loads(pickle.dumps(floor.sim.world))
    assert world.venues["main"].mechanism.auction.clear().price == 100
