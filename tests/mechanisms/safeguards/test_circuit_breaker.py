import random

import pytest
from small_markets import Puppet, puppets, tiny, trades

import orderlab as ol
from orderlab import BUY, SELL, Latency


def market(count=2, latencies=(), venue=(), **rule):
    rule = {"move": 0.07, "window": "1000ns", "pause": "500ns"} | rule
    return puppets(
        count, latencies, start_price=100, safeguards={"circuit_breaker": rule}, **dict(venue)
    )


def cross(maker, taker, price):
    maker.limit(BUY, price, 1)
    taker.limit(SELL, price, 1)


class Reader(Puppet):
    def __init__(self):
        super().__init__()
        self.news = []

    def on_halt(self, venue, until):
        self.news.append((self.now, venue, until, self.at(venue).halted))

    def on_reopen(self, venue):
        self.news.append((self.now, venue, None, self.at(venue).halted))


@pytest.mark.parametrize(
    ("direction", "price", "trips"),
    [
        *(("both", price, abs(price - 100) == 7) for price in (93, 94, 106, 107)),
        ("down", 93, True),
        ("down", 150, False),
        ("up", 107, True),
        ("up", 50, False),
    ],
)
def test_the_trade_exactly_at_the_move_trips_it(direction, price, trips):
    simulation, maker, taker = market(direction=direction)
    cross(maker, taker, price)
    assert trades(simulation, "price") == [(price,)]
    assert maker.halted == trips
    assert simulation.metrics()["circuit_breaker.halts"] == trips


@pytest.mark.parametrize(("later", "trips"), [(1000, True), (1001, False)])
def test_a_price_counts_until_a_window_after_it_was_replaced(later, trips):
    simulation, maker, taker = market()
    simulation.advance(5000)
    cross(maker, taker, 96)
    simulation.advance(5000 + later)
    cross(maker, taker, 93)
    assert maker.halted == trips


def test_measured_from_the_open_a_slow_fall_trips_it_and_a_swing_does_not():
    simulation, maker, taker = market(window="open")
    for price in (106, 96, 95, 94, 93):
        assert not maker.halted
        simulation.advance(simulation.now + 10**12)
        cross(maker, taker, price)
    assert maker.halted


def test_it_trips_as_a_search_of_every_earlier_price_would():
    simulation, maker, taker = market(move=0.05, window="40ns", pause="1ns")
    rng, price, stood, expected = random.Random(1), 100, [], []
    for _ in range(1500):
        simulation.advance(simulation.now + rng.randint(2, 6))
        stood.append((simulation.now, price))
        price = min(max(price + rng.randint(-2, 2), 70), 130)
        cross(maker, taker, price)
        if any(t >= simulation.now - 40 and 20 * abs(price - p) >= p for t, p in stood):
            expected.append(simulation.now)
            stood = []
    assert len(expected) > 50
    assert simulation.run(simulation.now + 5).tables["halts"]["start"].to_list() == expected


@pytest.mark.parametrize("intake", ["arrival", "step"])
def test_a_sweep_stops_at_the_trade_that_trips_it_and_resumes_in_the_auction(intake):
    simulation, maker, taker = market(venue={"intake": intake, "step": 10})
    for price in (99, 93, 90, 80):
        maker.limit(BUY, price, 1)
    maker.limit(SELL, 101, 1)
    simulation.advance(100)
    taker.market(SELL, 3)
    simulation.advance(200)
    quote = maker.quote
    assert (quote.bid, quote.ask, quote.last, quote.volume, taker.pending) == (90, 101, 93, 2, -1)
    maker.limit(BUY, 95, 1)
    simulation.advance(600)
    assert (maker.halted, maker.best_bid, taker.position) == (True, 90, -2)
    assert trades(simulation, "time", "price", "aggressor") == [
        (100, 99, "sell"),
        (100, 93, "sell"),
        (600, 93, None),
    ]
    assert not maker.halted


def test_an_order_at_the_instant_of_reopening_is_in_the_auction_and_the_next_is_not():
    simulation, maker, taker = market()
    cross(maker, taker, 93)
    maker.limit(BUY, 94, 2)
    simulation.advance(500)
    taker.limit(SELL, 90, 1)
    simulation.advance(501)
    taker.limit(SELL, 90, 1)
    assert trades(simulation, "time", "price") == [(0, 93), (500, 94), (501, 94)]
    assert simulation.metrics()["circuit_breaker.halted_time"] == 500e-9


@pytest.mark.parametrize("window", ["1000ns", "open"])
def test_the_auction_cannot_trip_it_and_is_the_new_reference(window):
    simulation, maker, taker = market(window=window)
    cross(maker, taker, 93)
    cross(maker, taker, 200)
    simulation.advance(501)
    cross(maker, taker, 187)
    assert not maker.halted
    cross(maker, taker, 186)
    assert maker.halted


def test_orders_can_be_cancelled_in_a_halt_and_unfilled_market_orders_lapse():
    simulation, maker, taker = market()
    cross(maker, taker, 93)
    maker.cancel(maker.limit(BUY, 99, 1))
    taker.market(SELL, 5)
    simulation.advance(501)
    assert (len(trades(simulation)), taker.pending, taker.best_ask) == (1, 0, None)


def test_traders_hear_of_a_halt_as_late_as_they_see_quotes():
    simulation, maker, taker = market()
    near = simulation.add(Reader(), name="near")
    far = simulation.add(Reader(), name="far", latency=Latency(data=30, think=4))
    simulation.advance(100)
    cross(maker, taker, 93)
    simulation.advance(133)
    assert not far.halted
    simulation.advance(1000)
    assert near.news == [(100, "main", 600, True), (600, "main", None, False)]
    assert far.news == [(134, "main", 600, True), (634, "main", None, False)]


def test_a_call_market_finishes_its_batch_stays_shut_and_then_keeps_its_interval():
    simulation, maker, taker = market(venue={"mechanism": {"kind": "call", "interval": "200ns"}})
    for time in (0, 0, 250, 750, 950):
        simulation.advance(time)
        cross(maker, taker, 93)
    simulation.advance(2000)
    assert trades(simulation, "time") == [(200,), (200,), (700,), (900,), (1100,)]


def test_another_venue_halts_with_it_even_in_the_middle_of_a_batch():
    rule = {"move": 0.07, "pause": "500ns", "also_halts": ["fund"]}
    venues = {
        "future": {"start_price": 100, "safeguards": {"circuit_breaker": rule}},
        "fund": {"start_price": 100, "mechanism": {"kind": "call", "interval": "200ns"}},
    }
    simulation = ol.Simulation.from_scenario({"venues": venues})
    trader = simulation.add(Reader())
    simulation.advance(100)
    fund = trader.at("fund")
    fund.market(SELL, 3)
    fund.limit(BUY, 98, 1)
    cross(trader, trader, 93)
    simulation.advance(700)
    assert trades(simulation, "time", "venue") == [(100, "future"), (600, "fund")]
    assert (fund.pending, fund.best_ask) == (0, None)
    assert [news[:3] for news in trader.news[:2]] == [(100, "future", 600), (100, "fund", 600)]
    assert simulation.run(800).tables["halts"].rows() == [
        (100, 600, "circuit_breaker", "fund"),
        (100, 600, "circuit_breaker", "future"),
    ]


def test_an_unknown_venue_is_refused():
    rule = {"venues.main.safeguards.circuit_breaker.also_halts": ["mian"]}
    with pytest.raises(ol.InputError, match="did you mean 'main'"):
        ol.run(tiny(), params=rule)
