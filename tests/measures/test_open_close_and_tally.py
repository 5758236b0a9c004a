import polars as pl
import pytest
from small_markets import puppets, tiny

import orderlab as ol
from orderlab.measures.groups.group_tally import GroupTally

MEASURES = {"measures": {"open_close": {}, "group_tally": {}}}


@pytest.mark.parametrize(
    "venue",
    [{}, {"intake": "step"}, {"mechanism": {"kind": "call", "interval": "1s"}}],
    ids=["continuous", "step", "call"],
)
def test_open_and_close_are_the_first_and_last_trades(venue):
    run = ol.run(tiny(**MEASURES, venues={"main": {"tick": 0.25, **venue}}))
    assert (run.metrics["open"], run.metrics["close"]) == tuple(run.trades["price"][[0, -1]])
    assert run.tables["group_tally"]["trades"].sum() == run.trades.height


def test_a_market_without_trades_has_no_prices():
    run = ol.run(tiny(**MEASURES), params={"rate": 0, "makers": 1})
    assert run.undefined["open"] == run.undefined["close"] == "nothing traded"
    assert run.metrics["noise.trades"] == 0
    assert "noise.mean_price" in run.undefined
    assert run.metric("noise.mean_price").unit == "price"


def test_the_tally_agrees_with_the_logs():
    run = ol.run("gylfason2012/plain", params={"ramp_share": 0.025}, record="orders")
    credited = pl.when(aggressor="buy").then("buyer_group").otherwise("seller_group")
    assert run.tables["group_tally"].height == 8
    for group, *figures in run.tables["group_tally"].rows():
        sides = run.orders.filter(event="new", trader=group)["side"]
        prices = run.trades.filter(credited == group)["price"]
        counts = [(sides == "buy").sum(), (sides == "sell").sum(), prices.len()]
        assert figures == pytest.approx([*counts, prices.mean(), prices.std(), prices.sum()])


def test_an_auction_credits_the_later_order():
    simulation, early, late = puppets(mechanism={"kind": "call", "interval": "1s"})
    simulation.add(GroupTally())
    early.limit(ol.BUY, 100, 1)
    late.limit(ol.SELL, 100, 1)
    metrics = simulation.run("2s").metrics
    assert (metrics["t0.trades"], metrics["t1.trades"]) == (0, 1)
