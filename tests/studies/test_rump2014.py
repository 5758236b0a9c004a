import pytest

import orderlab as ol
from orderlab.lab.lab import Lab
from orderlab.lab.options import Options
from orderlab.studies.rump2014.searches import GROUPS, Evolution
from orderlab.workflows.replicate.study import Sized, find_study

MS = ol.millis(1)


def test_every_finding_is_declared_with_its_profile():
    findings = find_study("rump2014").findings
    assert {finding.id for finding in findings} == {f"R{number}" for number in range(1, 26)}
    assert {finding.preset for finding in findings} == {"as-run", "text"}


@pytest.mark.parametrize(
    ("profile", "late", "is_shared"), [("as-run", MS, True), ("text", 0, False)]
)
def test_the_delays_of_each_profile(profile, late, is_shared):
    groups = ol.Simulation.from_scenario(f"rump2014/{profile}").world.groups
    for group in ("makers", "chartists"):
        delays = [trader.latency for trader in groups[group]]
        assert all(d.data == d.receipt == d.order - late >= MS and d.data % MS == 0 for d in delays)
        assert (len({d.data for d in delays}) == 1) == is_shared
        assert len({d.think for d in delays}) > 10


def test_at_the_usual_horizon_the_crash_needs_the_frozen_average():
    params = {"chartists": 400, "chartist_latency": 10, "chartist_latency_sd": 0, "duration": "25s"}
    frozen, moving = (
        ol.run("rump2014/as-run", params=params | {"frozen_average": each}, record="metrics")
        for each in (True, False)
    )
    assert frozen.metrics["final_gap"] < -25 < -10 < moving.metrics["final_gap"]
    assert "frozen" in frozen.notes[0]


@pytest.mark.parametrize("profile", ["as-run", "text"])
def test_a_copy_with_messages_in_flight_goes_on_alike(profile):
    early = {"traders.makers.start": "0s", "traders.chartists.start": "0s", "shock_time": 1}
    params = early | {"traders.book.orders": 1000, "duration": "2s"}
    simulation = ol.Simulation.from_scenario(f"rump2014/{profile}", params=params)
    simulation.advance("1500ms")
    twin, run = simulation.copy().run(), simulation.run()
    assert twin.trades.equals(run.trades)
    assert run.metrics["chartists.position"] != 150 * 10**7


def test_a_findings_search_is_sorted_into_groups():
    shape = Sized((8, 1, 1), (8, 1, 1), (8, 1, 1))
    draws = Evolution("Draws", 0, {"makers": (20, 49), "chartists": (0, 20)}, shape)
    with Lab(Options(jobs=1, progress=False)) as lab:
        kinds = draws.perform(lab, "quick", 1).behaviour
    assert kinds.groups["group"].to_list() == list(GROUPS)
    assert kinds.runs.height == 8
