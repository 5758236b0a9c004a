import numpy as np
import polars as pl
import pytest
from charts.synthetic import SECOND, market

from orderlab.charts.book import book_cells
from orderlab.charts.downsample import bucket_edges, downsample


def test_spikes_and_the_ends_of_a_gap_survive():
    values = np.random.default_rng(0).normal(size=100_000)
    values[[123, 77_777]] = 50, -50
    values[40_010:40_020] = np.nan
    series = pl.DataFrame({"time": range(100_000), "value": values}).fill_nan(None)
    thinned = downsample(series, bucket_edges(0, 99_999))
    assert thinned.height < 1200
    assert {0, 123, 40_009, 40_010, 40_020, 77_777, 99_999} <= set(thinned["time"])
    assert thinned["time"].is_sorted()


def test_a_crash_keeps_its_detail():
    price = market().quotes.select("time", value="ask")
    thinned = downsample(price, bucket_edges(0, 32_399 * SECOND, [price]))
    in_crash = thinned["time"].is_between(24_000 * SECOND, 24_600 * SECOND).sum()
    assert in_crash > 200
    assert thinned.height < 2200


def test_levels_become_cells_and_an_empty_book_leaves_a_gap():
    book = pl.DataFrame(
        {"time": [0, 0, 10, 20, 90], "side": ["buy", "sell", *["buy"] * 3]}
    ).with_columns(price=pl.Series([99.0, 100, 99, 99, 99]), qty=pl.Series([5, 7, 1, 2, 3]))
    assert book_cells([book], 100)[0].rows() == [
        (0, 10, 98.5, 99.5, 5),
        (0, 10, 99.5, 100.5, -7),
        (10, 20, 98.5, 99.5, 1),
        (20, 30, 98.5, 99.5, 2),
        (90, 100, 98.5, 99.5, 3),
    ]


@pytest.mark.parametrize("tick", [0.25, 1e-5])
def test_a_large_book_is_binned_uncrossed_and_without_its_stub_quote(tick):
    book = market(tick=tick).book
    stub = book.head(1).with_columns(price=0.01)
    [cells] = book_cells([pl.concat([book, stub])], 32_400 * SECOND)
    assert cells.height < 17_000
    assert cells["low"].n_unique() <= 101
    assert cells["low"].min() == pytest.approx(book["price"].min(), abs=1)
    low, size = pl.col("low"), pl.col("size")
    crossed = low.filter(size > 0).max() > low.filter(size < 0).min()
    assert not cells.group_by("time").agg(crossed=crossed)["crossed"].any()
