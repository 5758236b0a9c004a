import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from small_markets import python

import orderlab as ol
from orderlab.lab.lab import Lab, Options
from orderlab.lab.sample import Sample
from orderlab.scenario.scenario import load_scenario
from orderlab.stats import Estimate
from orderlab.studies.sun2023 import authors_runs, experiments, learner_findings, trials
from orderlab.studies.sun2023.authors_figures import CRASH_SIZES
from orderlab.studies.sun2023.criteria import reduction
from orderlab.studies.sun2023.markets import SIGMAS, STRONG, STRUCTURES, Markets
from orderlab.studies.sun2023.study import STUDY
from orderlab.workflows.replicate.checks import roughly
from orderlab.workflows.replicate.study import Sized, experiments_of

CLAIMS = {claim.id: claim for claim in learner_findings.CLAIMS}
LABELS = [{"informed": a, "uninformed": b, "sigma": s} for s in SIGMAS for a, b in STRUCTURES]
DIGESTS = """
import hashlib, orderlab as ol
from orderlab.traders.makers import grid_loops
print(grid_loops.__file__.endswith(".py"))
short = {"fundamentals.shock.time": "10 rounds", "duration": "150 rounds", "sigma": 0.25}
for params in ({"network": "cycle"}, {"network": "complete"}, {"batch": 6}, {"renewal": 0}):
    run = ol.run("sun2023/fake-shock", params=short | params, record="orders")
    text = repr([run.metrics, *(table.rows() for table in run.tables.values())])
    print(hashlib.sha256(text.encode()).hexdigest())
"""


def test_a_crash_is_the_same_to_the_bit_uncompiled(tmp_path):
    binaries = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(Path(ol.__file__).parent, tmp_path / "orderlab", ignore=binaries)
    compiled, plain = (python(DIGESTS, cwd=cwd).split() for cwd in (None, tmp_path))
    assert (compiled[0], plain[0]) == ("False", "True")
    assert compiled[1:] == plain[1:]


def test_the_study_has_every_finding_and_structure():
    assert [finding.id for finding in STUDY.findings] == [f"S{i}" for i in range(1, 35)]
    assert (len(STRUCTURES), len(STRONG)) == (45, 10)


def test_variants_share_no_seeds_but_their_controls_do():
    used = {each for finding in STUDY.findings for each in experiments_of(finding)}
    own = [replace(each, structures=[(1, 1), (9, 1)]) for each in used if not each.is_control]
    seeds = [seed for each in own for request in each.requests("full", 1) for seed in request.seeds]
    assert len(seeds) == len(set(seeds))
    readings = [each.requests("full", 1)[0] for each in (own[0], *own[0].controls.values())]
    assert len({each.seeds for each in readings}) == 1
    assert [each.scenario.knobs["renewal"] for each in readings] == [1, 0.05, 0]


@pytest.mark.parametrize(("errors", "count"), [(1.9, 90), (2.1, 0)])
def test_a_cell_agrees_with_the_author_within_two_standard_errors(errors, count):
    labels, samples = [], []
    for (a, b), figures in CRASH_SIZES.items():
        for sigma, (runs, mean, sd) in zip((0.05, 0.25), figures, strict=True):
            ours = mean + errors * (sd**2 / runs + 0.01) ** 0.5  # two runs 0.2 apart: 0.1 squared
            labels.append({"informed": a, "uninformed": b, "sigma": sigma})
            samples.append(Sample(np.arange(2), {"crash_size": ours + np.array([-0.1, 0.1])}))
    (check,) = authors_runs.CLAIMS[0].checks([Markets(labels, samples)])
    assert (check.text, check.holds) == (f"in {count} of 90", count == 90)


def test_the_recentred_dealer_agrees_with_the_author_where_the_other_does_not():
    """At (2,6) and noise 0.25 the author's mean crash is 0.99, with a standard error of 0.04."""
    recentred, renewed = (
        ol.sweep(name, vary={}, params={"batch": 2, "sigma": 0.25}, runs=60, jobs=1).runs
        for name in ("sun2023/recentred", "sun2023/fake-shock")
    )
    author = pytest.approx(0.99, abs=3 * 0.06)  # standard errors of the difference
    assert renewed["crash_size"].mean() != author == recentred["crash_size"].mean()


@pytest.mark.parametrize("real", [False, True])
def test_stopping_at_the_last_verdict_changes_no_verdict(real):
    scenario = load_scenario("sun2023/fake-shock", {"real": real, "batch": 6})
    for seed in range(3):
        early = trials.until_decided(scenario, seed)
        assert early.items() <= trials.to_the_end(scenario, seed).items()


def test_profits_by_position_are_the_learners_own():
    scenario = load_scenario("sun2023/fake-shock", {"network": "cycle", "uninformed": 1})
    found = trials.by_position(scenario, 1)
    profits = [value for name, value in found.items() if name.endswith(".profit")]
    assert profits == pytest.approx([found["uninformed_profit"]] * 2)


def invented(metric, value, spread, few_runs=False):
    rng = np.random.default_rng(1)
    samples = [
        Sample(np.arange(8), {metric: value(at) + spread * rng.normal(size=8)}) for at in LABELS
    ]
    return Markets(LABELS, samples, few_runs)


@pytest.mark.parametrize(
    ("gain", "few_runs", "outcome"),
    [(9, False, "holds"), (9, True, "holds"), (0, False, "fails"), (0, True, "is unclear")],
)
def test_too_few_runs_do_not_refute_a_count_of_significant_cells(
    gain, few_runs, outcome, monkeypatch
):
    monkeypatch.setattr("orderlab.studies.sun2023.markets._RESAMPLES", 2)
    pair = [invented("uninformed_profit", lambda _, x=x: x, 1, few_runs) for x in (0, gain)]
    assert CLAIMS["S22"].outcome(pair) == outcome


@pytest.mark.parametrize(
    ("level", "outcome"), [(0.99, "holds"), (0.5, "fails"), (0.95, "is unclear")]
)
def test_a_check_is_settled_only_if_resamples_agree(level, outcome):
    markets = invented("called_fake", lambda at: level if at == LABELS[0] else 0.99, 0.001, True)
    assert CLAIMS["S17"].outcome([markets]) == outcome


def test_a_finding_says_whether_it_holds_under_the_other_readings():
    readings = (invented("final_drop", lambda _, x=x: x, 0) for x in (0.01, 0.02, 0.2))
    checks = CLAIMS["S13"].finding().judge(*readings)
    assert all(check.holds for check in checks)
    notes = [check.text for check in checks[1:]]
    assert notes == ["with 5% renewal it holds", "without renewal it fails"]


def test_close_is_within_a_quarter_or_three_standard_errors():
    assert roughly(Estimate(76, 75.5, 76.5), 100).holds
    assert not roughly(Estimate(74, 73.5, 74.5), 100).holds
    wide = roughly(Estimate(60, 30, 90), 100)
    assert (wide.holds, wide.settled) == (True, False)
    assert reduction(np.array([4.0, 4.0]), np.array([0.0, 2.0])) == Estimate(0.75, 0.26, 1.24)


@cache
def stand_in():
    """Real runs of one market with every metric, dealt out to all the cells."""
    params = {**experiments.BELIEVERS.params, "learning": True, "network": "cycle"}
    runs = Sized(12, 12, 12)
    variant = replace(experiments.CYCLE, params=params, structures=[(2, 6)], focus=[(2, 6)])
    lab = Lab(Options(jobs=1, progress=False))
    pool = replace(variant, focus_runs=runs).perform(lab, "quick", 1).resamples[0].samples[2]
    copies = Markets(LABELS, [pool] * len(LABELS))
    return copies.resamples[0]


def test_every_finding_and_figure_reads_metrics_that_runs_have():
    for finding in STUDY.findings:
        checks = finding.judge(*[stand_in()] * len(experiments_of(finding)))
        assert not [check for check in checks if "undefined" in check.text], finding.id
    for exhibit in STUDY.exhibits:
        table = exhibit.table(*[stand_in()] * len(experiments_of(exhibit)))
        assert table[:, -1].count(), exhibit.name
        assert exhibit.draw is None or exhibit.draw(table)
