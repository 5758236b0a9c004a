import random
from bisect import bisect_right

import pytest
from small_markets import Puppet, puppets

import orderlab as ol
from orderlab import BUY, SELL


class Publications(ol.Observer):
    """Copies the whole book each time that it is published: slow, and plainly right."""

    def __init__(self):
        self.times, self.books, self.tape = [-1], [({BUY: [], SELL: []}, {})], []

    def on_trade(self, trade):
        self.tape.append((self.now, trade.price, trade.qty, trade.aggressor, "main"))

    def on_publish(self, moved):
        levels, ahead = {BUY: [], SELL: []}, {}
        for side, book in ((BUY, self.venue.bids), (SELL, self.venue.asks)):
            level = book.best
            while level is not None:
                order, size = book.oldest(level), 0
                while order is not None:
                    ahead[order.id] = size
                    size += order.shown
                    order = book.behind(order)
                levels[side].append((level.price, size))
                level = book.after(level)
        self.times.append(self.now)
        self.books.append((levels, ahead))

    def at(self, time):
        return self.books[max(bisect_right(self.times, time) - 1, 0)]


class Looker(ol.Trader):
    def __init__(self, truth, draw):
        self.truth, self.draw, self.looks = truth, draw, 0

    def look(self):
        levels, ahead = self.truth.at(self.now - self.latency.data - self.latency.think)
        for side in (BUY, SELL):
            count = self.draw.choice([1, 3, 50])
            assert self.levels(side, count) == levels[side][:count]
        assert self.levels(BUY, 1) == [(self.best_bid, self.quote.bid_size)] * self.quote.has_bid
        for order in self.open_orders():
            assert self.queue_ahead(order.id) == ahead.get(order.id)
        self.looks += bool(levels[BUY])

    def on_wake(self):
        self.look()
        draw = self.draw
        side, price, qty = draw.choice([BUY, SELL]), draw.randint(-2, 5), draw.randint(1, 9)
        own = draw.choice([each for each in self.open_orders() if each.price] or [None])
        match draw.randrange(9):
            case 0:
                self.market(side, qty)
            case 1:
                self.stop(side, 100 + side * price, qty, limit=100)
            case 2 | 3 if own:
                self.cancel(own.id)
            case 4 if own:
                self.amend(own.id, qty, draw.choice([None, 100 - own.side * price]))
            case _:
                self.limit(side, 100 - side * price, qty, peak=draw.choice([0, 2]), lifetime=60)
        self.look()
        self.wake_in(draw.randint(1, 7))


class Listener(Looker):
    def on_start(self):
        self.tape, self.changes = [], []

    def on_market_trade(self, trade):
        assert self.now == trade.time + self.latency.data + self.latency.think
        self.tape.append(tuple(trade))

    def on_book_change(self):
        self.changes.append(self.now - self.latency.data - self.latency.think)
        self.look()


@pytest.mark.parametrize("seed", range(48))
def test_a_trader_sees_what_was_published_one_delay_ago(seed):
    draw = random.Random(seed)
    mechanisms = [
        {"kind": "continuous"},
        {"kind": "continuous", "priority": "pro_rata", "price": "midpoint"},
        {"kind": "call", "interval": "9ns", "priority": "random"},
        {"kind": "dealer_batch", "rounds": 2},
    ]
    breaker = {"circuit_breaker": {"move": 0.03, "window": "20ns", "pause": "25ns"}}
    simulation = ol.Simulation(
        seed,
        step=2,
        start_price=100,
        mechanism=mechanisms[seed % 4],
        intake=draw.choice(["arrival", "arrival", "step"]),
        safeguards=draw.choice([{}, breaker, {"opening_auction": {"length": "30ns"}}]),
    )
    truth = simulation.add(Publications())
    longest, kinds = draw.choice([0, 3, 40]), draw.choice([[Looker], [Looker, Listener]])
    traders = []
    for place in range(4):
        delays = ol.Latency(*(draw.randint(0, longest) * draw.randrange(2) for _ in range(4)))
        traders.append(simulation.add(kinds[place % len(kinds)](truth, draw), latency=delays))
    simulation.advance(700)
    books = [levels for levels, _ in truth.books]
    pairs = zip(truth.times[1:], books, books[1:], strict=False)
    changed = {time for time, before, after in pairs if before != after}
    for trader in traders:
        assert trader.looks > 20
        seen_until = 700 - trader.latency.data - trader.latency.think
        if isinstance(trader, Listener):
            assert trader.tape == [trade for trade in truth.tape if trade[0] < seen_until]
            assert set(trader.changes) == {time for time in changed if time < seen_until}


def test_hidden_size_and_waiting_stops_never_show():
    _, maker, reader = puppets()
    maker.limit(BUY, 99, 50, peak=5)
    maker.limit(BUY, 98, 7)
    stop = reader.stop(BUY, 105, 3, limit=99)
    order = reader.limit(BUY, 99, 2)
    assert reader.levels(BUY) == [(99, 7), (98, 7)]
    assert (reader.queue_ahead(order), reader.queue_ahead(stop)) == (5, None)
    assert maker.queue_ahead(order) is None


def test_a_trader_who_joins_a_sealed_auction_does_not_see_its_orders():
    simulation = ol.Simulation(seed=1, mechanism={"kind": "call", "interval": "10ns"})
    early = simulation.add(ol.Trader())
    simulation.advance(0)
    early.limit(BUY, 98, 1)
    simulation.advance(15)
    early.limit(BUY, 99, 1)
    late = simulation.add(Puppet())
    assert late.levels(BUY) == [(98, 1)]
    simulation.advance(21)
    assert late.levels(BUY) == [(99, 1), (98, 1)]


def test_another_venue_is_seen_with_the_delay_to_it():
    simulation = ol.Simulation.from_scenario({"venues": {"here": {}, "there": {}}})
    reader, maker = simulation.add(Puppet()), simulation.add(Puppet(), venue="there")
    far = reader.at("there", latency=5)
    maker.limit(SELL, 101, 4)
    simulation.advance(4)
    assert far.levels(SELL) == []
    simulation.advance(5)
    assert (far.levels(SELL), reader.levels(SELL)) == ([(101, 4)], [])


@pytest.mark.parametrize("delay", [0, 3])
def test_a_trader_hears_each_order_accepted_and_cancelled_once(delay):
    class Diarist(ol.Trader):
        def on_wake(self):
            self.heard = []
            self.limit(SELL, 101, 1)
            self.market(BUY, 2)
            self.limit(SELL, 102, 1, lifetime=10)
            self.limit(BUY, 102, 1, post_only=True)
            self.amend(3, price=103)

        def on_accept(self, order_id):
            self.heard.append((self.now - 2 * delay, "accepted", order_id))

        def on_cancelled(self, order_id):
            self.heard.append((self.now - 2 * delay, "cancelled", order_id))
            assert not self.remaining(order_id)

        def on_fill(self, fill):
            self.heard.append((self.now - 2 * delay, "filled", fill.order_id))

    simulation = ol.Simulation(seed=1)
    trader = simulation.add(Diarist(), latency=delay)
    simulation.advance(30)
    assert trader.heard == [
        (0, "accepted", 1),
        (0, "accepted", 2),
        (0, "filled", 2),
        (0, "filled", 1),
        (0, "cancelled", 2),
        (0, "accepted", 3),
        (10, "cancelled", 3),
    ]


@pytest.mark.parametrize("delay", [0, 3])
def test_a_delayed_trader_who_reads_the_live_book_is_warned_once(delay, recwarn):
    class Cheat(ol.Trader):
        def on_wake(self):
            self.venue.bids.levels()
            self.wake_in(1)

    simulation = ol.Simulation(seed=1)
    simulation.add(Cheat(), latency=delay)
    notes = simulation.run(10).notes
    assert [str(each.message) for each in recwarn] == notes
    assert ["self.levels(side)" in note for note in notes] == [True] * bool(delay)


def test_the_feeds_memory_follows_the_delay_and_not_the_run():
    import pickle

    simulation = ol.Simulation(seed=1, record="metrics")
    trader = simulation.add(Puppet(), latency=ol.Latency(data=10))
    sizes = []
    for time in range(1, 20_001):
        trader.cancel(trader.limit(BUY, 99, 1))
        simulation.advance(time)
        if time % 1000 == 0:
            sizes.append(len(pickle.dumps(simulation.world)))
    assert max(sizes[10:]) < 1.2 * max(sizes[:10])


def test_one_filter_tells_what_happened_to_an_order():
    simulation, first, mine, taker = puppets(3, latencies=[0, ol.Latency(order=2, receipt=3)])
    first.limit(BUY, 99, 7)
    simulation.advance(1)
    order = mine.limit(BUY, 99, 5)
    simulation.advance(10)
    taker.market(SELL, 9)
    mine.cancel(order)
    story = simulation.run(20).orders.filter(order=order)
    assert story.select("event", "sent", "time", "reported", "qty", "ahead").rows() == [
        ("new", 1, 3, 6, 5, None),
        ("rest", None, 3, 6, 5, 7),
        ("fill", None, 10, 13, 2, None),
        ("cancelled", 10, 12, 15, 3, None),
    ]
