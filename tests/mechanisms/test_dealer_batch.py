import pytest
from hypothesis import given, settings, strategies as st

import orderlab as ol

BUY, SELL = ol.BUY, ol.SELL


class Scripted(ol.Trader):
    """Sends (round, side, qty, price or None); a quantity of 0 cancels everything."""

    def __init__(self, *script):
        self.script, self.fills = script, []

    def on_wake(self):
        for when, side, qty, price in self.script:
            if ol.seconds(when) == self.now:
                if not qty:
                    self.cancel_all()
                elif price is None:
                    self.market(side, qty)
                else:
                    self.limit(side, price, qty)
        self.wake_in(ol.seconds(1))

    def on_fill(self, fill):
        self.fills.append(fill)


def market(*scripts, quotes=((0, BUY, 10, 90), (0, SELL, 10, 110)), rounds=4):
    mechanism = {"kind": "dealer_batch", "rounds": rounds}
    simulation = ol.Simulation(1, step="1s", start_price=100, mechanism=mechanism)
    dealer = simulation.add(Scripted(*quotes), name="dealer")
    return simulation, dealer, [simulation.add(Scripted(*script)) for script in scripts]


def test_orders_wait_unseen_until_the_window_closes():
    simulation, dealer, (buyer,) = market([(1, BUY, 1, None)])
    simulation.advance("3s")
    assert (buyer.position, buyer.pending, dealer.quote.ask_size) == (0, 1, 10)
    assert simulation.run("4s").trades.select("time", "price").rows() == [(ol.seconds(3), 110)]


@pytest.mark.parametrize("side", [BUY, SELL])
def test_pairs_cross_at_the_mid_and_the_longer_side_shares_the_dealers_price(side):
    sides = [side, -side, side, side]
    simulation, dealer, traders = market(*([(i, each, 1, None)] for i, each in enumerate(sides)))
    trades = simulation.run("4s").trades
    assert trades["price"].to_list() == [100, 100 + 10 * side, 100 + 10 * side]
    shared = [106.667, 106.667, 106.666] if side == BUY else [93.334, 93.333, 93.333]
    assert [trader.fills[0].price for trader in traders] == [shared[0], 100, *shared[1:]]
    assert (dealer.position, dealer.cash) == (-2 * side, 2 * side * (100 + 10 * side))


def test_what_the_quotes_cannot_take_lapses_newest_first():
    quotes = (0, SELL, 1, 110), (0, SELL, 1, 120)
    simulation, _, traders = market(*([(i, BUY, 1, None)] for i in range(3)), quotes=quotes)
    simulation.advance("4s")
    assert [(each.cash, each.pending) for each in traders] == [(-115, 0), (-115, 0), (0, 0)]


def test_a_cancelled_order_is_left_out_and_a_crossing_limit_goes_last():
    scripts = [(0, BUY, 12, 115)], [(1, BUY, 5, None), (2, BUY, 0, None)], [(3, BUY, 3, None)]
    simulation, dealer, traders = market(*scripts)
    simulation.advance("4s")
    assert [trader.position for trader in traders] == [7, 0, 3]
    assert (dealer.best_bid, dealer.best_ask) == (115, None)


ORDERS = st.tuples(
    st.integers(0, 7),
    st.sampled_from([BUY, SELL]),
    st.integers(0, 7),
    st.none() | st.integers(85, 115),
)


@settings(max_examples=60)
@given(st.lists(st.lists(ORDERS, max_size=6), max_size=4), st.sampled_from([1, 2, 4]))
def test_cash_and_shares_are_conserved_and_the_book_is_never_left_crossed(scripts, rounds):
    simulation, dealer, traders = market(*scripts, rounds=rounds)
    simulation.advance("8s")
    everyone = [dealer, *traders]
    assert sum(each.settled_cash for each in everyone) == 0
    assert sum(each.position for each in everyone) == 0
    assert (dealer.best_bid or 0) < (dealer.best_ask or 1000)
    for each in everyone:
        assert each.pending_market == 0
        assert sum(fill.cash for fill in each.fills) == pytest.approx(each.cash)
