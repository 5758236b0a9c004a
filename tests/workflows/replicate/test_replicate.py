import sys

import numpy as np
import pytest
from small_markets import tiny

import orderlab as ol
from orderlab.workflows.replicate import checks
from orderlab.workflows.replicate.replicate import verdict
from orderlab.workflows.replicate.study import Finding, Grid, Sized, Study

RATES = Grid("Rates", tiny(), Sized(3, 30, 30), {"rate": [0.5, 2.0]})


def busier(first, second):
    return lambda runs: checks.higher(
        "volume", *(runs.at(rate=r)["volume"] for r in (first, second))
    )


STUDY = Study(
    "A test",
    "No paper",
    [
        Finding("T1", "More noise trades more", "-", "Higher", RATES, busier(2.0, 0.5)),
        Finding(
            "T2", "Less does", "-", "Higher", RATES, busier(0.5, 2.0), reason="It is backwards"
        ),
    ],
)


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setattr(
        sys.modules["orderlab.workflows.replicate.replicate"], "find_study", lambda _: STUDY
    )


def test_findings_share_an_experiment_and_a_failure_is_shown_with_its_reason(tmp_path):
    card = ol.replicate("test", jobs=1, out=tmp_path)
    assert card.manifest["runs_made"] == 60
    assert ol.load(tmp_path).findings.select("id", "verdict", "reason").rows() == [
        ("T1", "reproduced", ""),
        ("T2", "not reproduced", "It is backwards"),
    ]


def test_too_few_runs_are_inconclusive():
    card = ol.replicate("test", size="quick", only="t1", jobs=1)
    assert card.findings["verdict"].to_list() == ["inconclusive"]
    assert "quick" in card.headline


def test_the_full_size_prints_an_estimate_first(capsys):
    ol.replicate("test", size="full", jobs=1)
    assert "about 60 runs" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("centre", "cut", "whole"),
    [
        (5, "reproduced", "reproduced"),
        (0.1, "inconclusive", "reproduced"),
        (-0.1, "inconclusive", "not reproduced"),
        (-5, "not reproduced", "not reproduced"),
    ],
)
def test_a_cut_size_decides_only_what_more_runs_would_not_overturn(centre, cut, whole):
    check = checks.above("x", checks.mean(centre + np.array([-1, 0, 1])), 0)
    assert (verdict([check], is_cut=True), verdict([check], is_cut=False)) == (cut, whole)
