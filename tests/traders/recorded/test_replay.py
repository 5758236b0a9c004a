"""Recorded flow as the background for another trader."""

import pytest
from order_files import MIDNIGHT, OPEN, mbo_csv, tardis
from small_markets import Puppet

import orderlab as ol
from orderlab.data.orders.reader import OrderOptions
from orderlab.traders.recorded.windows import record_scenario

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


def test_the_market_closes_with_its_record(market):
    simulation, me = market("34201,1,3,5,999900,1")
    simulation.advance("2s")
    me.market(ol.BUY, 10)
    run = simulation.run()
    assert me.position == 0
    assert any("closed with its record at 09:30:01" in note for note in run.notes)


def test_an_order_waits_out_a_halt(market):
    simulation, me = market("34200.2,7,0,0,-1,-1", "34202,7,0,0,1,-1", "34203,1,3,5,999900,1")
    me.market(ol.BUY, 10)
    assert me.halted
    assert simulation.run().trades.select("time", "qty").rows() == [(ol.seconds(2), 10)]


def joined(scenario):
    simulation = ol.Simulation.from_scenario(scenario)
    trader = simulation.add(Puppet(), name="me")
    simulation.advance("500ms")
    return simulation, trader


def test_nobody_trades_with_a_crossed_book_and_a_better_bid_joins_its_auction(tmp_path):
    def record(ms, action, side, price, size, name, flags=128):
        return MIDNIGHT + OPEN + ms * 10**6, action, side, price * 10**9, size, name, flags

    records = [
        record(0, "A", "A", 105, 5, 1),
        record(600, "A", "B", 106, 5, 2),
        record(2000, "T", "N", 103, 5, 0, 0),
        record(2000, "F", "N", 103, 5, 1, 0),
        record(2000, "F", "N", 103, 5, 2, 0),
        record(2000, "C", "A", 105, 5, 1, 0),
        record(2000, "C", "B", 106, 5, 2),
        record(3000, "A", "B", 90, 1, 3),
    ]
    (tmp_path / "mbo.csv").write_bytes(mbo_csv(records))
    simulation, me = joined(record_scenario(tmp_path / "mbo.csv"))
    me.limit(ol.BUY, 104, 2)
    simulation.advance("1s")
    me.market(ol.SELL, 5)
    assert trades(simulation) == [(103.0, 2, "me", "record")]


@pytest.mark.parametrize(("queue", "filled"), [("cautious", 1), ("hopeful", 4)])
def test_the_queue_model_of_a_level_file(tmp_path, queue, filled):
    """Ten are ahead and six behind. Three cancel and then eleven trade, in lots of 0.1."""
    sizes = (0, True, 1), (600, False, 1.6), (700, False, 1.3), (800, False, 0.2)
    levels = [(ms, snapshot, "bid", 100, size) for ms, snapshot, size in sizes]
    path = tardis(tmp_path, levels, [(800, "sell", 100, 1.1)])
    simulation, me = joined(record_scenario(path, OrderOptions(tick=1), queue=queue))
    me.limit(ol.BUY, 100, 5)
    assert simulation.run().metrics["volume"] == 11
    assert me.position == filled
    assert me.venue.bids.levels() == [(100, 2 + 5 - filled)]


def test_a_window_opens_with_the_book_of_its_time(tmp_path):
    lines = [*BOOK, "34201,4,1,30,1000100,-1", "34203,4,1,5,1000100,-1", "34209,4,1,1,1000100,-1"]
    path = tmp_path / "X_2024-03-14_message_1.csv"
    path.write_text("\n".join([*lines, ""]))
    start = MIDNIGHT + OPEN + ol.seconds(1.5)
    simulation, me = joined(record_scenario(path, start=start, end=start + ol.seconds(4)))
    assert me.quote.ask_size == 70
    assert simulation.run().trades.select("time", "qty").rows() == [(ol.seconds(1.5), 5)]
