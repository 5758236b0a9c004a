import pytest
from small_markets import puppets, tiny

import orderlab as ol
from orderlab import BUY, SELL, Latency

ALL = {
    "maker_taker_fees": {"maker": -0.0021, "taker": 0.0033},
    "transaction_tax": {"rate": 0.000137},
    "cancellation_fee": {"fee": 0.00007},
}


@pytest.mark.parametrize(
    ("rule", "maker_pays", "taker_pays"),
    [
        ({"kind": "maker_taker_fees", "maker": -0.02, "taker": 0.03}, -0.2, 0.3),
        ({"kind": "maker_taker_fees", "maker": 0.001, "taker": 0.002, "per": "value"}, 0.5, 1.0),
        ({"kind": "transaction_tax", "rate": 0.01}, 5, 5),
        ({"kind": "transaction_tax", "rate": 0.01, "paid_by": "buyer"}, 5, 0),
        ({"kind": "transaction_tax", "rate": 0.01, "paid_by": "seller"}, 0, 5),
    ],
)
def test_each_side_of_a_trade_pays_its_fee_out_of_its_profit(rule, maker_pays, taker_pays):
    simulation, maker, taker = puppets(tick=0.25, safeguards={"fees": rule})
    maker.limit(BUY, 200, 10)
    taker.market(SELL, 10)
    run = simulation.run(1)
    assert (maker.cash, taker.cash) == (-2000 - 4 * maker_pays, 2000 - 4 * taker_pays)
    profits = [run.metrics[name] for name in ("t0.profit", "t1.profit", "fees.collected")]
    assert profits == pytest.approx([-maker_pays, -taker_pays, maker_pays + taker_pays])
    assert run.accounts.select("trader", "group").row(-1) == ("fees", "(fees)")


def test_in_an_auction_both_sides_pay_the_mean():
    rules = {"maker_taker_fees": {"maker": -1, "taker": 4}}
    simulation, buyer, seller = puppets(mechanism="call", safeguards=rules)
    buyer.limit(BUY, 10, 1)
    seller.limit(SELL, 10, 1)
    simulation.advance("2s")
    assert (buyer.cash, seller.cash) == (-11.5, 8.5)


def test_a_delayed_trader_learns_of_a_fee_with_its_receipt():
    rules = {"cancellation_fee": {"fee": 2}}
    simulation, slow = puppets(1, [Latency(receipt=10)], safeguards=rules)
    slow.cancel(slow.limit(BUY, 10, 1))
    simulation.advance(10)
    assert (slow.cash, slow.settled_cash) == (0, -2000)
    simulation.advance(11)
    assert slow.cash == -2


def test_fees_too_small_to_book_add_up():
    _, trader = puppets(1, safeguards={"cancellation_fee": {"fee": 0.0001}})
    for _ in range(100):
        trader.cancel(trader.limit(BUY, 10, 1))
    assert trader.cash == -0.01


@pytest.mark.parametrize(("per", "paid"), [("order", 3), ("share", 5 + 4 + 3)])
def test_a_cancel_or_an_amendment_pays_once_and_nothing_else_pays(per, paid):
    simulation, trader = puppets(1, safeguards={"cancellation_fee": {"fee": 1, "per": per}})
    order = trader.limit(BUY, 10, 5)
    trader.amend(order, qty=4, price=9)
    trader.amend(order, qty=3, price=8)
    trader.cancel(order)
    trader.cancel(order)
    trader.limit(BUY, 10, 5, lifetime=1)
    trader.market(BUY, 5)
    simulation.advance(10)
    assert trader.cash == -paid


@pytest.mark.parametrize(("age", "paid"), [(49, 1), (50, 0)])
def test_only_young_orders_pay_if_it_says_so(age, paid):
    simulation, trader = puppets(1, safeguards={"cancellation_fee": {"fee": 1, "within": "50ns"}})
    simulation.advance(100)
    order = trader.limit(BUY, 10, 5)
    simulation.advance(100 + age)
    trader.cancel(order)
    assert trader.cash == -paid


@pytest.mark.parametrize("mechanism", ["continuous", "call"])
def test_cash_sums_to_zero_with_every_fee_and_no_trade_changes(mechanism):
    free = {"venues.main.mechanism": mechanism, "traders.makers.latency": "30ms"}
    simulation = ol.Simulation.from_scenario(tiny(), params=free | {"venues.main.safeguards": ALL})
    run, venue = simulation.run(), simulation.world.venues["main"]
    assert sum(account.settled_cash for account in venue.accounts + venue.fee_accounts) == 0
    collected = [run.metrics[f"{name}.collected"] for name in ALL]
    assert min(collected) > 0
    assert run.metrics["noise.profit"] + run.metrics["makers.profit"] == pytest.approx(
        -sum(collected)
    )
    value = (run.trades["price"] * run.trades["qty"]).sum()
    assert collected[:2] == pytest.approx(
        [0.0012 * run.metrics["volume"], 2 * 0.000137 * value], rel=0.01
    )
    assert run.accounts["profit"].sum() == pytest.approx(0, abs=1e-6)
    assert run.trades.equals(ol.run(tiny(), params=free).trades)
