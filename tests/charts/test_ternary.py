import io

import polars as pl
import pytest

from orderlab.charts.ternary import ternary
from orderlab.errors import InputError

CORNERS = pl.DataFrame(
    {"a": [2, 0, 0, 1], "b": [0, 2, 0, 1], "c": [0, 0, 2, 0], "value": [-1.0, 0.25, 30.0, None]}
)


def cells(panel):
    layer = panel.layer[0]
    return pl.read_csv(io.StringIO(layer.data.values), schema_overrides={"text": pl.String})


def test_pure_mixtures_lie_at_the_corners_and_cells_touch():
    drawn = cells(ternary(CORNERS, "a", "b", "c").concat[0])
    assert drawn.select("x", "y").rows() == [(0, 0), (1, 0), (0.5, 1), (0.5, 0)]
    assert drawn["x1"][0] == drawn["x0"][3]
    assert drawn["text"].to_list() == ["-1.0", ".25", "30", "\N{EN DASH}"]


def test_panels_share_one_scale_that_is_centred_on_zero():
    chart = ternary(CORNERS.with_columns(k=pl.Series([1, 1, 2, 2])), "a", "b", "c", panel="k")
    panels = chart.to_dict()["concat"]
    assert [panel["title"]["text"] for panel in panels] == ["k 1", "k 2"]
    for panel in panels:
        assert panel["layer"][0]["encoding"]["color"]["scale"]["domain"] == [-30, 0, 30]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (CORNERS.clear(), "sum above 0"),
        (CORNERS.with_columns(a=0), "sum above 0"),
        (CORNERS.with_columns(a=-1, b=5), "negative"),
        (CORNERS.drop("c"), "unknown column"),
    ],
)
def test_what_is_no_mixture_is_refused(frame, message):
    with pytest.raises(InputError, match=message):
        ternary(frame, "a", "b", "c")
