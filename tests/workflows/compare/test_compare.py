import pytest
from scipy import stats
from small_markets import tiny

import orderlab as ol
from orderlab.lab.lab import Lab, Options, Request, run_seeds
from orderlab.scenario.scenario import load_scenario
from orderlab.workflows.compare.effects import effects_frame


@pytest.mark.parametrize("paired", [True, False])
def test_effects_agree_with_scipy(paired):
    result = ol.compare(tiny(), {"rate": 1.3}, runs=20, metrics=["volume"], paired=paired, jobs=1)
    before, after = (each["volume"] for each in result.runs.partition_by("variant"))
    test = (
        stats.ttest_rel(after, before)
        if paired
        else stats.ttest_ind(after, before, equal_var=False)
    )
    row = result.effects.row(0, named=True)
    assert (row["p_value"], row["low"], row["high"]) == pytest.approx(
        (test.pvalue, *test.confidence_interval())
    )
    assert row["sentence"] == f"raises volume from {before.mean():,.0f} to {after.mean():,.0f}"


def test_a_variant_that_changes_nothing_says_so():
    result = ol.compare(tiny(), {"description": "other"}, runs=3, jobs=1)
    assert result.effects["sentence"].str.contains("unchanged").all()


def test_an_unclear_difference_says_how_many_runs_would_settle_it():
    result = ol.compare(tiny(), {"rate": 1.01}, runs=4, paired=False, jobs=1)
    assert "no clear difference" in result.headline
    assert "runs would settle it" in result.headline


def test_a_scenario_differs_from_itself_as_often_as_the_level():
    scenario, trials, runs = load_scenario(tiny(duration="5s")), 300, 12
    requests = [Request(scenario, run_seeds(seed, runs)) for seed in range(2 * trials)]
    with Lab(Options(jobs=1)) as lab:
        samples = lab.run(requests)
    metrics = ["volume", "messages", "noise.profit", "makers.position"]
    effects = [
        effects_frame({"a": a, "b": b}, metrics, True, {})
        for a, b in zip(samples[::2], samples[1::2], strict=True)
    ]
    any_metric = sum(each["significant"].any() for each in effects)
    uncorrected = sum((each["p_value"] < 0.05).sum() for each in effects)
    assert stats.binomtest(any_metric, trials, 0.05).pvalue > 0.01
    assert 0.03 < uncorrected / (4 * trials) < 0.07


def test_a_variant_is_named_as_one_would_type_it_unless_labelled():
    call = {"venues.main.mechanism": {"kind": "call", "interval": "1s", "random": True}}
    found = ol.compare(tiny(), [call], runs=2, jobs=1)
    assert (
        found.effects["variant"][0] == "venues.main.mechanism={kind=call, interval=1s, random=true}"
    )
    assert ol.compare(tiny(), [call], labels=["Calls"], runs=2, jobs=1).headline.startswith("Calls")
    with pytest.raises(ol.InputError, match="label of its own"):
        ol.compare(tiny(), [call], labels=["a", "a"], runs=2, jobs=1)


def test_every_kind_of_result_says_that_the_fundamental_is_a_stand_in():
    short = {"params": {"duration": "1s"}, "runs": 2, "jobs": 1}
    results = [
        ol.run("gao2024/crash", params=short["params"]),
        ol.sweep("gao2024/crash", vary={}, **short),
        ol.compare("gao2024/crash", {"makers": 1}, **short),
    ]
    assert [sum("stand-in" in note for note in each.notes) for each in results] == [1, 1, 1]
