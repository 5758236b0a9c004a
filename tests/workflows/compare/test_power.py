import json

import pytest
from scipy import stats
from small_markets import save, tiny

import orderlab as ol
from orderlab.cli import main

SHORT = tiny(duration="5s")


def compared(variant, **options):
    return ol.compare(SHORT, variant, **{"runs": 30, "metrics": ["volume"], "jobs": 1} | options)


@pytest.mark.parametrize("paired", [True, False])
def test_rank_tests_agree_with_scipy(paired):
    result = compared({"rate": 1.3}, test="ranks", paired=paired)
    before, after = (each["volume"].to_numpy() for each in result.runs.partition_by("variant"))
    expected = (
        stats.wilcoxon(after, before, correction=True, method="asymptotic")
        if paired
        else stats.mannwhitneyu(after, before)
    )
    assert result.effects["p_value"].item() == pytest.approx(expected.pvalue)


def test_alpha_decides_what_is_significant():
    p_value = compared({"rate": 1.3}).effects["p_value"].item()
    found = [
        compared({"rate": 1.3}, alpha=k * p_value).effects["significant"].item() for k in (0.9, 1.1)
    ]
    assert found == [False, True]


def test_power_grows_with_the_runs_and_is_stored(tmp_path, capsys):
    words = ["compare", str(save(SHORT, tmp_path / "short.toml")), "--with", "rate=1.3", "--ranks"]
    words += ["--power", "200", "--power", "5", "--metric", "volume", "--jobs", "1", "--json"]
    assert main([*words, "--out", str(tmp_path / "out")]) == 0
    few, many = rows = json.loads(capsys.readouterr().out)["power"]
    assert (few["runs"], many["runs"]) == (5, 200)
    assert few["power"] < 0.2 < 0.9 < many["power"]
    assert ol.load(tmp_path / "out").power.to_dicts() == rows
    assert "power (95% interval)" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_metric_that_the_baseline_lacks_has_an_interval_and_no_power():
    result = compared({"traders.ramper.kind": "ramper"}, metrics=["ramper.cost"], power=10, runs=5)
    assert " to " in result.headline
    assert "which the baseline lacks" in result.headline
    assert result.power["power"].to_list() == [None]
    assert result.brief()[1].row(0)[-1] == "undefined"


def test_bad_settings_leave_no_folder(tmp_path):
    for bad in ({"power": 1}, {"power": "10"}, {"alpha": 0}, {"test": "t"}):
        with pytest.raises(ol.InputError):
            compared({"rate": 2}, out=tmp_path / "out", **bad)
    assert not (tmp_path / "out").exists()
    with pytest.raises(ol.InputError, match="--power"):
        _ = compared({"rate": 2}, runs=2).power
