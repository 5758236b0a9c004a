"""The facts of a book, on markets small enough to work out by hand."""

import polars as pl
import pytest
from order_files import FORMATS, flow

import orderlab as ol
from orderlab.workflows.facts.book_facts import next_move_by_imbalance, share_above

MESSAGES = """34200.0,1,1,40,999900,1
34200.0,1,2,10,1000100,-1
34200.5,4,1,4,999900,1
34200.5,4,1,6,999900,1
34201.0,1,3,20,999000,1
34202.0,7,0,0,-1,-1
34203.0,1,4,500,1000000,1
34204.0,3,4,500,1000000,1
34205.0,7,0,0,1,-1
34206.0,3,3,20,999000,1
"""


def figures(*sources, **options):
    result = ol.facts(*sources, resamples=10, **options)
    return dict(result.summary.select("fact", "value").rows())


def test_a_toy_book_whose_halt_is_left_out(tmp_path):
    (tmp_path / "X_2024-03-14_message_5.csv").write_text(MESSAGES)
    wanted = {"spread": 2, "spread_ticks": 2, "depth": 40, "imbalance": 0.5, "order_size": 30}
    wanted |= {"trade_size": 10, "order_lifetime": 3, "cancelled_share": 520 / 530}
    found = figures(tmp_path / "X_2024-03-14_message_5.csv")
    assert {name: found[name] for name in wanted} == pytest.approx(wanted)


def test_every_format_gives_the_same_facts(tmp_path):
    found = []
    for name, (write, options) in FORMATS.items():
        (tmp_path / name).write_bytes(write(flow()[0]))
        found.append(figures(tmp_path / name, interval="10ms", **options))
    assert None not in [found[0][name] for name in ("price_impact", "sign_memory", "imbalance")]
    assert all(each == pytest.approx(found[0]) for each in found)


def test_a_stale_book_gives_no_quotes(tmp_path):
    (tmp_path / "m.csv").write_text(MESSAGES + "34207,1,9,5,1005000,1\n")
    result = ol.facts(tmp_path / "m.csv", resamples=10)
    assert result.summary.filter(fact="spread")["value"].item() is None
    assert "stale book" in result.notes[0]


def test_what_imbalance_foretells():
    rows = [(10, 11, 9, 1), (11, 12, 1, 3)] * 30
    quotes = pl.DataFrame(rows, ["bid", "ask", "bid_size", "ask_size"], orient="row")
    assert next_move_by_imbalance(quotes) == {-0.5: 0, 0.9: 1}


def test_share_above():
    assert share_above(pl.Series([1.0, 1, 3, 8])) == {1: 0.5, 2: 0.5, 5: 0.25}
