import numpy as np
import pytest
from scipy import stats
from small_markets import tiny

import orderlab as ol
from orderlab.lab.store import Store

VARY = {"rate": [0.5, 2.0], "makers": [1, 3]}


class Fragile(ol.Trader):
    def on_wake(self):
        if self.rng.chance(0.3):
            raise RuntimeError("broke")


class Formula(ol.Trader):
    def __init__(self, a: float = 0, b: float = 0, c: float = 0):
        self.height = a + 2 * b

    def metrics(self):
        return {"height": self.height}


def test_each_row_is_the_run_of_its_seed():
    sweep = ol.sweep(tiny(), VARY, runs=3, jobs=1)
    assert sweep.runs.columns[:3] == ["rate", "makers", "seed"]
    assert (sweep.runs.height, sweep.runs["seed"].n_unique(), sweep.summary.height) == (12, 3, 4)
    row = sweep.runs.row(-1, named=True)
    metrics = ol.run(tiny(), row["seed"], params={"rate": 2.0, "makers": 3}).metrics
    assert {name: row[name] for name in metrics} == metrics


def test_the_summary_agrees_with_scipy():
    sweep = ol.sweep(tiny(), {}, runs=50, jobs=1)
    volumes, row = sweep.runs["volume"].to_numpy(), sweep.summary.row(0, named=True)
    interval = stats.ttest_1samp(volumes, 0).confidence_interval()
    assert (row["volume_mean_low"], row["volume_mean_high"]) == pytest.approx(tuple(interval))
    assert row["volume_median_low"] <= row["volume_median"] == np.median(volumes)


def test_a_run_that_raises_is_recorded_and_the_rest_go_on():
    sweep = ol.sweep(tiny(), params={"traders.f.kind": Fragile}, runs=30, jobs=1)
    failed = sweep.runs.drop_nulls("error")
    assert 0 < failed.height == sweep.summary["failed"].item() == sweep.runs["volume"].null_count()
    assert "RuntimeError: broke" in failed["error"][0]
    assert f"Seed {failed['seed'][0]}" in sweep.notes[0]


@pytest.mark.parametrize("design", ["sobol", "lhs"])
def test_a_design_finds_each_keys_share_of_the_variance(design):
    ranges = {f"traders.f.{key}": (0.0, 1.0) for key in "abc"}
    scenario = {"duration": "1s", "traders": {"f": {"kind": Formula}}}
    points = {"sobol": 64, "lhs": 512}[design]
    sweep = ol.sweep(
        scenario, ranges=ranges, design=design, points=points, metrics=["f.height"], jobs=1
    )
    first = sweep.sensitivity.filter(index="first order")
    assert first["estimate"].to_list() == pytest.approx([0.2, 0.8, 0], abs=0.07)


def test_more_runs_or_values_add_only_the_new_ones(tmp_path):
    ol.sweep(tiny(), {"makers": [1]}, runs=4, jobs=1, out=tmp_path)
    more = ol.sweep(tiny(), {"makers": [1, 2]}, runs=6, jobs=1, out=tmp_path)
    assert (more.manifest["runs_reused"], more.manifest["runs_made"]) == (4, 8)
    fresh = ol.sweep(tiny(), {"makers": [1, 2]}, runs=6, jobs=1)
    assert ol.load(tmp_path).runs.equals(fresh.runs)


@pytest.mark.parametrize("changed", ["scenario", "prices", "plugin", "seed"])
def test_a_change_is_never_mixed_with_old_results(tmp_path, changed):
    def sweep(new=""):
        plugin, prices = tmp_path / "mine.py", tmp_path / "prices.csv"
        plugin.write_text(f"import orderlab\nclass Mine(orderlab.Trader): n = {new == 'plugin'}")
        last = 1105.5 if new == "prices" else 1101
        prices.write_text(f"time,price\n2010-05-06 08:00:00,1100\n2010-05-06 08:00:03,{last}\n")
        params = {"duration": "5s", "makers": 2 + (new == "scenario"), "traders.m.kind": "Mine"}
        options = {"prices": prices, "plugins": plugin, "out": tmp_path / "out", "jobs": 1}
        return ol.sweep("gao2024/crash", params=params, runs=2, seed=1 + (new == "seed"), **options)

    first = sweep()
    with pytest.raises(ol.InputError, match="changed; choose another --out"):
        sweep(changed)
    assert ol.load(tmp_path / "out").runs.equals(first.runs)


def test_a_notebook_class_that_is_redefined_is_not_mixed_either(tmp_path):
    def sweep(size):
        class Mine(ol.Trader):
            def on_wake(self):
                self.limit(ol.BUY, 1, size)

        return ol.sweep(tiny(), params={"traders.m.kind": Mine}, runs=2, jobs=1, out=tmp_path)

    sweep(1)
    assert sweep(1).manifest["runs_made"] == 0
    with pytest.raises(ol.InputError, match="changed"):
        sweep(2)


def test_a_full_disk_is_explained_and_finished_runs_stay_readable(tmp_path, monkeypatch):
    open_store = Store.__init__

    def open_small_store(store, *arguments, **options):
        open_store(store, *arguments, **options)
        store.connection.execute("PRAGMA max_page_count = 5")

    with monkeypatch.context() as patch:
        patch.setattr(Store, "__init__", open_small_store)
        with pytest.raises(ol.InputError, match=r"disk is full.*free some space"):
            ol.sweep(tiny(), runs=1000, jobs=1, out=tmp_path)
    kept = ol.load(tmp_path).runs.height
    assert 0 < kept < 1000
    assert ol.sweep(tiny(), runs=1000, jobs=1, out=tmp_path).manifest["runs_reused"] == kept


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {"rat": [1]}}, "did you mean 'rate'"),
        ({"vary": {"rate": []}}, "no values"),
        ({"vary": {"rate": 1}}, "should be a list"),
        ({"vary": {"makers": [1, -1]}}, "greater than or equal to 0"),
        ({"vary": {"rate": range(1000), "makers": range(1000)}}, "over 100,000"),
        ({"ranges": {"rate": (2, 1)}}, "lower end first"),
        ({"ranges": {"rate": (1, 2)}, "points": 10}, "power of two"),
        ({"runs": 0}, "whole number from 1"),
        ({"runs": 10**9}, "over 10,000,000"),
        ({"jobs": 0}, "whole number from 1"),
        (
            {"params": {"traders.noise.kind": "mispricing", "fundamentals.value": False}},
            "every run failed",
        ),
    ],
)
def test_bad_input_is_refused_and_leaves_no_folder(tmp_path, options, message):
    with pytest.raises(ol.InputError, match=message):
        ol.sweep(tiny(), **{"jobs": 1, "out": tmp_path / "out"} | options)
    assert not (tmp_path / "out").exists()
