import zipfile

import pytest

from orderlab.data.orders.lobster.files import read_book, read_messages
from orderlab.data.prices.reader import load_prices, read_prices
from orderlab.errors import InputError

MESSAGES = """\
34200.000000001,1,11,100,1000100,-1
34200.500000000,1,12,50,999900,1
34201.123456789,4,11,30,1000100,-1
34202.000000000,7,0,0,-1,-1
"""
ROWS = [
    (34200_000000001, 1, 11, 100, 1000100, -1),
    (34200_500000000, 1, 12, 50, 999900, 1),
    (34201_123456789, 4, 11, 30, 1000100, -1),
    (34202_000000000, 7, 0, 0, -1, -1),
]
BOOK = "1000100,100,-9999999999,0\n1000100,100,999900,50\n" + "1000100,70,999900,50\n" * 2
HEADER = "Time,Type,OrderId,Size,Price,Direction\n"


@pytest.fixture
def save(tmp_path):
    def save(text, name="X_2024-03-14_message_1.csv"):
        (tmp_path / name).write_text(text, newline="")
        return tmp_path / name

    return save


def numbered(text, header):
    return f",{header}" + "".join(f"{n},{row}\n" for n, row in enumerate(text.splitlines()))


HABITS = {
    "clean": MESSAGES,
    "header": (HEADER + MESSAGES).replace("\n", "\r\n"),
    "blank rows": MESSAGES.replace("\n", "\n\n"),
    "decimal commas": MESSAGES.replace(",", ";").replace(".", ","),
    "participants": MESSAGES.replace("\n", ",null\n").replace("null", "UBSS", 1),
    "typographic minus": MESSAGES.replace("-", "\N{MINUS SIGN}"),
    "row numbers": numbered(MESSAGES, HEADER),
    "row and column numbers": numbered(MESSAGES, "0,1,2,3,4,5\n"),
}


@pytest.mark.parametrize("habit", HABITS)
def test_messages_and_their_trades(save, habit):
    path = save(HABITS[habit])
    assert read_messages(path).rows() == ROWS
    assert read_prices(path)["price"].to_list() == [100.01]


def test_messages_in_dollars_are_not_scaled_again(save):
    text = HEADER + MESSAGES.replace("1000100", "100.01").replace("999900", "99.99")
    assert read_prices(save(text))["price"].to_list() == [100.01]


@pytest.mark.parametrize("text", [BOOK, numbered(BOOK, "0,1,2,3\n")])
def test_empty_level_is_null(save, text):
    assert read_book(save(text)).rows()[:2] == [(1000100, 100, None, 0), (1000100, 100, 999900, 50)]


def test_cross_trades_are_trades_without_a_side(save):
    frame = load_prices(save(MESSAGES + "34203.0,6,-1,500,1000000,-1\n")).frame
    assert frame.select("price", "side").rows() == [(100.01, 1), (100.0, None)]


def test_book_takes_its_times_from_the_messages(save):
    book = save(BOOK, "X_2024-03-14_orderbook_1.csv")
    with pytest.raises(InputError, match="put its message file beside it"):
        load_prices(book)
    save(MESSAGES)
    quotes = load_prices(book).frame
    assert quotes["price"].to_list() == [100] * 3
    assert quotes["side"].to_list() == [None, 1, None]
    assert str(quotes["time"][0]) == "2024-03-14 09:30:00.500000"
    save(MESSAGES + MESSAGES)
    with pytest.raises(InputError, match="not a pair"):
        load_prices(book)


@pytest.mark.filterwarnings("ignore:.*without a price")
def test_pair_in_one_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "day.zip", "w") as archive:
        archive.writestr("X_message_1.csv", MESSAGES)
        archive.writestr("X_orderbook_1.csv", BOOK)
    assert read_prices(tmp_path / "day.zip", member="X_orderbook_1.csv").height == 3
    assert read_messages(tmp_path / "day.zip").rows() == ROWS
    assert read_book(tmp_path / "day.zip").shape == (4, 4)


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_messages, BOOK, "give the message file"),
        (read_book, MESSAGES, "give the orderbook file"),
        (read_messages, MESSAGES.replace(",4,", ",9,"), "line 3.*type from 1 to 7"),
        (read_messages, MESSAGES.replace("999900,1", "999900,0"), "line 2.*1 or -1"),
        (read_messages, MESSAGES.replace("999900", "99.99"), "line 2.*whole number"),
        (read_messages, MESSAGES.replace("34200.000000001", "#DIV/0!"), "line 1.*#DIV/0!"),
        (read_messages, MESSAGES.replace("999900", str(2**63 - 1)), "line 2.*too large"),
        (read_book, BOOK.replace(",70,", f",{-(2**63)},"), "line 3.*too large"),
        (read_messages, MESSAGES[:-8], "line 4.*truncated"),
        (read_messages, "\n".join(reversed(MESSAGES.split())), "newest first"),
        (read_messages, HEADER.replace("Size,Price", "Price,Size") + MESSAGES, "LOBSTER's order"),
        (read_book, "bid,bid size,ask,ask size\n" + BOOK, "LOBSTER's order"),
        (read_book, BOOK.replace(",70,", ",,"), "line 3.*whole number"),
    ],
)
def test_refusal(save, read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(save(text))
