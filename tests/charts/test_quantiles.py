import io

import numpy as np
import polars as pl
import pytest
from scipy import stats

from orderlab.charts.quantiles import normal_qq


def points(frame, **options):
    chart = normal_qq(frame, **options)
    data = chart.data or chart.layer[0].data
    return pl.read_csv(io.StringIO(data.values))


def test_a_normal_sample_lies_on_its_line_and_keeps_its_tails():
    values = stats.norm(100, 3).ppf((np.arange(5000) + 0.5) / 5000)
    drawn = points(pl.DataFrame({"value": values[::-1]}))
    assert drawn.height <= 150
    assert drawn["y"].to_numpy() == pytest.approx(100 + 3 * drawn["x"].to_numpy(), abs=1e-3)
    assert drawn["y"].to_numpy() == pytest.approx(drawn["normal"].to_numpy(), abs=1e-2)
    assert (drawn["y"].min(), drawn["y"].max()) == pytest.approx((values.min(), values.max()))


def test_groups_are_ranked_apart_and_missing_values_left_out():
    frame = pl.DataFrame({"value": [2.0, None, 1.0, 7.0, np.inf], "name": list("aaabb")})
    drawn = points(frame, group="name").select("series", "x", "y").rows()
    assert drawn == [("a", -0.6745, 1), ("a", 0.6745, 2), ("b", 0, 7)]
    assert points(frame.clear()).is_empty()
