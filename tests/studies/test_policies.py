import numpy as np
import polars as pl
import pytest

import orderlab as ol
from orderlab.lab.sample import Sample
from orderlab.runs.metrics import describe
from orderlab.scenario.registry import installed_kinds
from orderlab.studies.policies import rules
from orderlab.studies.policies.pairings import COSTS, PAIRINGS
from orderlab.studies.policies.study import STUDY
from orderlab.studies.policies.threats import THREATS
from orderlab.workflows.replicate.replicate import verdict
from orderlab.workflows.replicate.study import Cells

NOISE = np.array([-0.1, 0.1, 0.0, 0.2, -0.2])
BY_NAME = {pairing.name: pairing for pairing in PAIRINGS}


def made_up(pairing, harm, calm=10.0):
    """Runs in which every metric is 20, or 10 on a calm day, unless the rule changes it."""
    threat = pairing.threat
    names = [pairing.judged.metric, threat.harm.metric, threat.aside.metric, *COSTS.values()]
    levels = {(False, "none"): 20, (False, pairing.rule): harm}
    levels |= {(True, "none"): 10, (True, pairing.rule): calm}
    return Cells(
        [{"calm": is_calm, "rule": rule} for is_calm, rule in levels],
        [Sample(np.arange(5), dict.fromkeys(names, np.zeros(5) + x)) for x in levels.values()],
    )


def test_every_cell_is_a_finding_or_has_a_reason_and_every_general_safeguard_is_tried():
    ids = {finding.id for finding in STUDY.findings}
    for threat in THREATS:
        assert threat.inapplicable.keys() <= rules.NAMES.keys()
        for rule in rules.NAMES:
            assert (f"{threat.id}-{rule}" in ids) != bool(threat.inapplicable.get(rule))
    keys = {key for each in PAIRINGS for key in rules.settings(each.rule, each.threat.scale)}
    for (_, name), kind in installed_kinds().items():
        is_general = kind.cls.__module__.rpartition(".")[0] == "orderlab.mechanisms.safeguards"
        assert not is_general or f"venues.main.safeguards.{name}" in keys


@pytest.mark.parametrize("pairing", PAIRINGS, ids=BY_NAME)
def test_a_cell_is_four_markets_on_the_same_seeds_that_report_what_it_reads(pairing):
    plain, ruled, calm, calm_ruled = requests = pairing.requests("quick", 1)
    assert len({request.fingerprint() for request in requests}) == 4
    assert plain.seeds == ruled.seeds == calm.seeds == calm_ruled.seeds
    assert {pairing.judged.metric, pairing.threat.aside.metric} <= describe(
        ruled.scenario.plan
    ).keys()
    assert set(COSTS.values()) <= describe(calm_ruled.scenario.plan).keys()


@pytest.mark.parametrize(
    ("harm", "expected"),
    [
        (15 + NOISE, "reproduced"),
        (25 + NOISE, "not reproduced"),
        (20, "not reproduced"),
        (19.99 + NOISE, "inconclusive"),
    ],
)
def test_the_verdict_of_a_cell_means_the_same_at_every_size(harm, expected):
    finding = next(each for each in STUDY.findings if each.id == "seller-breaker")
    checks = list(finding.judge(made_up(finding.uses, harm)))
    assert verdict(checks, finding.uses.is_cut("full")) == expected


def test_a_manipulator_is_charged_only_with_what_it_adds_to_the_calm_day():
    pairing = BY_NAME["spoofer-call"]
    runs = made_up(pairing, 15, calm=12)
    found = pairing.effect_on(runs, pairing.judged)
    assert (found.baseline, found.change.value) == (10, -7)
    assert pairing.costs(runs)["spread"].value == pytest.approx(0.2)


def test_the_matrix_has_every_cell_and_is_drawn():
    outcomes = [made_up(each, 15 + NOISE, 11 + NOISE) for each in PAIRINGS]
    matrix, costs, both, inapplicable = STUDY.exhibits
    cells = matrix.table(*outcomes)
    assert cells.height == len(THREATS) * len(rules.NAMES)
    assert cells.filter(outcome="lower").height == len(PAIRINGS) == both.table(*outcomes).height
    assert (
        cells.drop_nulls("reason").select("threat", "rule", "reason").equals(inapplicable.table())
    )
    assert "profit -5" in matrix.draw(cells).to_json()
    assert "spread +10%" in costs.draw(costs.table(*outcomes)).to_json()


def test_a_tax_takes_from_the_ramper_and_leaves_the_close_alone():
    card = ol.replicate("policies", size="quick", only=["ramper-tax"], jobs=1, progress=False)
    (finding,) = card.findings.to_dicts()
    assert finding["verdict"] == "reproduced"
    assert "rise of the close by 0;" in finding["measured"]


def test_only_arbitrageurs_carry_the_sale_to_the_fund_and_a_halt_can_cover_both():
    def run(**params):
        sale = {"duration": "3m", "traders.seller.start": "1m", "sell_rate": 2.0}
        return ol.run("policies/contagion", params=sale | params)

    def fund(run):
        return run.quotes.filter(venue="fund")["mid"]

    alone, joined = run(arbitrageurs=0), run()
    assert fund(alone).equals(fund(run(arbitrageurs=0, sell_rate=0)))
    future_low = joined.quotes.filter(venue="future")["mid"].min()
    assert fund(alone).min() - fund(joined).min() > 2 * abs(fund(joined).min() - future_low)
    touchy = {"venues.future.safeguards.circuit_breaker.move": 0.002}
    halted = run(halt_future=True, halt_with_it=["fund"], **touchy)
    start = halted.tables["halts"]["start"][0]
    assert halted.tables["halts"]["venue"].to_list() == ["fund", "future"]
    assert halted.trades.filter(pl.col("time") > start).is_empty()
