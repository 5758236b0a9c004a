import pytest
from small_markets import puppets, tiny, trades

import orderlab as ol
from orderlab import BUY, SELL

CLOSE = {"closing_auction": {"length": "100ns", "end": "1000ns"}}


def test_nothing_trades_or_shows_before_the_opening_auction():
    simulation, buyer, seller = puppets(safeguards={"opening_auction": {"length": "100ns"}})
    buyer.limit(BUY, 105, 3)
    seller.limit(SELL, 99, 1)
    simulation.advance(100)
    assert (buyer.halted, buyer.best_bid, buyer.position) == (True, None, 0)
    assert simulation.metrics()["opening_auction.price"].reason.startswith("the run ended")
    seller.limit(SELL, 101, 1)
    simulation.advance(101)
    seller.market(SELL, 1)
    assert trades(simulation, "time", "price") == [(100, 105), (100, 105), (101, 105)]
    metrics = simulation.metrics()
    assert (metrics["opening_auction.price"], metrics["opening_auction.volume"]) == (105, 2)


def test_the_closing_auction_gathers_from_its_first_instant_and_then_the_venue_is_shut():
    simulation, buyer, seller = puppets(latencies=[0, ol.Latency(order=1)], safeguards=CLOSE)
    buyer.limit(BUY, 100, 9)
    for arrival in (899, 900, 999, 1000):
        simulation.advance(arrival - 1)
        last = seller.limit(SELL, 98, 1)
    simulation.advance(2000)
    assert trades(simulation, "time", "price") == [(899, 100), (999, 100), (999, 100)]
    assert seller.rejections == [(last, "the venue has closed")]
    assert simulation.metrics()["closing_auction.volume"] == 2


def test_a_halt_that_would_outlast_the_day_ends_in_the_closing_auction():
    rules = CLOSE | {"circuit_breaker": {"pause": "1s"}}
    simulation, buyer, seller = puppets(start_price=100, safeguards=rules)
    simulation.advance(500)
    buyer.limit(BUY, 50, 2)
    seller.market(SELL, 1)
    seller.market(SELL, 1)
    run = simulation.run("2s")
    assert run.trades["time"].to_list() == [500, 999]
    assert run.tables["halts"].select("start", "end", "cause").rows() == [
        (500, 900, "circuit_breaker"),
        (900, 999, "closing_auction"),
    ]
    assert buyer.halted


def test_by_default_it_closes_with_the_scenario():
    run = ol.run(tiny(), params={"venues.main.safeguards.closing_auction.length": "10s"})
    late = run.trades.filter(run.trades["time"] >= ol.seconds(10))
    assert set(late["time"]) == {ol.seconds(20) - 1}
    assert run.metrics["closing_auction.price"] == run.metrics["last_price"]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"opening_auction": {"length": "20s"}}, "would never open"),
        ({"closing_auction": {"length": "21s"}}, "does not fit"),
        ({"closing_auction": {"length": "1s", "end": "21s"}}, "after the run's"),
    ],
)
def test_an_auction_that_does_not_fit_the_day_is_refused(rule, message):
    with pytest.raises(ol.InputError, match=message):
        ol.run(tiny(), params={"venues.main.safeguards": rule})


def test_a_close_needs_a_time():
    with pytest.raises(ol.InputError, match="give it an end"):
        puppets(safeguards={"closing_auction": True})
