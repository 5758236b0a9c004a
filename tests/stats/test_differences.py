import numpy as np
import pytest
from scipy import stats

from orderlab.errors import InputError
from orderlab.stats import (
    Difference,
    Estimate,
    cohens_d,
    holm,
    paired_difference,
    runs_to_settle,
    welch,
)
from orderlab.undefined import Undefined

BASELINE, VARIANT = np.random.default_rng(2).normal([[0], [0.5]], [[1], [3]], (2, 30))


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        (paired_difference(BASELINE, VARIANT, level=0.9), stats.ttest_rel(VARIANT, BASELINE)),
        (
            welch(BASELINE[:11], VARIANT, level=0.9),
            stats.ttest_ind(VARIANT, BASELINE[:11], equal_var=False),
        ),
    ],
)
def test_agrees_with_scipy(found, expected):
    assert found.p_value == pytest.approx(expected.pvalue)
    bounds = tuple(expected.confidence_interval(0.9))
    assert (found.estimate.low, found.estimate.high) == pytest.approx(bounds)


def test_effects():
    assert paired_difference([0, 0, 0], [1, 3, 5]).effect == pytest.approx(1.5)
    assert cohens_d([0, 2], [2, 4, 6]) == pytest.approx(3 / np.sqrt(3))
    assert welch([0, 2], [2, 4, 6]).effect == pytest.approx(3 / np.sqrt(3))


@pytest.mark.parametrize("compare", [paired_difference, welch])
def test_false_alarms_come_at_the_stated_level(compare):
    samples = np.random.default_rng(3).normal(size=(2000, 2, 12))
    assert 0.035 < np.mean([compare(*pair).p_value < 0.05 for pair in samples]) < 0.065


@pytest.mark.parametrize("compare", [paired_difference, welch])
def test_degenerate_samples(compare):
    assert isinstance(compare([1], [2]), Undefined)
    assert compare([0.3] * 3, [0.1 + 0.2] * 3) == Difference(Estimate(0, 0, 0), 1, 0)
    assert compare(BASELINE, BASELINE).p_value == 1
    shifted = compare([1, 1, 1], [3, 3, 3])
    assert (shifted.estimate, shifted.p_value) == (Estimate(2, 2, 2), 0)
    assert isinstance(shifted.effect, Undefined)


def test_rounding_is_not_spread():
    assert isinstance(paired_difference(BASELINE, BASELINE + 0.1).effect, Undefined)


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.005]) == pytest.approx([0.06, 0.03, 0.06, 0.02])
    assert holm([0.6, 0.6]) == [1, 1]
    assert holm([]) == []
    with pytest.raises(InputError, match="between 0 and 1"):
        holm([5])


@pytest.mark.parametrize(("effect", "pairs"), [(0.2, 199), (-0.5, 34), (0.8, 15), (1e7, 2)])
def test_runs_to_settle_match_the_power_tables(effect, pairs):
    assert runs_to_settle([0, 0, 0], effect + np.array([-1, 0, 1])) == pairs


def test_runs_to_settle_at_the_edges():
    assert runs_to_settle([1, 2], [2, 3]) == 2
    for variant in ([-1, 1], [0, 0], [-1, 1 + 1e-9]):
        assert isinstance(runs_to_settle([0, 0], variant), Undefined)
    assert isinstance(runs_to_settle([0], [1]), Undefined)
    with pytest.raises(InputError, match="differ in length"):
        runs_to_settle([1, 2], [1])
