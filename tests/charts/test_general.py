import io

import polars as pl
import pytest

from orderlab.charts.estimates import heat_map
from orderlab.charts.formats import MISSING, format_column, format_value
from orderlab.charts.samples import histogram, lines, scatter
from orderlab.charts.timeline import timeline
from orderlab.errors import InputError

POINTS = pl.DataFrame({"x": [0, 1], "y": [1.0, 2.0], "name": ["a", "b"]})


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (None, MISSING),
        (float("nan"), MISSING),
        (float("inf"), "inf"),
        (True, "yes"),
        (32400, "32,400"),
        (1150.25, "1,150.25"),
        (100.0, "100"),
        (0.0712345, "0.07123"),
        (1.234e-7, "1.23e-07"),
        (-0.0, "0"),
    ],
)
def test_values_are_written_for_reading(value, text):
    assert format_value(value) == text


def test_columns_line_up_and_seeds_can_be_typed_back():
    assert format_column(pl.Series([0.5, None, 12.25])) == ["0.50", MISSING, "12.25"]
    assert format_column(pl.Series("seed", [1234567])) == ["1234567"]


def test_a_histogram_counts_each_finite_value_in_its_group():
    frame = pl.DataFrame(
        {"value": [1, 1, 2, 2, None, float("inf")], "g": list("aaabbb")}, strict=False
    )
    counts = pl.read_csv(io.StringIO(histogram(frame, group="g").layer[0].data.values))
    assert counts.select("series", "from", "count").rows() == [
        ("a", 0.5, 2),
        ("a", 1.5, 1),
        ("b", 0.5, 0),
        ("b", 1.5, 1),
    ]


def test_a_heat_map_orders_numeric_keys_and_keeps_close_ones_apart():
    frame = pl.DataFrame({"x": [10.0, 2.00002, 2.00001], "y": "a", "value": 1.0})
    cells = heat_map(frame).to_dict()["layer"][0]
    assert cells["encoding"]["x"]["scale"]["domain"] == ["2.00001", "2.00002", "10.0"]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: scatter(POINTS, colour="nane"), "did you mean 'name'"),
        (lambda: scatter(POINTS, "name"), "column of numbers"),
        (lambda: lines(POINTS, log_x=True), "linear axis"),
        (lambda: histogram(POINTS, "x", bins=0), "at least one"),
        (lambda: timeline({}), "no market"),
    ],
)
def test_bad_input_is_explained(draw, message):
    with pytest.raises(InputError, match=message):
        draw()
