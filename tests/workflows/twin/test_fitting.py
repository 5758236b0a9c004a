"""The tape, the fit and the measures of a record that is small enough to work by hand."""

import numpy as np
import polars as pl
import pytest

import orderlab as ol
from orderlab.data.orders.reader import OrderOptions, open_record
from orderlab.traders.twin.fit import ADD, END, OPENING, PULL, TAKE
from orderlab.workflows.twin import scoring
from orderlab.workflows.twin.fitting import fit_to
from orderlab.workflows.twin.tape import stretch_of

# Seconds after 09:30, type, id, size, price in cents, side
MESSAGES = [
    (0, 1, 1, 10, 100, 1),
    (0, 1, 2, 20, 99, 1),
    (0, 1, 3, 30, 103, -1),
    (0, 1, 4, 40, 104, -1),
    (0, 1, 5, 50, 106, -1),
    (10, 1, 6, 5, 98, 1),
    (11, 1, 7, 7, 101, 1),
    (12, 3, 6, 5, 98, 1),  # withdrawn from behind the best
    (14, 3, 7, 7, 101, 1),  # pulled from the best
    (15, 4, 3, 30, 103, -1),  # one take, through two levels
    (15, 4, 4, 10, 104, -1),
    (16, 7, 0, 0, -0.01, -1),  # a halt of 100 seconds
    (116, 7, 0, 0, 0.01, -1),
    (118, 5, 0, 24, 102, 1),
    (180, 1, 8, 1, 90, 1),
]


@pytest.fixture
def stretch(tmp_path):
    file = tmp_path / "TOY_2012-06-21_34200000_57600000_message_10.csv"
    rows = (
        f"{34200 + at},{kind},{name},{size},{round(price * 100)},{side}"
        for at, kind, name, size, price, side in MESSAGES
    )
    file.write_text("\n".join(rows))
    return stretch_of(open_record(file), "09:30:10", None)


def test_a_fit_holds_the_opening_book_and_each_action_with_the_book_that_it_met(stretch):
    fit = fit_to(stretch, 0.01, 1.0)
    second = ol.seconds(1)
    opening = fit.actions.filter(kind=OPENING)
    assert sorted(opening.select("price", "size").rows()) == [
        *((99, 20), (100, 10), (103, 30), (104, 40), (106, 50))
    ]
    acts = fit.actions.filter(pl.col("kind") != OPENING)
    assert acts["kind"].to_list() == [ADD, ADD, PULL, TAKE, END]
    assert (acts["time"] / second).to_list() == [0, 1, 4, 5, 70]  # without the halt
    assert acts.select("side", "price", "size", "span", "link")[:3].rows() == [
        (1, 98, 5, 2 * second, -1),
        (1, 101, 7, -1 - 3 * second, -1),
        (1, 101, 7, 3 * second, 6),
    ]
    assert acts.select("side", "price", "size").row(3) == (1, 104, 40)
    assert acts.select("bid", "ask", "bid_size", "ask_size", "depth")[2:].rows() == [
        (101, 103, 7, 30, 157),
        (100, 103, 10, 30, 150),
        (100, 104, 10, 30, 110),
    ]
    assert fit.header.volume == pytest.approx((40 + 24) / 70)


def test_the_measures_are_of_open_time(stretch):
    samples, figures = scoring.measured(stretch.tape)
    assert figures["mean_spread"] == pytest.approx((3 + 3 + 2 * 3 + 3 + 4 * 65) / 71)
    assert (figures["messages"], figures["trades"]) == (7 / 71, 1 / 71)
    assert figures["volatility_1s"] == pytest.approx((3 * 0.5**2 / 70) ** 0.5)
    assert samples["time_to_cancel"].tolist() == [2, 3]
    assert samples["cancel_distance"].tolist() == [4, 1]
    assert samples["order_distance"].tolist() == [3.5, 0.5, 12]
    assert (samples["trade_size"].tolist(), samples["trade_imbalance"].tolist()) == ([40], [-0.5])


def test_a_trade_in_a_file_of_levels_is_no_cancel_too(tmp_path):
    rows = ["time,action,side,price,size", "1,modify,buy,99,5", "1,modify,sell,101,9"]
    rows += ["2,trade,buy,101,4", "2,modify,sell,101,5", "3,modify,sell,101,3", "4,modify,buy,98,1"]
    (file := tmp_path / "levels.csv").write_text("\n".join(rows))
    record = open_record(file, OrderOptions(sizes="total", side_of="taker", time_unit="s"))
    live = stretch_of(record, "1s", None).tape.filter("live")
    assert live.select("qty", "executed").rows() == [(-4, True), (-2, False), (1, False)]


def test_total_variation_is_over_the_real_samples_deciles():
    real = np.arange(100.0)
    edges = scoring.deciles({"x": real})["x"]
    tenths = scoring.shares(real, edges)
    assert tenths.tolist() == [0.1] * 10
    assert scoring.total_variation(scoring.shares(real[:50], edges), tenths) == pytest.approx(0.5)
    assert scoring.deciles({"x": np.ones(9)})["x"].tolist() == [1]
