import numpy as np
import pytest

from orderlab.stats import Estimate
from orderlab.workflows.replicate import checks
from orderlab.workflows.replicate.checks import Check
from orderlab.workflows.replicate.replicate import verdict

NOISE = np.array([-0.1, 0.1, 0.0, 0.2, -0.2])


def state(check):
    return check.holds, check.settled


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (8, (True, True)),
        (12.5, (False, True)),
        (Estimate(11, 10, 13), (True, False)),
        (Estimate(14, 13, 15), (False, True)),
    ],
)
def test_near_includes_its_ends_and_is_settled_by_the_interval(value, expected):
    assert state(checks.near("", value, 10, 2)) == expected


def test_paired_samples_exceed_or_are_alike_by_their_whole_interval():
    assert state(checks.exceeds("", 1 + NOISE, -NOISE)) == (True, True)
    assert state(checks.exceeds("", 0.1 + NOISE, -NOISE)) == (False, False)
    assert checks.alike("", NOISE, 0.3).holds
    assert not checks.alike("", NOISE, 0.1).holds


def test_an_order_holds_only_if_every_step_does():
    low, middle, high = (level + NOISE for level in (1, 2, 3))
    assert checks.ascending(low, middle, high) == Check("1, 2, 3", True)
    assert not checks.descending(high, low, middle).holds
    assert checks.falling("", [3, 2, 1]).holds
    assert not checks.falling("", [3, 2, 2]).holds


def test_a_typical_figure_lies_among_enough_runs():
    assert state(checks.typical("", 50, np.arange(101.0))) == (True, True)
    assert state(checks.typical("", 96, np.arange(101.0))) == (False, True)
    assert state(checks.typical("", 0, NOISE)) == (True, False)


def test_a_provisional_failure_is_not_settled():
    assert state(checks.provisional(Check("", False))) == (False, False)
    assert state(checks.provisional(Check("", True))) == (True, True)


def test_estimates_from_two_samples():
    assert checks.difference(1 + NOISE, 3 + NOISE).value == pytest.approx(2)
    assert checks.ratio_of_means(3 + NOISE, 2 - NOISE).value == pytest.approx(1.5)
    assert checks.correlation(NOISE, -2 * NOISE).value == pytest.approx(-1)


NONE = np.array([np.nan, np.nan])


@pytest.mark.parametrize("is_cut", [False, True])
@pytest.mark.parametrize(
    "found",
    [
        [],
        [checks.every("x", [])],
        [checks.every("x", [checks.Check("a", True), checks.above("b", checks.mean([]), 0)])],
        [checks.falling("x", [])],
        [checks.falling("x", [2, np.nan])],
        [checks.descending(np.arange(3.0))],
        [checks.ascending(NONE, NONE)],
        [checks.below("x", float("nan"), 1)],
        [checks.near("x", checks.share([]), 0, 1)],
        [checks.roughly(checks.median(NONE), 1)],
        [checks.typical("x", 1, NONE)],
        [checks.exceeds("x", NONE, NONE)],
        [checks.alike("x", NONE, 1)],
        [checks.higher("x", NONE, NONE)],
        [checks.correlated("x", NONE, NONE, 1)],
        [checks.above("x", checks.ratio_of_means(NONE, NONE), 1)],
    ],
)
def test_nothing_to_judge_is_inconclusive(found, is_cut):
    assert verdict(found, is_cut) == "inconclusive"
    assert verdict([*found, checks.Check("lost", False)], is_cut) == "not reproduced"
