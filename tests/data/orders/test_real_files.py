"""Vendors' real files, against values from independent books."""

import polars as pl
import pytest

import orderlab as ol
from orderlab.data.orders.reader import OrderOptions, open_record

EMINI = "../prices/esh4-glbx-mdp3-20231225.mbo.dbn.zst"
ESM4 = "orderbooks_mbo_2024-05-08T00-00-00_2024-05-08T00-00-02.dbn.zst"
BINANCE = "binance-futures_incremental_book_L2_2024-08-08_BTCUSDT.csv.gz"
MSFT = "MSFT_2012-06-21_34200000_37800000_message_50.csv.gz"
TOP = "bid_price_1", "bid_size_1", "ask_price_1", "ask_size_1"
# file: (messages, volume, final top of the book, other counts)
FILES = {
    EMINI: (68_792, 9_892, (4810, 22, 4810.25, 28), {"crossed": 891, "auctions": 1}),
    ESM4: (13_796, 6, (5214, 28, 5214.25, 17), {"snapshots": 1, "unknown_orders": 0}),
    "ARL_mbo.csv": (5_886, 1_341, (9.85, 400, 16.25, 60), {"unknown_orders": 0}),
    "ARL_mbp10.csv.gz": (3_928, 1_341, (9.85, 400, 16.25, 60), {}),
    "AAPL_2020-01-30_locate-13-10k.bin": (10_000, 81_556, (320.14, 25, 320.3, 100), {"crossed": 0}),
    BINANCE: (82_961, 178.687, (61808.8, 0.474, 61808.9, 10.352), {"crossed": 0}),
    "deribit_incremental_book_L2_BTC-PERPETUAL.csv": (15, 0, (None, 0, 6421.5, 18640), {}),
    "bitmex_trades_XBTUSD.csv": (10, 2_161, (None, 0, None, 0), {}),
    MSFT: (141_507, 2_150_505, (30.84, 8459, 30.85, 16010), {"executed_shares": 1_987_764}),
    "LOBSTER_SampleFile_AMZN_2012-06-21_5.zip": (
        155_935,
        810_755,
        (220.51, 249, 220.64, 100),
        {"rows_matched": 155_934, "executed_shares": 613_248},
    ),
    **{f"test_data.mbo.v{at}.dbn.zst": (2, 0, (None, 0, None, 0), {}) for at in (1, 2, 3)},
    **{
        f"test_data.mbp-10.v{at}.dbn.zst": (2, 0, (3720.25, 24, 3720.5, 10), {}) for at in (1, 2, 3)
    },
}


@pytest.mark.parametrize("name", FILES)
def test_real_file(real_data, name):
    messages, volume, top, others = FILES[name]
    path = real_data / "orders" / name
    wanted = {"messages": messages, "volume": volume, "best_bid": top[0], "best_ask": top[2]}
    counts = ol.replay(path).counts
    assert {key: counts[key] for key in wanted | others} == wanted | others
    assert pl.concat(open_record(path).walk()).select(TOP).row(-1) == top


def test_emini_events(real_data):
    frame = ol.read_orders(real_data / "orders" / EMINI)
    sold = frame.filter(kind="trade").group_by("side").agg(pl.sum("size"))
    assert dict(sold.rows()) == {1: 5_322, -1: 4_526, 0: 44}
    assert dict(frame.filter("executed")["kind"].value_counts().rows()) == {
        "reduce": 5_333,
        "modify": 974,
    }
    assert frame.filter("aggressor").select(pl.len(), pl.sum("size")).row(0) == (107, 265)
    assert frame.filter("auction", kind="fill").select(pl.len(), pl.sum("size")).row(0) == (35, 88)


def test_bitstamp_by_named_columns(real_data):
    columns = "time=timestamp,order_id=id,size=volume,side=direction"
    options = OrderOptions(columns=columns, sizes="total")
    frame = pl.concat(open_record(real_data / "orders/2015-05-01_orders_5h.csv.xz", options).walk())
    kinds = dict(frame["kind"].value_counts().rows())
    assert kinds == {"add": 24_894, "modify": 602, "delete": 24_918}
    assert frame.filter(kind="delete")["was_price"].null_count() == 205
    assert (frame["bid_price_1"] >= frame["ask_price_1"]).sum() == 1_001
    assert frame.select("bid_price_1", "ask_price_1").row(-2) == (235.45, 235.71)
