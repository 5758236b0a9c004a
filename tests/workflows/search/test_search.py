import json

import numpy as np
import polars as pl
import pytest
from toy_problem import BOWL, RANGES

import orderlab as ol
from orderlab.cli import main
from orderlab.results.result import Result
from orderlab.workflows.search import evolution
from orderlab.workflows.search.objectives import front, places


@pytest.fixture(autouse=True)
def _without_reports(monkeypatch):
    monkeypatch.setattr(Result, "html", lambda self: "")


def search(objectives=None, ranges=RANGES, **options):
    small = {"population": 8, "generations": 3, "runs": 1, "fresh_runs": 4, "jobs": 1}
    return ol.search(BOWL, ranges, objectives or {"cost": "min"}, **small | options)


@pytest.mark.parametrize("method", ["nsga2", "genetic", "genetic-text"])
def test_it_finds_the_optimum_of_a_noisy_problem(method):
    found = search(method=method, population=20, generations=15, runs=2, fresh_runs=20)
    assert found.best["x"] == pytest.approx(0.7, abs=0.07)
    assert found.best["y"] == pytest.approx(30, abs=7)
    cost = found.population.group_by("generation").agg(pl.mean("cost_mean")).sort("generation")
    assert cost["cost_mean"][-1] < cost["cost_mean"][0] / 5
    assert found.runs["x"].is_between(0, 1).all()
    assert found.runs.height == 2 * found.candidates.height == found.runs["seed"].n_unique()


def test_fresh_seeds_take_the_luck_out_of_the_winners():
    found = search(
        {"step": "max"}, {"x": (0.0, 0.4)}, params={"noise": 1}, population=40, fresh_runs=50
    )
    assert found.winners["step_searched"].min() > 1
    assert found.winners["step_mean"].abs().max() < 0.5
    assert not set(found.runs["seed"]) & set(found.tables["fresh_runs"]["seed"])


def test_a_target_and_a_range_of_times():
    found = search({"seconds": 3}, {"wait": ("1s", "10s")}, generations=8)
    assert found.winners["seconds_mean"][0] == pytest.approx(3, abs=0.15)
    assert ol.run(BOWL, params=found.best).metrics["seconds"] == found.winners["seconds_mean"][0]
    assert found.plot("key-wait").to_dict(validate=False)


def test_nsga2_finds_the_trade_off():
    found = search({"near": "min", "far": "min"}, population=20, generations=15)
    assert found.front["y"].median() <= 3
    assert found.winners["x"].min() < 0.1 < 0.9 < found.winners["x"].max()
    assert found.best["x"] != found.winners["x"].min()
    assert found.plot("front").to_dict(validate=False)


def test_only_an_open_ended_search_leaves_its_range():
    options = {"method": "genetic-text", "population": 20, "generations": 12}
    bounded, free = (search({"near": "max"}, open_ended=o, **options) for o in (False, True))
    assert bounded.runs["y"].max() <= 100 < free.runs["y"].max()


def test_the_two_rankings_and_the_front():
    costs = np.array([[0, 9, 9], [1, 1, 1], [1, 2, 0], [-5, 0, 0], [2, 2, 2]], float)
    missing = np.array([0, 0, 0, 0.5, 0])
    assert places(costs, missing, "ordered").tolist() == [0, 1, 2, 4, 3]
    assert places(costs, missing, "rank-sum").tolist() == [1, 0, 0, 3, 2]
    assert front(costs, missing).tolist() == [0, 1, 2]


@pytest.mark.parametrize("method", ["nsga2", "genetic"])
def test_it_survives_runs_that_fail_or_have_no_value(method):
    ranges = {"x": (0.0, 1.0), "y": (0, 3)}
    found = search(
        ranges=ranges, params={"fragile": True}, method=method, population=30, generations=6
    )
    errors = " ".join(found.runs["error"].drop_nulls())
    assert "it broke" in errors and "y cannot be 0" in errors
    assert found.winners["missing"].max() == 0
    assert found.best["x"] == pytest.approx(0.7, abs=0.15)
    assert "failed" in found.notes[0] and "cost is undefined" in found.notes[1]


def test_a_generation_may_fail_entirely_and_a_setting_may_be_refused():
    ranges = {"x": (0.0, 0.3), "traders.none.count": (-2, 2)}
    market = BOWL | {"traders": {"none": {"kind": "opening_book", "orders": 0}}}
    options = {"method": "genetic", "population": 4, "generations": 40, "runs": 1, "jobs": 1}
    found = ol.search(market, ranges, {"near": "min"}, params={"fragile": True}, **options)
    failed = found.runs.group_by("generation").agg(pl.col("error").is_not_null().all())
    assert failed["error"].any()
    assert found.best["x"] >= 0.2 and found.best["traders.none.count"] >= 0


def test_an_objective_that_never_has_a_value():
    found = search(ranges={"x": (0.91, 1.0)}, params={"fragile": True})
    assert "not even the best gave cost a value" in found.headline
    assert found.blocks()


def test_one_seed_gives_one_result_on_any_number_of_workers():
    def crash(**options):
        short = {"duration": "100s", "traders.seller.start": "20s", "measures.crash.start": "10s"}
        ranges = {"sell_rate": (0.0, 5.0), "makers": (1, 20)}
        size = {"population": 6, "generations": 3, "runs": 1, "fresh_runs": 2}
        return ol.search(
            "gao2024/crash", ranges, {"crash_amplitude": "max"}, params=short, **size, **options
        )

    one, two = crash(jobs=1), crash(jobs=2)
    assert all(table.equals(two.tables[name]) for name, table in one.tables.items())
    assert one.winners["crash_amplitude_searched"].max() > one.runs["crash_amplitude"].median()
    assert crash(jobs=1, seed=2).best != one.best


def test_it_resumes_and_can_be_carried_on(tmp_path, monkeypatch):
    whole, real = search(generations=5), evolution._measure

    def interrupted(lab, base, history, *rest):
        if len(history.members) == 2:
            raise KeyboardInterrupt
        return real(lab, base, history, *rest)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(evolution, "_measure", interrupted)
        search(out=tmp_path / "a")
    assert ol.load(tmp_path / "a").runs.height == 16
    assert search(out=tmp_path / "a").manifest["runs_reused"] == 16
    assert search(out=tmp_path / "a", generations=5).manifest["runs_reused"] >= 24
    loaded = ol.load(tmp_path / "a")
    assert (loaded.best, loaded.headline) == (whole.best, whole.headline)
    assert loaded.runs.equals(whole.runs)
    with pytest.raises(ol.InputError, match="another job"):
        search({"cost": "max"}, out=tmp_path / "a")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objectives": {"cots": "min"}}, "did you mean 'cost'"),
        ({"objectives": {"cost": "lowest"}}, "min, max or a number"),
        ({"objectives": {"cost": float("nan")}}, "min, max or a number"),
        ({"objectives": ["cost"]}, "needs an objective"),
        ({"ranges": {}}, "needs a key"),
        ({"ranges": {"z": (0, 1)}}, "unknown knob"),
        ({"ranges": {"x": (1, 0)}}, "lower end first"),
        ({"ranges": {"seed": (0, 1)}}, "params.seed"),
        ({"ranges": {"x": (0.0, 0.1)}, "params": {"fragile": True}}, "every run failed"),
        ({"method": "nsga"}, "did you mean 'nsga2'"),
        ({"population": 1}, "population is 1"),
        ({"generations": 2.5}, "generations is 2.5"),
        ({"winners": 0}, "winners is 0"),
        ({"open_ended": True}, "keeps to its ranges"),
        ({"seed": -1}, "a seed is"),
    ],
)
def test_bad_input_leaves_nothing_behind(tmp_path, options, message):
    with pytest.raises(ol.InputError, match=message):
        search(out=tmp_path / "a", **options)
    assert not (tmp_path / "a").exists()


def test_the_command_on_a_market_that_may_never_reach_its_value(tmp_path, capsys):
    line = (
        "search rump2014/text --set duration=1500ms --set shock_time=10 "
        "--set traders.book.orders=400 --set traders.slow.delay=9ms "
        "--set traders.slow.delay_sd=9ms --set makers=0 --set chartists=0 "
        "--range shock=-200..-1 --objective response_time=max --objective overshoot=0 "
        "--population 6 --generations 2 --runs 1 --fresh-runs 2 --winners 1 --jobs 1 --json --out"
    )
    assert main([*line.split(), str(tmp_path / "a")]) == 0
    answer, runs = json.loads(capsys.readouterr().out), ol.load(tmp_path / "a").runs
    assert set(runs["reached"]) == {0, 1}
    assert runs.filter(shock=answer["best"]["shock"])["reached"].min() == 1
