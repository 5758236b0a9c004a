"""From a file to a folder that every workflow takes."""

import json
import shutil

import polars as pl
import pytest
from random_markets import TWIN
from small_markets import exported_tape

import orderlab as ol
from orderlab.cli import main
from orderlab.workflows.twin.result import GOOD

ALONE = {"jobs": 1, "progress": False}
SHORT = {"duration": "1m"}


@pytest.fixture(scope="module")
def tape(tmp_path_factory):
    return exported_tape(tmp_path_factory.mktemp("tape"), "7m", {"makers": 2})


@pytest.fixture(scope="module")
def folder(tape, tmp_path_factory):
    """It is moved after it is made."""
    made = tmp_path_factory.mktemp("twin") / "made"
    flags = ["--book", str(tape[1]), "--runs", "3", "--jobs", "1", "--out", str(made)]
    assert main(["twin", str(tape[0]), *flags]) == 0
    return made.rename(made.with_name("moved"))


def test_a_twin_is_like_its_record_and_beats_the_control(folder):
    twin = ol.load(folder)
    assert twin.score["twin_later"] < twin.score["control_later"]
    assert twin.score["twin_fitted"] < 0.7 * twin.score["control_fitted"]
    for row in twin.figures.filter(pl.col("figure").is_in(["mean_spread", "trades"])).to_dicts():
        assert row["twin"] == pytest.approx(row["record"], rel=0.2)
    assert "Impact is assumed" in twin.html()
    assert json.loads(json.dumps(twin.to_json(), allow_nan=False))["score"] == twin.score


def test_the_report_names_a_figure_that_is_far_off(folder):
    twin = ol.load(folder)
    twin.tables["figures"] = pl.DataFrame(
        {"figure": ["mean_spread", "trades"], "record": [2.0, 1.0], "twin": [3.0, 1.1]}
    )
    assert twin.faults()[0] == "Mean spread (ticks) is too high: 3 against the record's 2."
    assert not any("Trades" in fault for fault in twin.faults())


def test_a_stored_twin_is_repeated(folder, tmp_path):
    again = ol.repeat(folder, out=tmp_path / "again", **ALONE)
    assert again.scores.equals(ol.load(folder).scores)


def test_the_recorded_scenario_follows_the_records_own_path(folder):
    record = ol.load(folder).tables["prices"].filter(source="record")["mid"]
    quotes = ol.run(folder / "recorded.toml", params={"sample": "1s"}).quotes
    assert (quotes["mid"][1:300] - record[1:300]).abs().mean() < 0.5 * record[:300].std() + 0.01


def test_every_workflow_takes_a_twin(folder, tmp_path):
    scenario = ol.load(folder).scenario
    assert ol.run(scenario, params=SHORT, out=tmp_path / "run").metrics["volume"] > 0
    assert main(["export", str(tmp_path / "run"), "--format", "lobster"]) == 0
    assert ol.replay(*sorted((tmp_path / "run/lobster").glob("*.csv"))).counts["rows_matched"] > 500

    sweep = ol.sweep(scenario, vary={"activity": [1, 3]}, runs=4, params=SHORT, **ALONE)
    slow, fast = sweep.runs.group_by("activity").agg(pl.mean("messages")).sort("activity")[:, 1]
    assert fast / slow == pytest.approx(3, rel=0.25)

    calls = {"venues.main.mechanism": {"kind": "call", "interval": "1s"}}
    assert "spread" in ol.compare(scenario, calls, runs=3, params=SHORT, **ALONE).html()
    order = {"quantity": 20_000, "duration": "30s", "interval": "1s"}
    appraisal = ol.appraise("twap", scenario, settings=order, end="1m", runs=3, **ALONE)
    assert appraisal.runs["shortfall"].min() > 0
    assert ol.check(scenario, end="2m", runs=2, **ALONE).verdicts.height == 5

    roles = {"makers": {"small": {"size": 10}, "large": {"size": 100}}}
    makers = {"kind": "inventory_maker", "count": 2}
    game = {"extends": str(scenario), **SHORT, "traders": {"makers": makers}}
    assert ol.game(game | {"game": {"roles": roles}}, runs=2, **ALONE).equilibria


def test_a_learner_trades_in_a_twin(folder):
    gym = pytest.importorskip("gymnasium")
    pytest.importorskip("orderlab.rl")
    env = gym.make("orderlab/Market-v0", scenario=str(folder / "twin.toml"), end="1m", size=100)
    env.reset(seed=1)
    env.action_space.seed(1)
    assert any(env.step(env.action_space.sample())[1] for _ in range(20))


def test_a_cluster_gives_the_same_runs(folder):
    distributed = pytest.importorskip("distributed")
    job = {"vary": {}, "runs": 3, "params": SHORT, "progress": False}
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **local) as cluster:
        there = ol.sweep(folder / "twin.toml", cluster=cluster, **job)
    assert there.runs.equals(ol.sweep(folder / "twin.toml", jobs=1, **job).runs)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (
            {"end": "10:02"},
            r"messages and \d+ trades in 1m.*needs 3,000 messages and 60 trades in 5m",
        ),
        ({"start": "11:00"}, "nothing lies from 11:00:00.*between 10:00:00 and 10:06"),
        ({"held_out": 0.1}, "its later part has"),
        ({"held_out": 3}, "share from 0.1 to 0.9"),
        ({"start": "soon"}, "soon"),
        ({"start": -5}, "-5"),
        ({"runs": 1}, "at least 2 runs"),
    ],
)
def test_a_stretch_that_cannot_be_fitted_is_refused(tape, tmp_path, given, said):
    with pytest.raises(ol.InputError, match=said):
        ol.twin(tape[0], book=tape[1], out=tmp_path / "twin", **ALONE, **given)
    assert not (tmp_path / "twin").exists()


def test_a_record_of_one_level_or_no_trades_is_refused(tape, tmp_path):
    top = tmp_path / "top.csv"
    pl.read_csv(tape[1], has_header=False)[:, :4].write_csv(top, include_header=False)
    with pytest.raises(ol.InputError, match="one level a side"):
        ol.twin(tape[0], book=top)
    (orders := tmp_path / "orders.csv").write_text("time,side,price,size\n1,buy,9,1\n2,sell,11,1\n")
    with pytest.raises(ol.InputError, match="no trades"):
        ol.twin(orders, sizes="total", time_unit="s")


@pytest.mark.parametrize(
    ("name", "damage", "said"),
    [
        ("fit.json", lambda data: data.replace(b'"version": 1', b'"version": 2'), "upgrade"),
        ("fit.json", lambda data: data[:30], "fit.json is damaged"),
        ("fit.parquet", lambda data: data[:3000], "fit.parquet is damaged"),
    ],
)
def test_a_damaged_or_newer_fit_is_refused(tmp_path, name, damage, said):
    file = shutil.copytree(TWIN, tmp_path / "twin") / name
    file.write_bytes(damage(file.read_bytes()))
    with pytest.raises(ol.InputError, match=said):
        ol.run(file.with_name("twin.toml"))


@pytest.mark.parametrize("column", ["time", "kind", "side", "size", "link", "ask", "depth"])
def test_a_fit_with_an_impossible_column_is_refused(tmp_path, column):
    file = shutil.copytree(TWIN, tmp_path / "twin") / "fit.parquet"
    pl.read_parquet(file.read_bytes()).with_columns(pl.col(column) * 0 - 7).write_parquet(file)
    with pytest.raises(ol.InputError, match="damaged"):
        ol.run(file.with_name("twin.toml"))


def test_the_twin_of_a_real_hour_scores_near_its_floor(real_data):
    twin = ol.twin(real_data / "lobster/AAPL_2012-06-21_message_50.csv.gz", runs=4, **ALONE)
    score = twin.score
    assert score["twin_later"] < min(GOOD * score["floor"], 0.9 * score["control_later"])
    spread = twin.figures.filter(figure="mean_spread").row(0, named=True)
    assert spread["first_fit"] == pytest.approx(spread["fitted_part"], rel=0.2)
