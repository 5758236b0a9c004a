import polars as pl
import pytest

from orderlab.workflows.calibrate.result import Calibration


@pytest.mark.parametrize(
    ("model", "control", "words"),
    [
        ((0.5, 0.4), (0.3, 0.2), "neither test can tell the model from the control"),
        ((0.5, 0.4), (0.0, 0.2), "that test cannot tell the model from the control"),
        ((0.5, 0.0), (0.3, 0.2), "by that test it fits better than the model"),
        ((0.5, 0.4), (0.3, 0.0), "The stricter test rejects the control"),
    ],
)
def test_the_headline_says_whether_the_tests_tell_the_model_from_the_control(model, control, words):
    rows = [(0, name, *p, 8, 9) for name, p in (("model", model), ("control", control))]
    columns = ["day", "series", "p_value", "strict_p_value", "covered", "moments"]
    assert words in Calibration.new({"tests": pl.DataFrame(rows, columns, orient="row")}).headline
