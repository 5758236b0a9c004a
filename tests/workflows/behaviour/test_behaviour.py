import json

import numpy as np
import polars as pl
import pytest
from browser import open_report
from small_markets import tiny
from toy_problem import BOWL, RANGES, Bowl

import orderlab as ol
from orderlab.cli import main
from orderlab.results.result import Result
from orderlab.workflows.behaviour import patterns
from orderlab.workflows.behaviour.clustering import cluster


@pytest.fixture(scope="module")
def grid():
    vary = {"x": [0.1, 0.3, 0.4, 0.6, 0.8, 0.95], "y": [10, 20, 40]}
    return ol.sweep(BOWL, vary, runs=4, params={"fragile": True}, metrics=["step", "cost"], jobs=1)


@pytest.fixture(scope="module")
def found():
    size = {"population": 20, "generations": 4, "runs": 1, "fresh_runs": 2, "jobs": 1}
    return ol.search(BOWL, RANGES, {"near": "min", "far": "min"}, method="genetic", **size)


def analyse(source, **options):
    return ol.behaviour(source, **{"paths": False, "clusters": 2} | options)


def test_failed_undefined_filtered_and_outlying_runs_are_told_apart(grid):
    result = analyse(grid, where="y < 40", outliers="x = 0.3 and y = 10")
    counts = dict(result.runs["status"].value_counts().rows())
    assert counts == {"failed": 12, "left out": 20, "undefined": 8, "outlier": 4, "typical": 28}
    assert result.clusters.select("cluster", "count").rows() == [
        ("C0", 12),
        ("C1", 16),
        ("outlier", 4),
        ("undefined", 8),
    ]
    assert result.clusters["step_mean"].round().to_list() == [0, 10, 0, 10]
    assert "Step goes most with x" in result.headline


@pytest.mark.parametrize("method", ["mixture", "kmeans", "affinity"])
def test_each_method_finds_three_plain_clusters(method):
    truth = np.repeat([0, 1, 2], 30)
    points = np.eye(3)[truth] + np.random.default_rng(1).normal(0, 0.03, (90, 3))
    labels = cluster(points, method, 3, 1)
    assert len(set(labels)) == len(set(zip(truth, labels, strict=True))) == 3
    assert not cluster(np.zeros((50, 2)), method, 3, 1).any()


def test_groups_and_their_overlap(grid):
    groups = {"high": "step > 5", "left": "abs(x - 0.45) < 0.2", "none": "cost > noise * 1000"}
    result = analyse(grid, groups=groups)
    assert result.groups.select("count", pl.col("x_mean").round(3)).rows() == [
        (24, 0.7),
        (36, 0.433),
        (0, None),
    ]
    assert result.tables["overlaps"]["overlap"].to_list() == [0.5, None, None]


def test_deciles_profiles_and_the_ratio_map():
    rows = pl.DataFrame({"k": np.arange(101.0), "b": np.arange(101.0) % 3}).with_columns(
        m=2 * pl.col("k")
    )
    assert patterns.deciles(rows, ["k"], ["m"]).row(0) == ("k", 10, 90, "m", 10, 190)
    profile = patterns.profiles(rows, ["k", "b"], ["m"], "b")
    assert (profile.filter(key="k")["mean"] == 2 * profile.filter(key="k")["at"]).all()
    assert profile.filter(key="k").group_by("band").agg(pl.sum("runs")).sort("band").rows() == [
        ("0", 34),
        ("1", 34),
        ("2", 33),
        ("all", 101),
    ]
    x, y = pl.Series([0.1, 0.4, 4.9, 5.0, np.inf]), pl.Series([1.0, 1.2, 0.0, 1.0, 1.0])
    cells = patterns.ratio_map(rows.head(5), x, y, ["m"])
    assert cells.rows() == [(0.25, 1.25, "m", 1, 2), (4.75, 0.25, "m", 4, 1)]


def test_a_search_is_followed_by_generation_and_correlated_in_its_first(found):
    result = analyse(found, outliers="false")
    first = found.runs.filter(generation=0)
    correlation = result.correlations.filter(first="near", second="far")["correlation"].item()
    assert correlation == pytest.approx(np.corrcoef(first["near"], first["far"])[0, 1])
    last = result.tables["generations"].filter(name="y", generation=3)["mean"].item()
    assert last == pytest.approx(found.population.filter(generation=3)["y"].mean())
    assert result.tables["components"]["variance_share"].sum() == pytest.approx(1)


def test_pooling_fills_in_what_each_source_held_still():
    sweeps = [
        ol.sweep(BOWL, vary, runs=2, metrics=["near"], jobs=1)
        for vary in ({"x": [0.1, 0.9]}, {"y": [1, 2], "wait": ["500ms"]})
    ]
    settings = analyse(sweeps).runs.select("x", "y", "wait").unique(maintain_order=True)
    assert settings.rows() == [(0.1, 50, 1), (0.9, 50, 1), (0.5, 1, 0.5), (0.5, 2, 0.5)]


def test_a_typical_path_is_that_of_a_run_in_its_cluster():
    vary = {"makers": [1, 5], "traders.noise.latency": [{"order": "1s"}, "0s"]}
    sweep = ol.sweep(tiny(), vary, runs=5, metrics=["volume", "trades"], jobs=1)
    result = analyse(sweep, paths=True, where="makers = 5 and \"traders.noise.latency\" <> '0s'")
    path = result.tables["paths"].filter(cluster="C0")["mid"].to_list()
    params = {"makers": 5, "traders.noise.latency": {"order": "1s"}, "sample": "100ms"}
    seeds = result.runs.filter(cluster="C0")["seed"]
    assert path in [ol.run(tiny(), seed, params=params).quotes["mid"].to_list() for seed in seeds]


def test_plug_ins_are_not_loaded_unasked(grid):
    assert "needs the plug-in" in analyse(grid, paths=True).notes[-1]
    assert "paths" in analyse(grid, paths=True, plugins=[Bowl]).tables


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"metrics": ["cots"]}, "did you mean 'cost'"),
        ({"where": "cots > 1"}, "did you mean 'cost'"),
        ({"where": "cost > 1 2"}, "write it like"),
        ({"where": "cost + 1"}, "not true or false"),
        ({"where": "cost > 100"}, "no run is left"),
        ({"groups": ["x > 1"]}, "dict of names"),
        ({"ratios": ["x / y"]}, "two ratios"),
        ({"ratios": ["x / y", "x > y"]}, "not a number"),
        ({"log": ["step"]}, "no logarithm"),
        ({"bands": "noise"}, "unknown varied key"),
        ({"clustering": "k-means"}, "did you mean 'kmeans'"),
        ({"clusters": 0}, "clusters is 0"),
    ],
)
def test_bad_input(grid, options, message):
    with pytest.raises(ol.InputError, match=message):
        analyse(grid, **options)


def test_the_command_and_its_report(found, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(Result, "html", lambda self: "")
        found.save("found")
    words = [
        "behaviour",
        "found",
        "--group",
        "<b>low=y <= 50",
        "--ratio",
        "y / 20",
        "--ratio",
        "x * 4",
    ]
    assert main([*words, "--bands", "y", "--clusters", "3", "--out", "kinds", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["groups"][0]["count"] == found.runs.filter(pl.col("y") <= 50).height
    assert ol.load("kinds").clusters.to_dicts() == answer["clusters"]
    assert main(["behaviour", "kinds"]) == 2
    assert "give a sweep or a search" in capsys.readouterr().err
    with open_report("kinds/report.html") as page:
        assert "<b>low" in page.inner_text("body")
