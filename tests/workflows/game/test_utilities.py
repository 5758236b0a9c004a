from math import exp, log

import pytest

from orderlab.errors import InputError
from orderlab.workflows.game.utilities import utility


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("linear", [-100, 0, 200]),
        ("cara", [exp(-1), 1, exp(2)]),
        ("iara", [9900, 0, 40200]),
        ("dara", [0, 0, log(201)]),
        ("averse", [1 - exp(1), 0, 1 - exp(-2)]),
    ],
)
def test_values(name, expected):
    assert utility(name, [-100, 0, 200]) == pytest.approx(expected)


def test_overflow_is_explained_and_a_larger_scale_cures_it():
    with pytest.raises(InputError, match="surplus of 100000; raise its scale"):
        utility("cara", 1e5)
    assert utility("cara", 1e5, scale=1e5) == pytest.approx(exp(1))


def test_unknown_name():
    with pytest.raises(InputError, match="did you mean 'linear'"):
        utility("liner", 1)
