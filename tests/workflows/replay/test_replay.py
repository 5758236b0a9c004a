import json

import pytest

import orderlab as ol
from orderlab.cli import main

# Two levels. Orders 1 to 3 were there before the file began, and so was the bid at 99.97.
PAIR = [
    ("34200.1,1,10,5,1000100,-1", "1000100,25,999900,30,1000200,40,999800,50"),
    ("34200.2,4,1,20,1000100,-1", "1000100,5,999900,30,1000200,40,999800,50"),
    ("34200.3,3,2,30,999900,1", "1000100,5,999800,50,1000200,40,999700,60"),
    ("34200.4,5,0,9,1000050,1", "1000100,5,999800,50,1000200,40,999700,60"),
    ("34200.5,1,11,7,1000000,1", "1000100,5,1000000,7,1000200,40,999800,50"),
    ("34200.6,2,3,10,999800,1", "1000100,5,1000000,7,1000200,40,999800,40"),
    ("34200.7,4,11,7,1000000,1", "1000100,5,999800,40,1000200,40,999600,70"),
    ("34200.8,7,0,0,-1,-1", "1000100,5,999800,40,1000200,40,999600,70"),
]


def save(folder, pair=PAIR):
    paths = folder / "messages.csv", folder / "book.csv"
    for path, lines in zip(paths, zip(*pair, strict=True), strict=True):
        path.write_text("\n".join([*lines, ""]))
    return paths


def test_unknown_orders_and_revealed_levels(tmp_path):
    result = ol.replay(*save(tmp_path))
    counts = result.counts
    assert (counts["rows_compared"], counts["rows_matched"], counts["unknown_orders"]) == (7, 7, 3)
    assert result.trades.rows() == [
        (34_200_200_000_000, 100.01, 20, "buy"),
        (34_200_700_000_000, 100.0, 7, "sell"),
    ]


@pytest.mark.parametrize(
    ("row", "right", "wrong", "place"),
    [
        (6, ",10,", ",11,", ("bid", 2, 99.98, 39, 99.98, 40)),
        (2, ",20,", ",19,", ("ask", 1, 100.01, 6, 100.01, 5)),
        (3, ",30,", ",29,", ("bid", 1, 99.99, 1, 99.98, 50)),
        (4, ",5,0,9,1000050,1", ",3,4,40,1000200,-1", ("ask", 2, None, 0, 100.02, 40)),
    ],
)
def test_one_wrong_message_is_one_mismatch(tmp_path, row, right, wrong, place):
    pair = [(m.replace(right, wrong) if n == row else m, b) for n, (m, b) in enumerate(PAIR, 1)]
    result = ol.replay(*save(tmp_path, pair))
    assert result.counts["rows_matched"] == 6
    assert result.mismatches.rows() == [(row, *place)]


def test_without_resync_the_book_file_gives_no_help(tmp_path):
    messages, book = save(tmp_path)
    unaided, alone = ol.replay(messages, book, resync=False), ol.replay(messages)
    assert (unaided.counts["rows_compared"], unaided.counts["rows_matched"]) == (8, 0)
    assert unaided.quotes.equals(alone.quotes)
    assert (alone.counts["rows_compared"], alone.counts["executed_shares"]) == (0, 27)


def test_command_stores_a_result_that_loads(tmp_path, capsys):
    messages, book = map(str, save(tmp_path))
    assert main(["replay", messages, "--book", book, "--out", f"{tmp_path}/out", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [printed[key] for key in ("messages", "rows_compared", "rows_matched")] == [8, 7, 7]
    assert "7 of 7 rows (100%)" in ol.load(tmp_path / "out").headline


DAY = "2012-06-21_34200000_57600000"
# file: (messages, those on unknown orders, shares executed, best quotes right without resync)
REAL = {
    f"AMZN_{DAY}_message_1.csv.gz": (57_515, 7_467, 613_248, None),
    f"with_header/AMZN_{DAY}_message_1.csv.gz": (57_515, 7_467, 613_248, None),
    "AAPL_2012-06-21_message_50.csv.gz": (91_997, 84, 350_494, 91_907),
    "first_rows/AAPL_2012-06-21_message_50.csv": (672, 11, 1_970, 669),
    f"first_rows/AAPL_{DAY}_message_10.csv": (999, 9, 4_730, 955),
}


@pytest.mark.parametrize("name", REAL)
def test_real_pair(real_data, name):
    messages, unknown, shares, unaided = REAL[name]
    files = [real_data / "lobster" / name.replace("message", w) for w in ("message", "orderbook")]
    counts = ol.replay(*files).counts
    assert counts["rows_matched"] == counts["rows_compared"] == messages - 1
    assert (counts["unknown_orders"], counts["executed_shares"]) == (unknown, shares)
    if unaided:
        assert ol.replay(*files, resync=False).counts["best_quotes_matched"] >= unaided
