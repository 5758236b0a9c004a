"""Real files, against values worked out from them separately with pandas."""

# The tables of cases keep one case to a line.
# ruff: noqa: E501

import polars as pl
import pytest

from orderlab.data.options import ReadOptions
from orderlab.data.orders.lobster.files import read_book, read_messages
from orderlab.data.prices.reader import load_prices
from orderlab.errors import InputError

NEW_YORK = "America/New_York"
DAY = "2012-06-21_34200000_57600000"
SPY = "prices/lean_spy_second_201310"

# file: (zone, rows, first time, last time, (first, last, least, greatest price), other figures)
PRICES = {
    f"{SPY}07_trade.zip": (NEW_YORK, 16_675, "2013-10-07 04:00:00", "2013-10-07 19:59:59", (167.41, 167.3, 167.01, 168.9), {"range": (167.01, 168.9), "volume": 92_720_576, "session": (14_432, 167.43, 167.42)}),
    f"{SPY}08_trade.zip": (NEW_YORK, 22_383, "2013-10-08 04:00:17", "2013-10-08 19:59:58", (167.42, 165.95, 165.16, 167.64), {"range": (165.16, 167.64), "volume": 175_026_101, "session": (19_516, 167.44, 165.48)}),
    f"{SPY}09_trade.zip": (NEW_YORK, 20_846, "2013-10-09 04:00:00", "2013-10-09 19:59:47", (165.98, 165.72, 164.54, 166.33), {"range": (164.53, 166.33), "volume": 158_424_772, "session": (18_405, 165.79, 165.57)}),
    f"{SPY}10_trade.zip": (NEW_YORK, 22_138, "2013-10-10 04:00:00", "2013-10-10 19:59:36", (166.45, 168.75, 165.57, 169.24), {"range": (165.57, 169.24), "volume": 190_932_429, "session": (18_423, 167.29, 169.24)}),
    f"{SPY}11_trade.zip": (NEW_YORK, 18_142, "2013-10-11 04:00:42", "2013-10-11 19:59:32", (168.95, 170.41, 168.17, 170.57), {"range": (167.88, 170.57), "volume": 100_204_943, "session": (16_093, 168.93, 170.3)}),
    f"{SPY}09_quote.zip": (NEW_YORK, 28_658, "2013-10-09 04:00:00", "2013-10-09 20:00:00", (165.95, 165.705, 164.535, 166.3), {"crossed": 537}),
    "prices/lean_spy_tick_20131007_trade.zip": (NEW_YORK, 250_601, "2013-10-07 04:00:00.464", "2013-10-07 19:59:59.536", (167.41, 167.3, 167.01, 168.9), {"repeats": 134_439, "volume": 97_062_721}),
    "prices/taq-cat-t-jan042010.txt.gz": (NEW_YORK, 37_716, "2010-01-04 09:30:00", "2010-01-04 16:00:00", (57.65, 58.5321, 57.51, 59.19), {"repeats": 29_150, "volume": 7_121_101}),
    "prices/dukascopy_EURUSD_2019-02-04": ("UTC", 136_741, "2019-02-04 00:00:00.994", "2019-02-04 23:59:57.992", (1.14543, 1.14349, 1.14244, 1.14603), {"first ask": 1.14545}),
    "prices/nt-spy-minute-2011-03.csv": ("UTC", 17_577, "2011-03-01 09:01:00", "2011-03-31 23:59:00", (133.98, 132.72, 125.21, 134), {"range": (125.14, 134.01)}),
    "prices/MESU24_M1_w.csv.gz": (None, 17_431, "2024-06-17 00:00:00", "2024-07-03 23:59:00", (5501.75, 5590.75, 5490.5, 5595.25), {"range": (5489.75, 5595.5)}),
    "prices/XRP_ETH-trades.json.gz": ("UTC", 12_477, "2019-10-11 00:00:11.62", "2019-10-13 11:19:28.844", (0.00141342, 0.00152787, 0.00139676, 0.00154262), {"repeats": 2_490, "rows on the 12th": 4_134}),
    "prices/trades-mgtox-usd-2013-01-01.csv": ("UTC", 2_331, "2013-01-01 00:04:19.486096", "2013-01-01 23:58:31.193969", (13.51001, 13.30413, 13.16123, 13.56), {}),
    "prices/esh4-glbx-mdp3-20231225.mbo.dbn.zst": ("UTC", 2_973, "2023-12-25 23:00:00", "2023-12-25 23:59:56.799167221", (4800.25, 4810, 4800.25, 4811.75), {"repeats": 139, "volume": 9_892}),
    "crashes/oanda-SPX500_USD-2010-05-06.csv": (None, 390, "2010-05-06 13:30:00", "2010-05-06 19:59:00", (1161.7, 1126.4, 1071.5, 1167), {"range": (1059, 1167.5), "falls": (-3.98, -5.19)}),
    "crashes/XAGUSD_2017-07-06_ticks.csv": ("UTC", 12_284, "2017-07-06 01:00:00.98", "2017-07-06 23:59:29.019", (0.16058, 0.1582, 0.15092, 0.16167), {"falls": (-6.46, -6.46)}),
    "crashes/XAGUSD_2017-07-05_ticks.csv": ("UTC", 12_611, "2017-07-05 01:00:00.852", "2017-07-05 23:59:41.226", (0.16126, 0.16074, 0.15877, 0.16216), {"falls": (-0.80, -0.89)}),
}  # fmt: skip

AMZN = ({1: 27_845, 2: 16, 3: 18_235, 4: 8_974, 5: 2_445}, (223.82, 220.51, 220.51, 226.03), (613_248, 197_507))  # fmt: skip
# file: (first and last nanosecond, rows by type, trade prices, visible and hidden shares)
MESSAGES = {
    f"AMZN_{DAY}_message_1.csv.gz": ((34200_017459617, 57599_959359650), *AMZN),
    f"with_header/AMZN_{DAY}_message_1.csv.gz": ((34200_017460000, 57599_959360000), *AMZN),
    "AAPL_2012-06-21_message_50.csv.gz": ((34200_004241176, 37799_837447053), {1: 44_256, 2: 469, 3: 41_004, 4: 4_067, 5: 2_201}, (585.74, 585.86, 584.24, 587.80), (350_494, 183_135)),
    "first_rows/AAPL_2012-06-21_message_50.csv": ((34200_004241176, 34210_047459699), {1: 455, 3: 139, 4: 56, 5: 22}, (585.74, 585.44, 585.44, 585.93), None),
    f"first_rows/AAPL_{DAY}_message_10.csv": ((34200_004241176, 34249_086375027), {1: 471, 3: 369, 4: 98, 5: 61}, (585.74, 585.62, 585.30, 585.93), None),
}  # fmt: skip

AAPL_OPEN = (5859400, 200, 5853300, 18)
AMZN_BOOK = ((57_515, 4), (2239500, 100, 2231800, 100), (2206400, 100, 2205100, 249), (220.52, 226.025))  # fmt: skip
UNPAIRED = f"AAPL_{DAY}_orderbook_1.csv.gz"
# file: (shape, top of the first row, top of the last row, least and greatest mid)
BOOKS = {
    f"AMZN_{DAY}_orderbook_1.csv.gz": AMZN_BOOK,
    f"with_header/AMZN_{DAY}_orderbook_1.csv.gz": AMZN_BOOK,
    "AAPL_2012-06-21_orderbook_50.csv.gz": ((91_997, 4), AAPL_OPEN, (5859500, 100, 5856900, 10), (584.25, 587.72)),
    UNPAIRED: ((118_497, 4), AAPL_OPEN, (5776700, 300, 5775400, 410), (577.48, 588.185)),
    "first_rows/AAPL_2012-06-21_orderbook_50.csv": ((672, 200), AAPL_OPEN, (5856600, 2, 5854700, 18), (585.55, 585.85)),
    f"first_rows/AAPL_{DAY}_orderbook_10.csv": ((999, 40), AAPL_OPEN, (5857100, 100, 5853500, 18), (585.31, 585.85)),
}  # fmt: skip


def outline(prices):
    return prices[0], prices[-1], prices.min(), prices.max()


def session(frame):
    hours = frame.filter(pl.col("time").dt.time().is_between(pl.time(9, 30), pl.time(16), "left"))
    return hours.height, hours["price"][0], hours["price"][-1]


def largest_fall(frame, window):
    fall = pl.col("price") / pl.col("price").rolling_max_by("time", window) - 1
    return round(100 * frame.select(fall.min()).item(), 2)


FIGURES = {
    "range": lambda frame: (frame["low"].min(), frame["high"].max()),
    "volume": lambda frame: frame["size"].sum(),
    "session": session,
    "crossed": lambda frame: (frame["bid"] >= frame["ask"]).sum(),
    "repeats": lambda frame: frame.height - frame["time"].n_unique(),
    "first ask": lambda frame: frame["ask"][0],
    "rows on the 12th": lambda frame: (frame["time"].dt.day() == 12).sum(),
    "falls": lambda frame: (largest_fall(frame, "5m"), largest_fall(frame, "15m")),
}


@pytest.mark.parametrize("name", PRICES)
def test_price_file(real_data, name):
    zone, rows, first, last, prices, figures = PRICES[name]
    column = "bid" if "XAGUSD" in name or "dukascopy" in name else None
    loaded = load_prices(real_data / name, ReadOptions(price_column=column))
    frame = loaded.frame
    assert (loaded.timezone, frame.height) == (zone, rows)
    ends = pl.Series([first, last]).str.to_datetime("%F %T%.f", time_unit="ns")
    assert frame["time"].gather([0, -1]).equals(ends)
    assert outline(frame["price"]) == prices
    assert {figure: FIGURES[figure](frame) for figure in figures} == figures


def test_one_dukascopy_hour(real_data):
    hour = real_data / "prices/dukascopy_EURUSD_2019-02-04/00h_ticks.bi5"
    assert load_prices(hour).frame.height == 3_733


@pytest.mark.parametrize("name", MESSAGES)
def test_lobster_messages(real_data, name):
    ends, types, prices, shares = MESSAGES[name]
    messages = read_messages(real_data / "lobster" / name)
    assert (messages["time"][0], messages["time"][-1]) == ends
    assert dict(messages["type"].value_counts().rows()) == types
    if shares:
        assert tuple(messages.filter(type=kind)["size"].sum() for kind in (4, 5)) == shares
    trades = load_prices(real_data / "lobster" / name).frame
    assert (trades.height, outline(trades["price"])) == (types[4] + types[5], prices)


@pytest.mark.parametrize("name", BOOKS)
def test_lobster_book(real_data, name):
    shape, first, last, mids = BOOKS[name]
    path = real_data / "lobster" / name
    book = read_book(path)
    assert (book.shape, book.row(0)[:4], book.row(-1)[:4]) == (shape, first, last)
    doubled = book["ask_price_1"] + book["bid_price_1"]
    assert (doubled.min() / 20_000, doubled.max() / 20_000) == mids
    if name == UNPAIRED:
        with pytest.raises(InputError, match="has no times"):
            load_prices(path)
    else:
        assert outline(load_prices(path).frame["price"])[2:] == mids


def test_resaved_lobster_files_equal_the_originals(real_data):
    folders = real_data / "lobster", real_data / "lobster/with_header"
    original, resaved = (read_messages(f / f"AMZN_{DAY}_message_1.csv.gz") for f in folders)
    assert original.drop("time").equals(resaved.drop("time"))
    assert (original["price"] % 100 != 0).sum() == 63
    original, resaved = (read_book(f / f"AMZN_{DAY}_orderbook_1.csv.gz") for f in folders)
    assert original.equals(resaved)
