"""A comparison says what differs between its sides, and what it could not see."""

import json
import warnings
from html import unescape

import numpy as np
import pytest
from small_markets import save, tiny

import orderlab as ol
from orderlab.cli import main
from orderlab.lab.sample import Sample
from orderlab.params import Metric
from orderlab.scenario.files import shipped_scenarios
from orderlab.scenario.scenario import load_scenario
from orderlab.scenario.short_times import step_notes
from orderlab.workflows.compare.effects import effects_frame

STEPPED = tiny(venues={"main": {"tick": 0.25, "intake": "step"}})
RULES = "venues.main.safeguards"
QUICK = {"runs": 4, "jobs": 1}


def said(result, *words):
    return any(all(word in note for word in words) for note in result.notes)


class Clockwork(ol.Trader):
    """Trades with itself, and draws no random number."""

    def __init__(self, size: int = 1):
        self.size = size

    def on_wake(self):
        self.limit(ol.SELL, 100, self.size)
        self.market(ol.BUY, self.size)
        self.wake_in(ol.seconds(1))


CLOCKWORK = {"duration": "5s", "params": {"size": 1}}
CLOCKWORK["traders"] = {"it": {"kind": Clockwork, "size": "$size"}}


@pytest.mark.parametrize(
    ("key", "short", "whole"),
    [
        ("traders.makers.latency", "1us", "100ms"),
        ("traders.makers.latency", "150ms", "200ms"),
        ("traders.makers.latency.order", "2ms", "100ms"),
        (f"{RULES}.speed_bump.delay", "350us", "100ms"),
        (f"{RULES}.minimum_resting_time.time", "250ms", "300ms"),
    ],
)
def test_a_time_between_steps_is_said_to_be_what_it_really_becomes(key, short, whole):
    blurred, exact = (ol.run(STEPPED, params={key: time}) for time in (short, whole))
    assert blurred.trades.equals(exact.trades)
    assert said(blurred, f"{key} is {short}", f"in effect it is {whole}")
    assert not said(exact, "step")


@pytest.mark.parametrize(
    "change",
    [
        {f"{RULES}.speed_bump": True},
        {"venues.main.mechanism": {"kind": "call", "interval": "1ms"}},
        {"traders.makers.latency": {"distribution": "uniform", "low": "1ms", "high": "9ms"}},
    ],
)
def test_a_short_time_is_told_in_the_terminal_the_page_and_the_notes(change, tmp_path, capsys):
    result = ol.compare(STEPPED, change, **QUICK, out=tmp_path / "out")
    (note,) = (each for each in result.notes if "in effect it is 100ms" in each)
    assert note in unescape(result.html())
    assert main(["compare", str(tmp_path / "out"), "--jobs", "1", "--out", f"{tmp_path}/2"]) == 0
    assert note in capsys.readouterr().err


def test_other_experiments_and_traders_added_by_hand_tell_of_short_times():
    key = "traders.makers.latency"
    swept = ol.sweep(STEPPED, {key: ["1us", "1ms", "100ms", "1s"]}, **QUICK)
    assert said(swept, "is 1us or 1ms, but")
    assert said(swept, f"{key}=1us and {key}=1ms are the same")
    settings = {"quantity": 100, "latency": "5ms"}
    assert said(ol.appraise("twap", STEPPED, settings=settings, **QUICK), "latency is 5ms")
    simulation = ol.Simulation.from_scenario(STEPPED)
    with pytest.warns(ol.OrderlabWarning, match="latency of Trader is 2ms"):
        simulation.add(ol.Trader(), latency="2ms")
    assert said(simulation.run(), "in effect it is 100ms")


def test_only_a_market_that_steps_blurs_a_time():
    assert said(ol.run(tiny(), params={"traders.makers.latency": "2ms"}), "who comes first")
    assert not ol.run(CLOCKWORK | {"step": "1s"}, params={"traders.it.latency": "2ms"}).notes
    assert step_notes(load_scenario(name).plan for name in shipped_scenarios()) == []


class Refusing(ol.Safeguard):
    def __init__(self, most: int):
        self.most = most

    def objection(self, order):
        return "too large" if order.qty > self.most else None


class Vetoing(Refusing):
    objection = ol.Safeguard.objection

    def fill_objection(self, order, price):
        return "too dear" if price > self.most else None


class Evicting(ol.Safeguard):
    def __init__(self, most: int):
        self.most = most

    def on_order(self, order):
        self.evict([order] * (order.qty > self.most), "too large")


@pytest.mark.parametrize(
    ("kind", "key", "idle", "busy"),
    [
        ("circuit_breaker", "move", 2, 0.001),
        ("price_band", "width", 2, 0.001),
        ("speed_bump", "delay", "0s", "1s"),
        ("minimum_resting_time", "time", "0s", "10s"),
        ("transaction_tax", "rate", 0, 0.01),
        *((kind, "most", 10**6, 1) for kind in (Refusing, Vetoing, Evicting)),
    ],
)
def test_a_rule_that_never_acted_is_said_not_to_have(kind, key, idle, busy):
    variants = [{f"{RULES}.rule": {"kind": kind, key: value}} for value in (idle, busy)]
    result = ol.compare(tiny(), variants, labels=["Idle", "Busy"], **QUICK)
    assert said(result, "rule never acted in the 4 runs of Idle:")
    assert said(result, "baseline and Idle are the same")
    assert [said(ol.run(tiny(), params=each), "never acted") for each in variants] == [True, False]


def test_a_bump_for_all_has_acted_and_an_appraisal_tells_of_an_idle_rule():
    bump = {f"{RULES}.speed_bump": {"delay": "1s", "applies_to": "all"}}
    assert ol.run(tiny(), params=bump).metrics["speed_bump.ever_acted"] == 1
    idle = {f"{RULES}.circuit_breaker.move": 2}
    found = ol.appraise("twap", tiny(), settings={"quantity": 100}, params=idle, **QUICK)
    (note,) = (each for each in found.notes if "never acted" in each)
    assert "The rule circuit_breaker never acted" in note


@pytest.mark.parametrize("options", [{}, {"paired": False}, {"test": "ranks"}])
def test_runs_that_are_all_alike_are_one_observation(options):
    result = ol.compare(CLOCKWORK, {"size": 2}, metrics=["volume"], power=9, **options, **QUICK)
    row = result.effects.row(0, named=True)
    assert (row["difference"], row["significant"]) == (5, False)
    assert {row[key] for key in ("low", "high", "p_value", "p_adjusted")} == {None}
    assert result.power["power"].to_list() == [None]
    assert "from 5 to 10 in the one run" in result.headline
    assert said(result, "one observation", "other days")
    assert "one observation" in result.html()


def test_sweeps_and_searches_of_alike_runs_give_no_interval():
    swept = ol.sweep(CLOCKWORK, {"size": [1, 2]}, **QUICK)
    assert swept.summary.select("volume_mean", "volume_mean_low").rows() == [(5, None), (10, None)]
    small = {"population": 4, "generations": 2, "fresh_runs": 3, "jobs": 1}
    found = ol.search(CLOCKWORK, {"size": (1, 9)}, {"volume": "max"}, **small)
    assert "fresh seeds" not in found.headline
    assert found.winners["volume_mean_low"].count() == 0
    assert said(swept, "one observation") and said(found, "one observation")
    assert not said(ol.sweep(tiny(), **QUICK), "one observation")


def test_the_differences_between_the_sides_are_listed(tmp_path, capsys):
    breaker = f"{RULES}.circuit_breaker"
    market = str(save(tiny(), tmp_path / "tiny.toml"))
    words = ["compare", market, "--with", f"{breaker}.move=2", "--runs", "2", "--jobs", "1"]
    assert main([*words, "--out", str(tmp_path / "a")]) == 0
    assert "circuit_breaker, move=2 (200%), window=5m" in capsys.readouterr().out
    assert "What differs" in (tmp_path / "a/report.html").read_text("utf-8")
    assert main([*words, "--set", f"{breaker}.pause=1s", "--json", "--out", f"{tmp_path}/b"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [list(row.values())[1:] for row in found["differences"]] == [
        [f"{breaker}.move", "0.05 (5%)", "2 (200%)"]
    ]
    assert any("baseline has the rule" in note for note in found["notes"])


def test_a_variant_that_only_restates_the_baseline_is_said_to():
    given = {f"{RULES}.speed_bump": True, "duration": "20s"}
    restated = {f"{RULES}.speed_bump": {"delay": "0.35ms"}, "duration": "200 steps"}
    result = ol.compare(tiny(), restated, params=given, **QUICK)
    assert result.differences.is_empty()
    assert said(result, "same settings as the baseline")


def test_a_variant_that_is_another_market_lists_all_that_differs(tmp_path):
    other = tiny(duration="10s", params={"rate": 1.0, "makers": 0})
    other["traders"]["noise"]["latency"] = "1s"
    result = ol.compare(tiny(), save(other, tmp_path / "other.toml"), **QUICK)
    keys = ["duration", "traders.noise.latency", "traders.makers"]
    assert result.differences["key"].to_list() == keys
    assert said(result, "differs from the baseline in 3 settings")


def samples(**sides):
    return {
        name: Sample(np.arange(len(next(iter(values.values())))), values)
        for name, values in sides.items()
    }


def test_percentages_differ_by_points_and_by_a_share():
    noise = np.array([-1, 1, -2, 2]) / 1000
    both = samples(a={"fall": 0.068 + noise}, b={"fall": 0.033 - noise})
    row = effects_frame(both, ["fall"], True, {"fall": Metric("", "fraction")}).row(0, named=True)
    assert row["relative_change"] == pytest.approx(-35 / 68)
    assert row["sentence"] == "lowers fall from 6.8% to 3.3% (by 3.5 points, or 51% of its level)"
    measured = tiny(measures={"mispricing": {}})
    result = ol.compare(measured, {"rate": 4.0}, metrics=["largest_mispricing"], **QUICK)
    assert "points" in result.brief()[0]["difference (95% interval)"][0]


@pytest.mark.parametrize(("paired", "alpha"), [(True, 0.05), (False, 0.05), (True, 0.2)])
def test_an_interval_is_clear_of_zero_just_when_the_verdict_says_so(paired, alpha):
    rng, names, overturned = np.random.default_rng(1), list("abcdef"), 0
    for _ in range(20):
        before, after = ({name: rng.normal(mean, size=10) for name in names} for mean in (0, 1))
        effects = effects_frame(samples(a=before, b=after), names, paired, {}, alpha=alpha)
        assert ((effects["low"] > 0) | (effects["high"] < 0)).equals(effects["significant"])
        overturned += effects["sentence"].str.contains("number of tests").sum()
    assert overturned


class Recovering(ol.Trader):
    def __init__(self, chance: float = 1.0):
        self.chance = chance

    def metrics(self):
        draw = self.rng.random()
        return {"recovery": draw if draw < self.chance else None}


def test_runs_left_out_are_counted_for_each_side():
    with warnings.catch_warnings(action="error"):
        result = ol.compare(
            tiny(),
            {"traders.it.chance": 0.7},
            params={"traders.it.kind": Recovering},
            labels=["Rule"],
            metrics=["it.recovery"],
            runs=20,
            jobs=1,
        )
    lost = result.runs["it.recovery"].null_count()
    assert lost > 0
    assert said(result, f"0 of 20 runs of baseline and {lost} of 20 runs of Rule")
    assert f"only {20 - lost} of 20 pairs" in result.headline
