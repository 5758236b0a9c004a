import contextlib
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from small_markets import save, tiny

import orderlab as ol
from orderlab.scenario.document import leaves
from orderlab.scenario.files import shipped_scenarios
from orderlab.scenario.scenario import load_scenario
from orderlab.scenario.writing import commented_toml


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"sel_rate": 0}, "did you mean 'sell_rate'"),
        ({"traders.seller.rat": 1}, "traders.seller.rat: unknown key 'rat'; did you mean 'rate'"),
        ({"traders.seler.rate": 1}, "did you mean 'seller'"),
        ({"traders.noise.kind": "nose"}, "did you mean 'noise'"),
        ({"traders.noise.venue": "mian"}, "did you mean 'main'"),
        ({"traders.noise.latency": 5}, "not a time with a unit"),
        ({"traders.noise.latency.dat": "1s"}, "did you mean 'data'"),
        ({"duration": 60}, 'duration: 60 is not a time with a unit; write it like "60s"'),
        ({"duration": "-1s"}, "negative"),
        ({"duration": "5 fortnights"}, "unknown unit"),
        ({"makers": -1}, r"makers \(used by traders.makers.count\): .* greater than or equal to 0"),
        ({"makers": 2.5}, "integer"),
        ({"makers": True}, "not true or false"),
        ({"sell_rate": float("nan")}, "finite"),
        ({"venues.main.tick": 0}, "greater than 0"),
        ({"makers": 10**7}, "over 1,000,000"),
        ({"step": "1ns"}, "steps; shorten"),
        ({"traders.fundamental.interval": "1ns"}, "interval: .* over 10,000,000,000 times"),
        ({"measures.crash.interval": "1ns"}, "interval: .* over 10,000,000,000 times"),
        ({"traders.makers.position": 2**63}, "position: .* beyond 4e18"),
        ({"calibration.fixed.a": float("nan")}, "fixed.a: .* finite"),
        ({"params": 1, "params.makers": 2}, "expected a table of knobs"),
        ({"traders.noise.rate": {"distribution": "normal", "mean": 1}}, "needs sd"),
        ({"prices.file": "absent.csv"}, "cannot read .*absent.csv"),
    ],
)
def test_bad_settings_name_the_key_and_the_remedy(params, message):
    with pytest.raises(ol.InputError, match=f"gao2024/crash: .*{message}"):
        load_scenario("gao2024/crash", params)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("duration = 9h", "line 1"),
        ("duration = \u201c9h\u201d", "straight quotes"),
        ('extends = "bad.toml"', "leads back to itself"),
        ('extends = "gao2024/crsh"', "did you mean 'gao2024/crash'"),
        ('duraton = "1h"', "did you mean 'duration'"),
        ('duration = "1h"\n[params]\nidle = 1', "would have no effect"),
        ("a = " + "[" * 5000 + "]" * 5000, "nested"),
        ("#" * 3_000_000, "over 2,000,000 bytes"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_files_name_the_file_and_the_cause(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text, encoding="utf-8")
    with pytest.raises(ol.InputError, match=f"bad.toml.*{message}"):
        load_scenario(tmp_path / "bad.toml")


def test_a_missing_file_is_named():
    with pytest.raises(ol.InputError, match=r"no scenario file absent\.toml"):
        load_scenario("absent.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = 'description = "Café"\r\nduration = "1h"\r\n'
    (tmp_path / "saved.toml").write_bytes(text.encode(encoding))
    scenario = load_scenario(tmp_path / "saved.toml")
    assert (scenario.description, scenario.duration) == ("Café", ol.hours(1))


def test_no_break_spaces_and_capitals_read_as_a_clean_file_does(tmp_path):
    text = 'description\xa0=\xa0"a\xa0b"\nstep = "1s"\n\xa0venues.main.intake = "Step"\n'
    (tmp_path / "pasted.toml").write_text(text, encoding="utf-8")
    scenario = load_scenario(tmp_path / "pasted.toml")
    assert (scenario.description, scenario.plan.venues["main"].spec.intake) == ("a\xa0b", "step")


def test_a_child_changes_removes_and_adds(tmp_path):
    save(tiny(), tmp_path / "parent.toml")
    child = {
        "extends": "parent.toml",
        "params": {"rate": 2.0},
        "traders": {"makers": False, "spikers": {"kind": "spiking"}},
    }
    scenario = load_scenario(save(child, tmp_path / "child.toml"), {"duration": "50 steps"})
    assert list(scenario.plan.groups) == ["noise", "spikers"]
    assert scenario.resolved["traders"]["noise"]["rate"] == 2.0
    assert scenario.duration == ol.seconds(5)


def test_any_name_works_for_a_group():
    name = "a.b <é>"
    scenario = tiny(params={}, traders={name: {"kind": "market_maker"}})
    assert (
        ol.run(scenario, params={f"traders.{name}.count": 3}).accounts["group"].to_list()
        == [name] * 3
    )


def test_distributions_are_drawn_for_each_trader_or_once_for_the_group():
    def delays(seed, **more):
        law = {"distribution": "normal", "mean": "50ms", "sd": "5ms", **more}
        scenario = load_scenario(tiny(), {"makers": 400, "traders.makers.latency": law})
        return [maker.latency.order for maker in scenario.build(seed).groups["makers"]]

    assert np.mean(delays(1)) == pytest.approx(50e6, rel=0.02)
    assert np.std(delays(1)) == pytest.approx(5e6, rel=0.1)
    assert delays(1) == delays(1) != delays(2)
    assert len(set(delays(1, per="group"))) == 1
    assert set(delays(1, round="10ms", min="50ms", max="60ms")) == {50e6, 60e6}


@pytest.mark.parametrize("name", shipped_scenarios())
def test_an_editable_copy_is_the_same_scenario(name):
    scenario = load_scenario(name)
    assert load_scenario(tomllib.loads(commented_toml(scenario))).resolved == scenario.resolved


_CRASH = load_scenario("gao2024/crash", {"duration": "3s", "traders.seller.start": "1s"})
_PATHS = sorted(
    {
        ".".join(path.split(".")[:depth])
        for path, _ in leaves(_CRASH.document)
        for depth in (1, 2, 3)
    }
)
_WORDS = [
    "kind",
    "distribution",
    "normal",
    "choice",
    "mean",
    "sd",
    "values",
    "$makers",
    "1s",
    "9:00",
]
_TEXTS = st.sampled_from(_WORDS) | st.text(max_size=4)
_VALUES = st.recursive(
    st.sampled_from([0, 1, -1, 2**64, 10**400, True, False, None]) | st.floats() | _TEXTS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(_TEXTS, inner, max_size=3),
    max_leaves=4,
)


@settings(max_examples=300)
@given(st.sampled_from(_PATHS), _VALUES)
def test_any_value_at_any_key_runs_or_is_refused(path, value):
    with contextlib.suppress(ol.InputError):
        simulation = ol.Simulation.from_scenario(_CRASH, params={path: value}, record="metrics")
        assert "volume" in simulation.run("2s").metrics
