"""Vendors' conventions that change what a row means. Every sample is made up."""

import datetime as dt
import json
import lzma
import struct

import pytest

from orderlab.data.options import ReadOptions
from orderlab.data.prices.reader import load_prices
from orderlab.errors import InputError

NEW_YORK = "America/New_York"
DAILY_TRADES = (
    "Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price|Trade Correction Indicator"
)


@pytest.fixture
def load(tmp_path):
    def load(*lines, name="x_20240314.csv", **options):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return load_prices(tmp_path / name, ReadOptions(**options))

    return load


def prices(loaded):
    return loaded.frame["price"].to_list()


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("DATE,TIME_M,SYM_ROOT,SIZE,PRICE,TR_CORR", "20240314,9:30:{0:02},A,5,1{0:02},{0:02}"),
        ("SYMBOL,DATE,TIME,PRICE,SIZE,CORR,EX", "A,20240314,9:30:{0:02},1{0:02},5,{0},N"),
        (DAILY_TRADES, "0930{0:02}000000000|N|A|@|5|1{0:02}|{0:02}"),
    ],
)
def test_taq_leaves_out_cancelled_trades(load, header, row):
    loaded = load(header, *map(row.format, (0, 1, 7, 8, 10, 11, 12)))
    assert (prices(loaded), loaded.timezone) == ([100, 101], NEW_YORK)
    assert any(note.startswith("Left out 5 lines") for note in loaded.notes)


def test_taq_symbol_is_root_and_suffix(load):
    lines = [
        "DATE,TIME_M,SYM_ROOT,SYM_SUFFIX,PRICE",
        "20240314,9:30:00,BRK,A,612000.5",
        "20240314,9:30:01,BRK,B,406.25",
    ]
    with pytest.raises(InputError, match=r"'BRK\.A', 'BRK\.B'.*--symbol"):
        load(*lines)
    with pytest.raises(InputError, match="--symbol"):
        load(*lines, symbol="BRK")
    for symbol in ("BRK.B", "brk b", "BRKB"):
        assert prices(load(*lines, symbol=symbol)) == [406.25]


def test_taq_quotes_are_the_best_across_exchanges(load):
    quotes = [
        "M,0.01,1,199999.99,1",
        "N,190,2,191,3",
        "P,150,1,191,4",
        "Q,190.5,5,0,0",
        "Q,0,0,0,0",
    ]
    rows = [f"20240314,9:30:0{at},A,{quote}" for at, quote in enumerate(quotes)]
    loaded = load(
        "DATE,TIME_M,SYM_ROOT,EX,BID,BIDSIZ,ASK,ASKSIZ", *rows, "20240315,9:30:00,A,P,180,1,181,1"
    )
    assert loaded.frame.select("price", "bid_size", "ask_size").rows() == [
        (190.5, 2, 3),
        (190.5, 2, 7),
        (190.75, 5, 7),
        (190.5, 2, 7),
        (180.5, 1, 1),
    ]


def test_taq_national_best_is_used_where_it_is_given(load):
    header = (
        "Time|Exchange|Symbol|Bid_Price|Offer_Price|Quote_Condition|Best_Bid_Price|Best_Offer_Price"
    )
    assert prices(load(header, "093000000000000|P|A|150|192|R|190|191")) == [190.5]


@pytest.mark.parametrize("trailer", ["END|20240314|2||||", "END|20240314|2"])
@pytest.mark.parametrize(
    ("fraction", "nanoseconds"), [("000123456", 123_456), ("000123", 123_000), ("123", 123_000_000)]
)
@pytest.mark.parametrize("clock", ["093000", "93000", "143000"])
def test_daily_taq_times_and_trailer(load, clock, fraction, nanoseconds, trailer):
    loaded = load(DAILY_TRADES, *[f"{clock}{fraction}|N|A|@|5|101.5|00"] * 2, trailer)
    start = dt.datetime(2024, 3, 14, int(clock[:-4]), 30, tzinfo=dt.UTC).timestamp()
    assert loaded.frame["time"].dt.epoch("ns").to_list() == [int(start) * 10**9 + nanoseconds] * 2
    assert loaded.timezone == NEW_YORK


@pytest.mark.parametrize(
    ("name", "row", "price", "zone"),
    [
        ("crypto/coinbase/minute/btcusd/20240314_trade.csv", "60000,@,@,@,@,3", 73005, "UTC"),
        ("20240314_btcusd_minute_trade.csv", "60000,@,@,@,@,3", 73000, "UTC"),
        ("20240314.csv", "60000,@,@,@,@,3.25", 73005, "UTC"),
        ("crypto/coinbase/tick/btcusd/20240314_trade.csv", "60000,@,3", 73005, "UTC"),
        ("20240314_ym_minute_trade_202406.csv", "60000,@,@,@,@,3", 39005, "UTC"),
        ("future/cbot/hour/ym_trade.csv", "20240314 10:00,@,@,@,@,3", 39005, "UTC"),
        ("20240314.csv", "60000,@,3,usa,null,0", 39005, "UTC"),
        ("equity/usa/minute/abc/20240314_trade.csv", "60000,@,@,@,@,3", 805, NEW_YORK),
        ("crypto/20240314/equity/usa/daily/abc.csv", "20240314 00:00,@,@,@,@,3", 805, NEW_YORK),
        ("20240314_abc_second_trade.csv", "60000,@,@,@,@,3", 805, NEW_YORK),
        ("20240314.csv", "60000,@,3,D,1,0", 805, NEW_YORK),
    ],
)
def test_lean_scale_and_zone_follow_the_instrument(load, name, row, price, zone):
    loaded = load(row.replace("@", str(price)), name=name)
    assert (prices(loaded), loaded.timezone) == (
        [price / 10_000 if zone == NEW_YORK else price],
        zone,
    )


@pytest.mark.parametrize("price", [805, 73005])
def test_lean_of_an_unknown_kind_asks_for_the_scale(load, price):
    row = f"60000,{price},{price},{price},{price},3"
    with pytest.raises(InputError, match="--scale"):
        load(row)
    assert prices(load(row, scale=1)) == [price]


@pytest.mark.parametrize("row", ["{},{},100,D,1,{}", "{0},{1},100,{1},100,D,1,{2}"])
def test_lean_ticks_with_fractions_and_suspicious_flags(load, row):
    loaded = load(row.format("34200009.367", 1012500, 0), row.format("34200010.5", 10, 1))
    assert loaded.frame.select("time", "price").rows() == [
        (dt.datetime(2024, 3, 14, 9, 30, 0, 9367), 101.25)
    ]
    assert any("1 line flagged as suspicious" in note for note in loaded.notes)


@pytest.mark.parametrize("event", ["2024-03-14T13:00:00.000000000Z", ""])
def test_databento_sampled_quotes_are_timed_on_receipt(load, event):
    header = "ts_recv,ts_event,rtype,instrument_id,side,price,size,bid_px_00,ask_px_00"
    loaded = load(header, f"2024-03-14T14:30:01.000000000Z,{event},195,5,B,9.0,1,10.0,11.0")
    assert loaded.frame.select("time", "price").rows() == [
        (dt.datetime(2024, 3, 14, 14, 30, 1), 10.5)
    ]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ([0, 250_000_000], [0, 0.25]),
        ([5000, -5000], [5e-6, -5e-6]),
        ([2**63 - 1, 250_000_000], [0.25]),
        (["250000000.0"], [0.25]),
    ],
)
def test_databento_raw_prices(load, written, expected):
    rows = [f"1710408600000000000,5,T,{price}" for price in written]
    assert prices(load("ts_event,instrument_id,action,price", *rows)) == expected


def test_coinbase_gives_the_makers_side(load):
    trade = {
        "time": "2024-03-14T14:30:00Z",
        "trade_id": 7,
        "price": "10.5",
        "size": "1",
        "side": "sell",
    }
    match = json.dumps({"type": "match", "maker_order_id": "a", "taker_order_id": "b"} | trade)
    assert load(match, match).frame["side"].to_list() == [1, 1]
    assert any("--side-of" in note for note in load(json.dumps([trade])).notes)
    assert load(json.dumps([trade]), side_of="maker").frame["side"].to_list() == [1]


def test_dukascopy_scale_comes_from_the_instruments_own_folder(tmp_path):
    for folder in ("USA500IDXUSD", "USDJPY"):
        file = tmp_path / "eurusd-study" / folder / "2024/02/14/09h_ticks.bi5"
        file.parent.mkdir(parents=True)
        ticks = struct.pack(">3I2f", 1_800_250, 5_150_251, 5_150_249, 1.1, 2.1)
        file.write_bytes(lzma.compress(ticks, lzma.FORMAT_ALONE))
    assert prices(load_prices(file)) == [5150.25]
    with pytest.raises(InputError, match="--scale"):
        load_prices(tmp_path / "eurusd-study/USA500IDXUSD")
    with pytest.raises(InputError, match="one instrument"):
        load_prices(tmp_path / "eurusd-study")
