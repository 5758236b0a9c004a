"""Timelines worked out by hand. A step is 1ms, and times are written in steps."""

import numpy as np
import polars as pl
import pytest
from small_markets import Puppet, shocked

import orderlab as ol
from orderlab.studies.rump2014.parts.forgetful_maker import ForgetfulMaker
from orderlab.studies.rump2014.parts.frozen_chartist import FrozenChartist
from orderlab.traders.makers.fast_maker import FastMaker
from orderlab.traders.technical.fast_chartist import FastChartist
from orderlab.traders.technical.price_history import PriceHistory

MS = ol.millis(1)


class Stage:
    """One fast trader with a delay of 3 each way and 2 to think, and another with no delay.

    Its cycle is 8: it decides at 8 on the quotes of 3, and that order lands at 11.
    """

    def __init__(self, cls, quotes=(98, 102), seat=(), order=3, venue=(), **params):
        self.simulation = ol.Simulation(
            1, step="1ms", intake="step", start_price=100, record="orders", **dict(venue)
        )
        delays = ol.Latency(3 * MS, 2 * MS, order * MS, 3 * MS)
        fast = cls(cls.Params(**params))
        self.fast = self.simulation.add(fast, name="fast", latency=delays, **dict(seat))
        self.other = self.simulation.add(Puppet(), name="other")
        self.quote(0, *quotes)

    def at(self, step):
        self.simulation.advance(step * MS)
        return self.other

    def quote(self, step, bid, ask):
        self.at(step).cancel_all()
        for side, price in ((ol.BUY, bid), (ol.SELL, ask)):
            if price:
                self.other.limit(side, price, 1000)

    def events(self, until, event="new"):
        orders = self.simulation.run(until * MS).orders.filter(trader="fast", event=event)
        signed = pl.col("qty") * pl.col("side").cast(pl.String).replace_strict(
            {"buy": 1, "sell": -1}
        )
        return sorted(orders.select(pl.col("time") // MS, "price", signed).rows())


@pytest.mark.parametrize(("changed", "seen"), [(3, (95, 105)), (4, (98, 102))])
def test_a_maker_acts_on_quotes_of_exactly_the_stated_age(changed, seen):
    stage = Stage(FastMaker)
    stage.quote(changed, 95, 105)
    assert stage.events(19) == [(11, seen[0], 50), (11, seen[1], -50)]


@pytest.mark.parametrize(("hit", "missed"), [(26, 1), (27, 0)])
def test_a_cancel_loses_the_race_with_a_fill_one_step_before_it(hit, missed):
    stage = Stage(FastMaker, min_spread=1)
    stage.at(12).limit(ol.SELL, 101, 1)  # seen at 24, so the maker's cancels land at 27
    stage.quote(20, 90, 110)
    stage.at(hit).limit(ol.BUY, 102, 50, immediate=True)
    stage.at(29)
    assert (stage.fast.missed_cancels, stage.fast.position) == (missed, 0)
    assert ((hit, 102, -50) in stage.events(30, "fill")) == bool(missed)
    assert stage.events(30, "cancelled") == [(27, 102, -50)] * (1 - missed)
    assert stage.fast.position == -50 * missed  # a receipt takes 3


def test_a_late_receipt_leaves_a_trader_short():
    """The thesis's Figure 4."""
    stage = Stage(FastMaker, seat={"position": 100}, size=100, min_spread=1, may_borrow=False)
    stage.at(12).limit(ol.SELL, 101, 1)
    stage.quote(20, 90, 110)
    stage.at(22).limit(ol.BUY, 102, 100)  # the receipt comes at 25, after it has decided at 24
    stage.at(25)
    assert (stage.fast.position, stage.fast.settled_position) == (100, 0)
    stage.at(33).limit(ol.BUY, 102, 100)  # at 32 it withdrew the second ask, too late by 2
    asks = [event for event in stage.events(100) if event[2] < 0]
    assert asks == [(11, 102, -100), (27, 101, -100)]
    assert (stage.fast.position, stage.fast.pending_sells) == (-100, 0)


@pytest.mark.parametrize(
    ("seat", "sizes"),
    [
        ({"position": 50}, [50, -50]),
        ({"position": 49}, [50]),
        ({"position": 50, "cash": -1}, [-50]),
        ({"position": -1, "cash": -1}, []),
    ],
)
def test_the_short_sale_rules(seat, sizes):
    assert [size for *_, size in Stage(FastMaker, seat=seat, may_borrow=False).events(12)] == sizes


@pytest.mark.parametrize(
    ("quotes", "targets"),
    [((103, 104), (100, 104)), ((96, 97), (96, 100)), ((100, 101), (98, 102))],
)
def test_the_side_that_moved_gives_way_and_then_the_targets_stand(quotes, targets):
    stage = Stage(FastMaker, (96, 104))
    stage.quote(11, *quotes)
    moved = {(19, targets[0], 50), (19, targets[1], -50)} - {(19, 96, 50), (19, 104, -50)}
    assert stage.events(60) == [(11, 96, 50), (11, 104, -50), *sorted(moved)]


def test_a_maker_replaces_an_order_that_has_expired():
    events = Stage(FastMaker, lifetime="4ms").events(28)
    assert [time for time, *_ in events] == [11, 11, 27, 27]  # gone at 15, heard at 18, sent at 24


@pytest.mark.parametrize(
    ("quotes", "threshold", "orders"),
    [((104, 107), 4, [(11, 109, 10)]), ((93, 96), 4, [(11, 91, -10)]), ((104, 107), 4.4, [])],
)
def test_a_chartist_chases_a_mid_beyond_its_average(quotes, threshold, orders):
    stage = Stage(FastChartist, horizon="10ms", threshold=threshold + 1e-9)
    stage.quote(2, *quotes)  # 2 of the 10 steps up to 3, so the average has moved by 1.1 of 5.5
    assert stage.events(40) == orders


def test_a_chartist_waits_between_orders():
    stage = Stage(FastChartist, (110, 112), wait="17ms")
    assert [time for time, *_ in stage.events(70)] == [11, 35, 59]


def test_a_chartist_sends_nothing_while_an_order_waits_for_a_call():
    call = {"mechanism": {"kind": "call", "interval": "50ms"}}
    stage = Stage(FastChartist, (110, 112), venue=call, wait="0s")
    times = [time for time, *_ in stage.events(200)]
    assert len(times) > 1
    assert len({time // 50 for time in times}) == len(times)


@pytest.mark.parametrize(("frozen", "times"), [(True, [10, 16, 22, 28]), (False, [10])])
def test_a_frozen_chartist_sells_for_ever_on_the_short_cycle(frozen, times):
    stage = Stage(FrozenChartist, (89, 92), order=4, frozen=frozen, horizon="5ms", wait="0s")
    assert stage.events(30) == [(time, 87, -10) for time in times]


def test_a_forgetful_maker_leaves_its_first_orders_behind():
    stage = Stage(ForgetfulMaker, (95, 105), order=4)
    assert stage.events(16) == [(10, 95, 50), (10, 96, 50), (10, 104, -50), (10, 105, -50)]
    assert stage.events(16, "cancelled") == []


def test_a_forgetful_maker_sends_its_bid_at_the_price_meant_for_an_ask():
    stage = Stage(ForgetfulMaker, (95, 105), order=4)
    stage.quote(7, 94, 105)  # seen at 12
    assert stage.events(17)[4:] == [(16, 104, 50)]


@pytest.mark.parametrize(("lots", "renewed"), [((50,), True), ((20, 30), False)])
def test_a_forgetful_maker_notices_only_a_fill_of_the_whole_order(lots, renewed):
    stage = Stage(ForgetfulMaker, (99, 101), order=4, min_spread=4)  # quotes 99 and 101
    stage.quote(11, 99, 101)
    for lot in lots:
        stage.at(12).limit(ol.BUY, 101, lot)
    assert stage.events(40)[2:] == [(22, 101, -50)] * renewed
    assert stage.fast.position == -50


def test_the_moving_average_is_the_mean_of_the_steps_mids():
    stage, rng = Stage(FastMaker, start="1h"), np.random.default_rng(1)
    history = stage.other.venue.shared(PriceHistory)
    history.keep(30 * MS)
    mids = [100.0] * 21
    for step in range(1, 400):
        bid = int(rng.integers(90, 93))
        stage.quote(step, bid, bid + 3)
        mids.append(bid + 1.5)
        assert history.mean((step - 5) * MS, 15 * MS) == pytest.approx(np.mean(mids[-20:-5]))


@pytest.mark.parametrize("cls", [FastMaker, FastChartist, ForgetfulMaker, FrozenChartist])
@pytest.mark.parametrize("quotes", [(0, 0), (0, 91), (109, 0), (90, 91), (109, 110)])
def test_an_empty_book_and_the_edge_of_the_range(cls, quotes):
    stage = Stage(cls, quotes, venue={"min_price": 90, "max_price": 110})
    assert all(90 <= price <= 110 for _, price, _ in stage.events(60))
    assert stage.events(60, "rejected") == []
    if cls is FastMaker:
        assert len(stage.events(60)) >= 2


def slow_market(**slow):
    return {
        "step": "1ms",
        "duration": "30ms",
        "fundamentals": shocked(110, "10ms", -30),
        "venues": {"main": {"intake": "step", "start_price": 100, "fundamental": "shock"}},
        "traders": {
            "book": {"kind": "opening_book", "orders": 200, "width": 0.01, "size_mean": 1000},
            "slow": {"kind": "stale_value", "start": "1ms", "rate": 20, "noise": 0, **slow},
        },
    }


def test_slow_traders_learn_of_a_shock_after_exactly_their_delay():
    run = ol.run(slow_market(delay="7ms", delay_sd="0s", size_sd=0), record="orders")
    orders = run.orders.filter(trader="slow", event="new").select(
        pl.col("time") // MS, pl.col("side").cast(pl.String), "price", "qty"
    )
    assert set(orders.rows()) == {
        (time, "buy", 100, 10) if time < 17 else (time, "sell", 99, 10) for time in range(1, 30)
    }
    assert orders.height == pytest.approx(20 * 29, rel=0.15)


def test_the_opening_book_is_half_normal_and_can_be_placed_as_the_price_nears():
    def placed(**book):
        table = {"kind": "opening_book", "orders": 10_000, "width": 20, **book}
        market = {
            "duration": "1s",
            "venues": {"main": {"start_price": 500}},
            "traders": {"a": table},
        }
        simulation = ol.Simulation.from_scenario(market, record="orders")
        buyer = simulation.add(Puppet())
        simulation.advance(MS)
        buyer.limit(ol.BUY, 503, 10**6, immediate=True)
        return simulation.run().orders.filter(trader="a", event="new")

    whole = placed()
    asks = whole.filter(pl.col("price") >= 500)
    assert (whole.height, asks.height) == (10_000, 5000)
    assert asks["price"].mean() - 499.5 == pytest.approx(20 * np.sqrt(2 / np.pi), rel=0.04)
    assert (whole["qty"].mean(), whole["qty"].std()) == pytest.approx((20, 5), rel=0.03)
    near = placed(ahead=5)
    assert (near["price"].min(), near["price"].max()) == (494, 509)


@pytest.mark.parametrize(
    "changes", [{}, {"venues": {"main": {"mechanism": {"kind": "call", "interval": "1s"}}}}]
)
def test_both_join_another_market_from_a_scenario_alone(changes):
    makers = {"kind": "fast_maker", "count": 3, "latency": "200ms", "min_spread": 1}
    chartists = {"kind": "fast_chartist", "count": 3, "latency": "2ms", "threshold": 0.5}
    market = {"extends": "gao2024/normal-day", "duration": "2m", **changes}
    run = ol.run(market | {"traders": {"quick": makers, "chasers": chartists}})
    traded = dict(run.accounts.group_by("group").agg(pl.sum("bought") + pl.sum("sold")).rows())
    assert traded["quick"] > 0 < traded["chasers"]


def test_each_way_is_one_draw_for_three_delays():
    draw = {"distribution": "uniform", "low": "1ms", "high": "9ms"}
    latency = {"each_way": draw, "think": "20ms", "order": "1ms"}
    market = slow_market()
    market["traders"]["fast"] = {"kind": "fast_maker", "count": 5, "latency": latency}
    delays = [each.latency for each in ol.Simulation.from_scenario(market).world.groups["fast"]]
    assert len({each.data for each in delays}) == 5
    assert all(each == ol.Latency(each.data, 20 * MS, each.data + MS, each.data) for each in delays)
