"""Recorded flow as the background for another trader."""

import pytest
from small_markets import Puppet

import orderlab as ol

BOOK = ["34200.0,1,1,100,1000100,-1", "34200.0,1,2,100,999900,1"]


@pytest.fixture
def market(tmp_path):
    """A simulation paused half a second in, and a trader in it."""

    def market(*lines, book=None, replay=(), venue=(), **scenario):
        (tmp_path / "m.csv").write_text("\n".join([*BOOK, *lines, ""]))
        flow = {"kind": "replay", "file": str(tmp_path / "m.csv"), **dict(replay)}
        if book:
            (tmp_path / "b.csv").write_text("\n".join([*book, ""]))
            flow["book_file"] = str(tmp_path / "b.csv")
        scenario |= {"venues": {"main": {"tick": 0.01, **dict(venue)}}, "traders": {"flow": flow}}
        simulation = ol.Simulation.from_scenario({"duration": "10s", **scenario})
        trader = simulation.add(Puppet(), name="me")
        simulation.advance("500ms")
        return simulation, trader

    return market


def trades(simulation):
    return simulation.run().trades.select("price", "qty", "buyer", "seller").rows()


def test_recorded_executions_are_trades_between_strangers(market):
    run = market("34201.5,4,1,30,1000100,-1")[0].run()
    columns = "time", "price", "qty", "aggressor", "self_trade"
    assert run.trades.select(columns).rows() == [(ol.seconds(1.5), 100.01, 30, "buy", False)]
    assert run.metrics["flow.replayed"] == 3


def test_recorded_liquidity_fills_only_once(market):
    simulation, me = market("34201,4,1,100,1000100,-1")
    me.market(ol.BUY, 70)
    me.market(ol.BUY, 20)
    assert [trade[1:3] for trade in trades(simulation)] == [(70, "me"), (20, "me"), (10, "flow")]


def test_cancel_of_a_taken_order_leaves_its_neighbour(market):
    simulation, me = market("34200.1,1,3,40,1000100,-1", "34201,3,1,100,1000100,-1")
    me.market(ol.BUY, 100)
    simulation.advance()
    assert me.venue.asks.levels() == [(10001, 40)]


def test_book_file_does_not_put_back_what_was_taken(market):
    rows = ["1000100,100,-9999999999,0", "1000100,100,999900,100", "1000100,100,999900,105"]
    simulation, me = market("34201,1,3,5,999900,1", book=rows)
    me.market(ol.BUY, 60)
    simulation.advance()
    assert me.venue.asks.levels() == [(10001, 40)]


def test_a_recorded_execution_is_shared_not_repeated(market):
    simulation, me = market("34201,4,1,50,1000100,-1")
    me.limit(ol.SELL, 10000, 30)
    me.limit(ol.SELL, 10000, 30)
    assert trades(simulation) == [(100.0, 30, "flow", "me"), (100.0, 20, "flow", "me")]
    assert me.venue.asks.levels() == [(10000, 10), (10001, 50)]
    assert simulation.metrics()["flow.diverted"] == 50


def test_an_order_waits_its_turn_in_the_queue(market):
    later = "34201,1,3,50,1000100,-1", "34202,4,1,100,1000100,-1", "34203,4,3,50,1000100,-1"
    simulation, me = market(*later)
    me.limit(ol.SELL, 10001, 20)
    assert [trade[1::2] for trade in trades(simulation)] == [
        (100, "flow"),
        (20, "me"),
        (30, "flow"),
    ]


def test_hidden_execution_fills_only_an_order_at_its_price_or_better(market):
    simulation, me = market("34201,5,0,10,999950,-1", "34202,5,0,7,1000050,-1")
    me.limit(ol.SELL, 10000, 30)
    assert trades(simulation) == [(100.0, 7, "flow", "me")]


def test_a_stale_order_gives_way_and_does_not_trade(market):
    simulation, me = market("34201,1,3,10,1000200,1", "34202,3,1,100,1000100,-1")
    assert trades(simulation) == []
    assert (me.best_bid, me.best_ask) == (10002, None)


def test_messages_before_the_start_only_build_the_book(market):
    simulation, me = market("34201,4,1,30,1000100,-1", "34263,4,1,5,1000100,-1", start="09:31")
    assert me.quote.ask_size == 70
    assert simulation.run().trades.select("time", "qty").rows() == [(ol.seconds(3), 5)]


def test_a_copy_goes_on_alike(market):
    simulation, _ = market("34201,4,1,30,1000100,-1")
    assert trades(simulation.copy()) == trades(simulation) != []


@pytest.mark.parametrize(
    "venue", [{"intake": "step"}, {"mechanism": {"kind": "call", "interval": "300ms"}}]
)
def test_other_kinds_of_venue(market, venue):
    lines = "34201,4,1,30,1000100,-1", "34202,2,1,20,1000100,-1"
    simulation, me = market(*lines, venue=venue, step="100ms")
    me.market(ol.BUY, 10)
    assert [trade[1:3] for trade in trades(simulation)] == [(10, "me"), (30, "flow")]
    assert me.venue.asks.levels() == [(10001, 40)]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"venue": {"tick": 0.25}}, "set tick = 0.01"),
        ({"replay": {"latency": "1ms"}}, "remove its latency"),
        ({"replay": {"start": "10:00"}}, "end at 09:30:00"),
        ({"replay": {"file": "absent.csv"}}, "no such file"),
        ({"book": ["1000100,100,999900,100"] * 3}, "not a pair"),
    ],
)
def test_refusal(market, changes, cause):
    with pytest.raises(ol.InputError, match=cause):
        market(**changes)
