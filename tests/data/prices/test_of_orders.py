"""An order file gives trades or mids, and never its orders' own prices."""

import pytest
from order_files import FORMATS, flow, mbo_csv, mbo_records, tardis

import orderlab as ol
from orderlab.data.prices.reader import load_prices

pytestmark = pytest.mark.filterwarnings("ignore::orderlab.OrderlabWarning")
ROWS, LIVE = flow()
BID = max(price for side, price, _ in LIVE.values() if side > 0)
ASK = min(price for side, price, _ in LIVE.values() if side < 0)


@pytest.mark.parametrize("name", FORMATS)
def test_trades_or_else_the_mid_that_is_asked_for(tmp_path, name):
    write, options = FORMATS[name]
    (tmp_path / name).write_bytes(write(ROWS))
    traded = [row[4] / 100 for row in ROWS if row[1] == "fill"]
    assert ol.read_prices(tmp_path / name, **options)["price"].to_list() == traded
    assert ol.read_prices(tmp_path, **options)["price"].to_list() == traded
    mids = ol.read_prices(tmp_path / name, price_column="mid", **options)["price"]
    assert mids[-1] == pytest.approx((BID + ASK) / 200)


def test_orders_without_trades_give_mids(tmp_path):
    adds = [(1, "add", 1, 1, 9_900, 5, 5), (2, "add", 2, -1, 10_300, 5, 5)]
    (tmp_path / "mbo.csv").write_bytes(mbo_csv(mbo_records(adds)))
    assert ol.read_prices(tmp_path / "mbo.csv")["price"].to_list() == [101]


def test_tardis_levels_give_the_mids_of_their_book(tmp_path):
    levels = [(0, True, "bid", 9, 1), (0, True, "ask", 11, 1), (0, True, "ask", 50, 1)]
    path = tardis(tmp_path, [*levels, (5, False, "bid", 10, 1)], [(2, "buy", 11, 0.5)])
    assert ol.read_prices(path)["price"].to_list() == [10, 10.5]
    with pytest.raises(ol.InputError, match="mid, bid or ask"):
        ol.read_prices(path, price_column="price")


def test_orders_of_an_unknown_layout_are_refused(tmp_path):
    (tmp_path / "named.csv").write_bytes(FORMATS["named.csv"][0](ROWS))
    with pytest.raises(ol.InputError, match=r"'what' adds and removes orders.*--columns"):
        ol.read_prices(tmp_path / "named.csv")


@pytest.mark.parametrize(("date", "side"), [("2014-07-11", -1), ("2014-07-14", None)])
def test_lobster_hidden_trades_lose_their_side(tmp_path, date, side):
    path, book = (tmp_path / f"X_{date}_{word}_1.csv" for word in ("message", "orderbook"))
    path.write_text("34200.1,4,1,5,1000100,-1\n34200.5,5,0,60,1000000,1\n")
    book.write_text("1000100,5,999900,5\n" * 2)
    assert load_prices(path).frame["side"].to_list() == [1, side]
    assert load_prices(book).frame["side"].to_list() == [1, side]


@pytest.mark.parametrize(
    ("date", "sizes"), [("2024-03-14", [100, 7]), ("1970-01-01", [100, 60, 7])]
)
def test_a_lobster_cross_counts_once_and_an_export_lists_no_part_of_one(tmp_path, date, sizes):
    path = tmp_path / f"X_{date}_message_1.csv"
    path.write_text("34201,6,-1,100,1000000,-1\n34201,4,1,60,1000000,1\n34202,4,2,7,1000000,1\n")
    assert load_prices(path).frame["size"].to_list() == sizes
