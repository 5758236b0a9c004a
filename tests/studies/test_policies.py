import re
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from small_markets import tiny

import orderlab as ol
from orderlab.lab.sample import Sample
from orderlab.runs.metrics import describe
from orderlab.scenario.registry import installed_kinds
from orderlab.studies.policies import rules
from orderlab.studies.policies.pairings import COSTS, NO_THREAT, NO_TRADE_CHANGED
from orderlab.studies.policies.study import STUDY
from orderlab.studies.policies.threats import THREATS
from orderlab.workflows.replicate.replicate import verdict
from orderlab.workflows.replicate.study import Cells

DOCS = Path(__file__).parents[2] / "docs"
NOISE = np.array([-0.1, 0.1, 0.0, 0.2, -0.2])
FINDINGS = {finding.id: finding for finding in STUDY.findings}
PAIRINGS = [finding.uses for finding in STUDY.findings]
ALONE = {"jobs": 1, "progress": False}


def made_up(pairing, harm, calm=10.0, threat=20.0):
    """Runs in which every metric is 20, or 10 on a calm day, unless the rule changes it."""
    named = (pairing.threat.harm, *pairing.threat.asides)
    signs = dict.fromkeys([*COSTS.values(), "trades", "vwap", "last_price"], 1)
    signs |= {each.metric: each.sign for each in named}
    levels = {(False, "none"): threat, (False, pairing.rule): harm}
    levels |= {(True, "none"): 10, (True, pairing.rule): calm}
    return Cells(
        [{"calm": is_calm, "rule": rule} for is_calm, rule in levels],
        [
            Sample(np.arange(5), {name: np.zeros(5) + sign * x for name, sign in signs.items()})
            for x in levels.values()
        ],
    )


def test_every_cell_is_a_finding_or_has_a_reason_and_every_safeguard_is_tried():
    for threat in THREATS:
        assert threat.inapplicable.keys() <= rules.NAMES.keys()
        for rule in rules.NAMES:
            assert (f"{threat.id}-{rule}" in FINDINGS) != bool(threat.inapplicable.get(rule))
    tried = {key.rpartition(".")[2] for each in PAIRINGS for key in each.settings}
    shipped = {
        name
        for (_, name), kind in installed_kinds().items()
        if kind.cls.__module__.startswith("orderlab.mechanisms.safeguards.")
    }
    assert shipped - tried == {"order_to_trade", "quoting_duty"}  # they only judge


def test_the_released_findings_are_still_there():
    common = ["breaker", "band", "call", "random-call", "stable-call"]
    timed, fees = [*common, "resting", "bump"], ["maker-taker", "tax"]
    released = dict.fromkeys(("seller", "realistic", "mini"), timed) | {
        "chartists": [*timed, *fees],
        "spoofer": [*timed, *fees, "cancel-fee", "opening", "closing"],
        "ramper": [*common, *fees, "closing"],
    }
    ids = {f"{threat}-{rule}" for threat, listed in released.items() for rule in listed}
    assert len(ids) == 50
    assert ids <= FINDINGS.keys()


@pytest.mark.parametrize("pairing", PAIRINGS, ids=FINDINGS)
def test_a_cell_is_four_markets_on_the_same_seeds_that_report_what_it_reads(pairing):
    plain, ruled, calm, calm_ruled = requests = pairing.requests("quick", 1)
    assert len({request.fingerprint() for request in requests}) == 4
    assert plain.seeds == ruled.seeds == calm.seeds == calm_ruled.seeds
    read = {each.metric for each in (pairing.threat.harm, *pairing.threat.asides)}
    assert read <= describe(ruled.scenario.plan).keys()
    assert set(COSTS.values()) <= describe(calm_ruled.scenario.plan).keys()


@pytest.mark.parametrize(
    ("harm", "expected", "outcome"),
    [
        (15 + NOISE, "reproduced", ("helps", "")),
        (25 + NOISE, "not reproduced", ("harms", "")),
        (20, "not reproduced", ("unclear", NO_TRADE_CHANGED)),
        (19.99 + NOISE, "inconclusive", ("unclear", "")),
        (
            [15, 15, 15, np.nan, np.nan],
            "inconclusive",
            ("unclear", "Too few runs define the harm."),
        ),
    ],
)
def test_the_verdict_of_a_cell_means_the_same_at_every_size(harm, expected, outcome):
    finding = FINDINGS["seller-breaker"]
    runs = made_up(finding.uses, harm)
    assert verdict([finding.judge(runs)], finding.uses.is_cut("full")) == expected
    assert finding.outcome(runs) == outcome


def test_an_effect_that_would_pass_alone_is_unclear_among_so_many():
    pairing = FINDINGS["seller-breaker"].uses
    runs = made_up(pairing, 19.7 + NOISE)
    assert pairing.cells == len(FINDINGS)
    assert [each.outcome(runs)[0] for each in (replace(pairing, cells=1), pairing)] == [
        "helps",
        "unclear",
    ]


def test_a_manipulator_is_charged_only_with_what_it_adds_to_the_calm_day():
    finding = FINDINGS["spoofer-call"]
    pairing, runs = finding.uses, made_up(finding.uses, 15, calm=12)
    found = pairing.effect_on(runs, pairing.threat.harm)
    assert (found.baseline, found.change.value) == (10, -7)
    assert pairing.costs(runs)["spread"].value == pytest.approx(0.2)
    idle = made_up(pairing, 5, threat=10 + NOISE)
    assert finding.outcome(idle) == ("unclear", NO_THREAT)
    assert verdict([finding.judge(idle)], True) == "inconclusive"


def test_the_matrix_has_every_cell_and_is_drawn():
    outcomes = [made_up(each, 15 + NOISE, 11 + NOISE) for each in PAIRINGS]
    matrix, threats, costs, both, inapplicable = STUDY.exhibits
    cells = matrix.table(*outcomes)
    assert cells.height == len(THREATS) * len(rules.NAMES)
    assert cells.filter(outcome="helps").height == len(PAIRINGS) == both.table(*outcomes).height
    untried = cells.filter(outcome="not tried").select("threat", "rule", "reason")
    assert untried.equals(inapplicable.table())
    assert threats.table(*outcomes)["what the threat adds"].to_list() == ["10", "10"]
    assert "helps -5" in matrix.draw(cells).to_json()
    assert "spread +10%" in costs.draw(costs.table(*outcomes)).to_json()


def test_a_tax_that_changes_no_trade_does_not_help():
    card = ol.replicate("policies", size="quick", only=["ramper-tax"], **ALONE)
    (finding,) = card.to_json()["findings"]
    assert (finding["verdict"], finding["outcome"]) == ("not reproduced", "unclear")
    assert finding["reason"] == NO_TRADE_CHANGED


def test_the_page_has_every_cell_and_agrees_with_its_counts_and_a_fresh_run():
    page = (DOCS / "studies" / "policies.md").read_text("utf-8")
    counts = runpy.run_path(DOCS / "make_policy_page.py")["COUNTS"]
    rows = {
        rule: re.search(rf"^\| {name} \|(.*)\|$", page, re.MULTILINE)[1].split("|")
        for rule, name in rules.NAMES.items()
    }
    cells = {
        f"{threat.id}-{rule}": cell.strip(" *\N{DAGGER}")
        for rule, row in rows.items()
        for threat, cell in zip(THREATS, row, strict=True)
        if cell.strip()
    }
    assert cells.keys() == FINDINGS.keys()
    words = list(cells.values())
    assert counts.format(len(words), *map(words.count, ("helps", "harms", "unclear"))) in page
    fresh = ol.replicate("policies", only=["ramper-closing"], **ALONE).findings
    assert fresh["outcome"].to_list() == [cells["ramper-closing"]]


def test_in_a_users_market_sizes_follow_its_own(tmp_path):
    def card(size, **more):
        params = {"duration": "60s", "traders.noise.size": size, "traders.makers.size": size}
        only = ["seller-position", "spoofer-call"]
        return ol.replicate(
            "policies", size="quick", scenario=tiny(), params=params, only=only, **ALONE, **more
        )

    small, large = card(100, out=tmp_path / "small"), card(1000)
    sales = [dict(each.tables["values"].rows())["Large seller"] for each in (small, large)]
    sold = [int(re.search(r"quantity = (\d+)", sale)[1]) for sale in sales]
    assert sold[1] == pytest.approx(10 * sold[0], rel=0.05)
    assert "quantity = " in ol.load(tmp_path / "small").html()
    assert ol.repeat(tmp_path / "small", jobs=1).findings.equals(small.findings)


def test_a_spoofer_is_marked_idle_where_nobody_reads_the_book():
    params = {"duration": "30s", "measures.crash": False}
    options = {"scenario": "sandbox/calm", "params": params, "only": ["spoofer-position"]}
    card = ol.replicate("policies", size="quick", **options, **ALONE)
    assert card.findings.select("outcome", "reason").rows() == [("unclear", NO_THREAT)]


@pytest.mark.parametrize(
    ("study", "arguments", "message"),
    [
        ("liu2024", {"scenario": tiny()}, "only in its own markets"),
        ("policies", {"params": {"makers": 1}}, "give --scenario"),
        ("policies", {"scenario": tiny(traders={}, params={})}, "nothing to size threats by"),
        ("policies", {"scenario": tiny(), "only": ["mini-band"]}, "unknown finding"),
    ],
)
def test_a_market_that_cannot_be_used_is_refused(study, arguments, message):
    with pytest.raises(ValueError, match=message):
        ol.replicate(study, **arguments, **ALONE)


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


def test_a_seller_that_would_take_every_bid_is_made_smaller():
    params = {"duration": "3m", "measures.crash": False, "traders.investors.count": 0}
    params |= {"maker_limit": 2000, "informed": 1}
    options = {"scenario": "sandbox/calm", "params": params, "only": ["seller-tax"]}
    values = dict(
        ol.replicate("policies", size="quick", **options, **ALONE).tables["values"].rows()
    )
    volume = int(re.search(r"volume ([\d,]+),", values["Calm day"])[1].replace(",", ""))
    sold = int(re.search(r"quantity = (\d+)", values["Large seller"])[1])
    assert 0 < sold < 0.5 * 15 * volume / 30
