import itertools
import random

import pytest
from engine.reference_book import Order, ReferenceBook
from small_markets import puppets, trades

RULES = list(
    itertools.product(
        ("resting", "midpoint"),
        ("oldest", "newest", "pro_rata"),
        ("allow", "cancel_incoming", "cancel_resting"),
    )
)


def act(rng, now, owner, trader, book, draw_price):
    side, qty, price = rng.choice((1, -1)), rng.randint(1, 12), draw_price()
    own = [o for o in book.resting + book.stops if o.owner == owner]
    (action,) = rng.choices(
        ("limit", "market", "stop", "cancel", "cancel_all", "amend"), (60, 6, 6, 12, 1, 15)
    )
    if action == "limit":
        flags = {"immediate": rng.random() < 0.1, "post_only": rng.random() < 0.1}
        peak, life = rng.choice((0, 0, 1, 3)), rng.choice((0, 0, 1, 25))
        order_id = trader.limit(side, price, qty, **flags, peak=peak, lifetime=life)
        expires = now + life if life else None
        book.submit(Order(order_id, owner, side, price, qty, **flags, peak=peak, expires=expires))
    elif action == "market":
        book.submit(Order(trader.market(side, qty), owner, side, None, qty, immediate=True))
    elif action == "stop":
        limit = rng.choice((None, draw_price()))
        order_id = trader.stop(side, price, qty, limit)
        book.submit(Order(order_id, owner, side, limit, qty, limit is None, trigger=price))
    elif action == "cancel":
        order_id = rng.choice(own).id if own and rng.random() < 0.8 else rng.randint(1, now + 1)
        trader.cancel(order_id)
        book.cancel(lambda o: o.id == order_id and o.owner == owner)
    elif action == "cancel_all":
        trader.cancel_all()
        book.cancel(lambda o: o.owner == owner)
    elif own:
        order = rng.choice(own)
        moves = order.price is not None and rng.random() < 0.4
        trader.amend(order.id, qty - 1, price if moves else None)
        book.amend(order, qty - 1, price if moves else order.price)


@pytest.mark.parametrize("rules", RULES, ids="-".join)
@pytest.mark.parametrize("spacing", [1, 64_000_000])
def test_random_tapes_match_the_reference_book(rules, spacing):
    rng = random.Random(f"{rules}{spacing}")
    mechanism = dict(zip(("price", "priority", "self_trade"), rules, strict=True))
    simulation, *traders = puppets(4, mechanism=mechanism)
    book, venue = ReferenceBook(*rules), traders[0].venue
    for now in range(2000):
        owner = rng.randrange(4)
        act(rng, now, owner, traders[owner], book, lambda: spacing * rng.randint(-6, 6))
        simulation.advance(now + 1)
        book.cancel(lambda o, now=now: o.expires == now)
        bids, asks = book.levels(1), book.levels(-1)
        assert (venue.bids.levels(), venue.asks.levels()) == (bids, asks)
        assert traders[0].best_bid == (bids[0][0] if bids else None)
        assert traders[0].best_ask == (asks[0][0] if asks else None)
        assert not (bids and asks) or bids[0][0] < asks[0][0]
        assert [(o.id, o.qty) for o in traders[owner].open_orders()] == book.open_orders(owner)
    assert len(book.trades) > 300
    assert sum(t.position for t in traders) == sum(t.cash for t in traders) == 0
    for owner, trader in enumerate(traders):
        flows = [(p, q * ((b == owner) - (s == owner))) for p, q, _, _, b, s in book.trades]
        assert trader.position == sum(qty for _, qty in flows)
        assert trader.cash == -sum(price * qty for price, qty in flows)
    found = trades(simulation, "price", "qty", "buy_order", "sell_order")
    assert found == [trade[:4] for trade in book.trades]


def test_thousands_of_sparse_levels_stay_sorted():
    rng = random.Random(1)
    _, trader = puppets(1)
    orders = {}
    for size in (3000, 10, 1500, 0):
        while len(orders) < size:
            if (price := rng.randint(-(10**12), 10**12)) not in orders:
                orders[price] = trader.limit(1, price, 1)
        for price in rng.sample(sorted(orders), len(orders) - size):
            trader.cancel(orders.pop(price))
        assert trader.venue.bids.levels() == [(p, 1) for p in sorted(orders, reverse=True)]
