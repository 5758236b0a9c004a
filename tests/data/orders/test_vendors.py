"""Each vendor's own traps."""

import zipfile

import polars as pl
import pytest
from order_files import MIDNIGHT, OPEN, itch_add, itch_message, mbo_csv, tardis

import orderlab as ol
from orderlab.data.orders.reader import open_record

STOCK, START = b"TEST    ", MIDNIGHT + OPEN
TOP = "bid_price_1", "bid_size_1", "ask_price_1", "ask_size_1"


def tops(path):
    return pl.concat(open_record(path).walk()).filter("last").select(TOP).rows()


def test_itch_replacements_crosses_busts_and_halts(tmp_path):
    path = tmp_path / "S031424-v50.txt"
    messages = [
        itch_message("H", OPEN, "8scc4s", STOCK, b"H", b" ", b"    "),
        itch_add(OPEN, 1, 1, 10_000, 50),
        itch_add(OPEN, 2, -1, 500, 9, b"OTHER   ", locate=8),
        itch_message("D", OPEN, "Q", 2, locate=8),
        itch_message("U", OPEN, "QQII", 1, 3, 40, 1_000_100),
        itch_message("Q", OPEN, "Q8sIQc", 100, STOCK, 1_000_000, 5, b"O"),
        itch_message("C", OPEN, "QIQcI", 3, 10, 5, b"N", 1_000_000),
        itch_message("H", OPEN, "8scc4s", STOCK, b"T", b" ", b"    "),
        itch_message("C", OPEN, "QIQcI", 3, 4, 6, b"Y", 1_000_200),
        itch_message("P", OPEN, "QcI8sIQ", 0, b"B", 7, STOCK, 1_000_150, 7),
        itch_message("P", OPEN, "QcI8sIQ", 0, b"B", 900, STOCK, 1_000_150, 8),
        itch_message("B", OPEN, "Q", 8),
    ]
    path.write_bytes(b"".join(messages))
    with pytest.raises(ol.InputError, match=r"message 3 .*'OTHER', 'TEST'"):
        ol.read_orders(path)
    trades = ol.read_orders(path, symbol="test").filter(kind="trade")
    assert trades["time"].dt.epoch("ns")[0] == START
    assert trades.select("side", "price", "size").rows()[:3] == [
        (0, 100.0, 100),
        (-1, 100.02, 4),
        (0, 100.015, 7),
    ]
    result = ol.replay(path, symbol="TEST")
    wanted = {"volume": 111, "best_bid": 100.01, "best_ask": None, "halts": 1, "auctions": 1}
    assert {name: result.counts[name] for name in wanted} == wanted
    assert result.quotes["bid_depth"][-1] == 26


def test_databento_snapshots_icebergs_and_gaps(tmp_path):
    price = 100 * 10**9
    records = [
        (START, "A", "B", price - 10**9, 9, 9, 128),
        (START + 1, "A", "B", price, 5, 1, 32),
        (START + 1, "A", "B", price, 3, 2, 32),
        (START + 2, "T", "A", price, 7, 0, 0),
        (START + 2, "F", "B", price, 7, 1, 0),
        (START + 2, "M", "B", price, 5, 1, 128),
        (START + 3, "M", "B", price, 2, 2, 128 | 4),
        (START + 4, "C", "B", price, 5, 1, 128),
        (START + 5, "C", "B", price, 2, 2, 128),
    ]
    (tmp_path / "mbo.csv").write_bytes(mbo_csv(records))
    assert [top[1] for top in tops(tmp_path / "mbo.csv")] == [9, 8, 8, 7, 2, 0]
    walked = pl.concat(open_record(tmp_path / "mbo.csv").walk())
    assert (walked["placed"].dt.epoch("ns")[-2:] - START).to_list() == [2, 1]  # the refill requeued
    counts = ol.replay(tmp_path / "mbo.csv").counts
    assert [counts[name] for name in ("snapshots", "gaps", "executed_shares")] == [1, 1, 7]


def test_a_level_pushed_out_of_view_is_no_cancel(tmp_path):
    header = "ts_recv,ts_event,action,side,price,size,flags,bid_px_00,bid_sz_00,ask_px_00,ask_sz_00"
    rows = ["A,B,9.5,4,128,9.5,4,,0", "A,B,9.75,1,128,9.75,1,,0", "C,B,9.75,1,128,9.5,4,,0"]
    lines = [f"{START + at},{START + at},{row}" for at, row in enumerate(rows)]
    (tmp_path / "mbp.csv").write_text("\n".join([header, *lines, ""]))
    assert ol.read_orders(tmp_path / "mbp.csv").select(
        "price", "size", "hidden", "snapshot"
    ).rows() == [
        (9.5, 4, False, False),
        (9.5, 0, True, False),
        (9.75, 1, False, False),
        (9.75, 0, False, False),
        (9.5, 4, False, True),
    ]


def test_tardis_snapshots_trades_and_omitted_removals(tmp_path):
    levels = [
        (0, False, "bid", 5, 1),
        (1, True, "bid", 9.9, 0.3),
        (1, True, "ask", 10.1, 0.25),
        (1, True, "ask", 10.3, 1),
        (2, False, "ask", 10.1, 0.15),
        (3, False, "bid", 10.2, 2),
        (4, True, "bid", 8, 1),
    ]
    path = tardis(tmp_path, levels, [(2, "buy", 10.1, 0.1)])
    with pytest.warns(ol.OrderlabWarning, match="1 rows before the first snapshot"):
        assert ol.read_orders(path)["kind"].to_list()[3:6] == ["level", "trade", "level"]
    assert tops(path)[2:] == [(9.9, 0.3, 10.1, 0.15), (10.2, 2, 10.3, 1), (8, 1, None, 0)]
    counts = ol.replay(path).counts
    assert [counts[name] for name in ("volume", "snapshots", "levels_dropped")] == [0.1, 2, 1]


@pytest.mark.parametrize("price", ["5.510000000E+00", "5.51", "5510000000", "5.51E+09"])
def test_databento_prices_are_raw_or_pretty_however_they_were_saved(tmp_path, price):
    text = mbo_csv([(START, "A", "B", 5_510_000_000, 1, 1, 128)] * 2, pretty=True)
    (tmp_path / "mbo.csv").write_bytes(text.replace(b"5.510000000", price.encode()))
    assert ol.read_orders(tmp_path / "mbo.csv")["price"][0] == 5.51


CROSS = "34200,1,1,60,1000000,1\n34201,6,-1,100,1000000,-1\n34201,{},1,60,1000000,1\n"


@pytest.mark.parametrize("follows", [4, 3])
def test_a_lobster_cross_counts_once(tmp_path, follows):
    (tmp_path / "m.csv").write_text(CROSS.format(follows))
    counts = ol.replay(tmp_path / "m.csv").counts
    assert (counts["volume"], counts["best_bid"]) == (100, None)


@pytest.mark.parametrize(("date", "side"), [("2014-07-11", -1), ("2014-07-14", 0)])
def test_lobster_hidden_trades_lose_their_side(tmp_path, date, side):
    (tmp_path / f"X_{date}_message_1.csv").write_text("34200.5,5,0,60,1000000,1\n")
    assert ol.read_orders(tmp_path)["side"].to_list() == [side]


def test_a_lobster_zip_brings_its_book(tmp_path):
    with zipfile.ZipFile(tmp_path / "day.zip", "w") as archive:
        archive.writestr("X_message_1.csv", "34200,1,1,5,1000000,1\n34201,1,2,5,1000000,1\n")
        archive.writestr("X_orderbook_1.csv", "1000100,3,1000000,5\n1000100,3,1000000,10\n")
    counts = ol.replay(tmp_path / "day.zip").counts
    assert (counts["rows_matched"], counts["best_ask"]) == (1, 100.01)


@pytest.mark.parametrize("letter", "AB")
@pytest.mark.filterwarnings("ignore::orderlab.OrderlabWarning")
def test_a_trade_at_the_ask_is_a_buy_whichever_side_a_level_file_gives(tmp_path, letter):
    header = "ts_recv,ts_event,action,side,price,size,flags,bid_px_00,bid_sz_00,ask_px_00,ask_sz_00"
    lines = [f"{START + at},{START + at},T,{letter},9.75,1,128,9.5,4,9.75,9" for at in range(9)]
    (tmp_path / "mbp.csv").write_text("\n".join([header, *lines, ""]))
    assert set(ol.read_orders(tmp_path / "mbp.csv").filter(kind="trade")["side"]) == {1}
