import numpy as np
import pytest

import orderlab as ol


class One(ol.Trader):
    kind = "one"
    order = 0

    def __init__(self, reach: int = 5):
        self.reach = reach

    def on_wake(self):
        self.cancel(self.order)
        side = 2 * self.rng.integers(0, 2) - 1
        price = 100 + self.rng.integers(-self.reach, self.reach + 1)
        self.order = self.limit(side, price, 1 + abs(self.position) % 3)
        self.wake_in(ol.millis(10))


class Many(ol.Crowd):
    """Decides as `One` does. Its cancels go before its orders, as in a step's intake."""

    kind = "many"
    orders = 0

    def __init__(self, reach: int = 5):
        self.reach = reach

    def on_start(self):
        self.heard = np.zeros(self.members)

    def on_wake(self):
        self.cancel(self.orders)
        sides = self.rng.sign()
        prices = 100 + self.rng.integers(-self.reach, self.reach + 1)
        self.orders = self.limit(sides, prices, 1 + abs(self.position) % 3)
        self.wake_in(ol.millis(10))

    def on_fills(self, fills):
        np.add.at(self.heard, fills.who, fills.side * fills.qty)
        assert (self.heard == self.position).all()

    def metrics(self):
        return {"held": abs(self.heard), "one": 1}


def market(kind, **group):
    return {
        "duration": "300ms",
        "step": "1ms",
        "venues": {"main": {"intake": "step", "start_price": 100}},
        "traders": {"all": {"kind": kind, "count": 12, **group}},
    }


@pytest.mark.parametrize(
    "latency", ["0s", "3ms", {"distribution": "uniform", "low": "1ms", "high": "25ms"}]
)
def test_a_crowd_trades_exactly_as_its_members_would_one_by_one(latency):
    one, many = (ol.run(market(kind, latency=latency, position=2)) for kind in (One, Plain))
    assert one.trades.height > 50
    assert many.trades.equals(one.trades)
    assert many.accounts.equals(one.accounts)


class Plain(Many):
    on_fills = ol.Crowd.on_fills


def test_fills_come_back_as_arrays_and_metrics_are_averaged():
    run = ol.run(market(Many, latency="2ms"))
    assert run.metrics["all.held"] > 1
    assert run.metrics["all.one"] == 1


def test_a_crowd_sweeps_on_workers_and_plays_games():
    sweep = ol.sweep(market(Many), vary={"traders.all.reach": [1, 9]}, runs=2, jobs=2)
    single = ol.sweep(market(One), vary={"traders.all.reach": [1, 9]}, runs=2, jobs=1)
    assert sweep.runs["volume"].equals(single.runs["volume"])
    game = {"game": {"roles": {"all": {"near": {"reach": 1}, "far": {"reach": 9}}}}}
    one, many = (ol.game(market(kind, count=3) | game, runs=4, jobs=1) for kind in (One, Many))
    assert many.headline == one.headline


def test_it_sees_the_market_of_its_slowest_member_and_can_be_copied():
    class Watcher(ol.Crowd):
        def on_start(self):
            self.seen = []

        def on_book_change(self):
            self.seen.append((self.now, self.levels(ol.BUY)))

    simulation = ol.Simulation(seed=1)
    simulation.add(Watcher(), count=3, latency=7, name="watchers")
    simulation.add(ol.Trader()).limit(ol.BUY, 99, 4)
    simulation.advance(5)
    twin = simulation.copy()
    twin.advance(20)
    assert twin.world.groups["watchers"][0].metrics() == {}
    crowd = simulation.add(Watcher(), count=2, latency=3)
    simulation.advance(6)
    simulation.add(ol.Trader()).limit(ol.BUY, 100, 1)
    simulation.advance(20)
    assert crowd.seen == [(9, [(100, 1), (99, 4)])]


def test_who_picks_members_and_a_zero_sends_nothing():
    simulation = ol.Simulation(seed=1)
    crowd = simulation.add(ol.Crowd(), count=3)
    offers = crowd.limit(ol.SELL, [101, 102], 5, who=[2, 2])
    assert crowd.market([1, 0, 1], [7, 7, 0]).astype(bool).tolist() == [True, False, False]
    assert crowd.remaining(offers, who=[2, 2]).tolist() == [0, 3]
    assert crowd.position.tolist() == [7, 0, -7]
    assert crowd.cash.tolist() == [-709, 0, 709]
    crowd.cancel_all(who=crowd.position < 0)
    assert not crowd.pending.any()


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda c: c.limit(1, [1, 2], 1), "one number, or 3 of them"),
        (lambda c: c.limit(1, 100.5, 1), "whole number"),
        (lambda c: c.limit(1, np.nan, 1), "whole number"),
        (lambda c: c.market(2, 1), "side must be"),
        (lambda c: c.market(1, 1, who=[3]), "from 0 to 2"),
        (lambda c: c.market(1, 1, who=[-1]), "from 0 to 2"),
        (lambda c: c.cancel("x"), "one number"),
    ],
)
def test_bad_arrays_are_refused(act, message):
    with pytest.raises(ol.InputError, match=message):
        act(ol.Simulation(seed=1).add(ol.Crowd(), count=3))


def test_mistakes_of_a_single_traders_habits_are_named():
    class Habit(ol.Crowd):
        def on_fill(self, fill): ...

    with pytest.raises(ol.InputError, match="write on_fills"):
        ol.Simulation(seed=1).add(Habit(), count=2)
    with pytest.raises(AttributeError, match=r"member\(i\).amend"):
        ol.Simulation(seed=1).add(ol.Crowd()).amend(1)
    with pytest.raises(ol.InputError, match="one value for all"):
        ol.run(market(Many, reach={"distribution": "uniform", "low": 1, "high": 5}))
