"""Any result repeats from its folder, wherever that is now."""

import shutil
from pathlib import Path

import polars as pl
import pytest
from small_markets import save, tiny

import orderlab as ol
from orderlab.cli import main

STORED = Path(__file__).parent.parent / "stored"
PLUGIN = """
import pathlib
import orderlab as ol
from lot_size_of_repeat import SIZE

pathlib.Path("loaded").touch()

class Buyer(ol.Trader):
    def on_wake(self):
        self.market(ol.BUY, SIZE)
        self.wake_in(ol.seconds(1))
"""


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tiny(), tmp_path / "tiny.toml")


def does(line):
    assert main(line.split()) == 0


def assert_same(first, second):
    one, other = ol.load(first).tables, ol.load(second).tables
    assert list(one) == list(other)
    assert all(one[name].equals(other[name]) for name in one)


@pytest.mark.parametrize(
    "line",
    [
        "sweep tiny.toml --vary makers=1,2 --runs 3 --quantile 0.3 --set rate=2",
        "compare tiny.toml --with rate=2 --runs 3 --unpaired",
        "appraise twap --scenario tiny.toml --param quantity=500 --runs 2",
    ],
)
def test_a_command_repeats_its_own_folder(line):
    does(f"{line} --jobs 1 --out first")
    Path("tiny.toml").unlink()
    does(f"{line.split()[0]} first --jobs 1 --out second")
    assert_same("first", "second")
    manifest = ol.load("first").manifest
    assert manifest["command"][1:3] == line.split()[:2]
    assert {"python", "numpy", "polars"} <= manifest["libraries"].keys()


def test_a_repeat_refuses_flags_that_would_make_it_another_job(capsys):
    does("sweep tiny.toml --runs 2 --jobs 1 --out first")
    assert main(["sweep", "first", "--vary", "makers=1,2"]) == 2
    assert "--vary cannot change" in capsys.readouterr().err
    with pytest.raises(ol.InputError, match=r"orderlab\.repeat"):
        ol.sweep("first")


@pytest.mark.parametrize(
    "name",
    [
        "format-1/sweep",
        "format-1/comparison",
        *(f"format-2/{kind}" for kind in ("run", "sweep", "comparison", "search", "appraisal")),
    ],
)
@pytest.mark.filterwarnings("ignore:the repeat differs")  # a later version may add columns
def test_stored_results_repeat(name):
    old, new = ol.load(STORED / name), ol.repeat(STORED / name, jobs=1)
    table, column = ("trades", "qty") if old.kind == "run" else ("runs", "seed")
    assert new.tables[table][column].equals(old.tables[table][column])
    if "volume" in old.tables[table]:
        assert new.tables[table]["volume"].equals(old.tables[table]["volume"])


@pytest.mark.parametrize("out", [None, "run"])
def test_results_made_from_frames_and_other_results_repeat(out):
    run = ol.run(tiny(duration="5m", sample="1s"), out=out)
    prices = run.quotes.select("time", price="mid").cast({"time": pl.Datetime("ns")})
    ol.facts(run, resamples=20).save("facts")
    ol.crashes(prices, threshold=0.01).save("crashes")
    for name in ("facts", "crashes"):
        ol.repeat(name, out=f"{name}-again")
        assert_same(name, f"{name}-again")


def test_a_folder_holds_its_plug_ins_and_never_loads_them_unasked():
    Path("buyer.py").write_text(PLUGIN)
    Path("lot_size_of_repeat.py").write_text("SIZE = 3\n")
    does("sweep tiny.toml --set traders.b.kind=Buyer --plugin buyer.py --runs 2 --jobs 1 --out a")
    for name in ("buyer.py", "lot_size_of_repeat.py", "loaded"):
        Path(name).unlink()
    with pytest.raises(ol.InputError, match=r"--plugin.*plugins.buyer\.py"):
        ol.repeat("a", jobs=1)
    assert not Path("loaded").exists()
    does("repeat a --plugin a/plugins/buyer.py --jobs 1 --out b")
    assert_same("a", "b")


def test_a_project_that_has_moved_repeats_exports_and_resumes(monkeypatch, tmp_path):
    project = tmp_path / "project"
    (project / "data").mkdir(parents=True)
    rows = [f"2024-01-02 10:00:{second:02},{100 + second / 10}" for second in range(60)]
    (project / "data/prices.csv").write_text("\n".join(["time,price", *rows]))
    value = {"value": {"kind": "smoothed_path"}}
    save(tiny(fundamentals=value, prices={"file": "data/prices.csv"}), project / "s.toml")
    monkeypatch.chdir(project)
    does("run s.toml --out results/run")
    does("sweep s.toml --runs 2 --jobs 1 --out results/sweep")
    monkeypatch.chdir(tmp_path)
    shutil.move(project, "moved")
    does("run moved/results/run --out again")
    assert_same("moved/results/run", "again")
    does("export moved/results/run --format lobster --levels 1")
    resumed = ol.sweep("moved/s.toml", runs=3, jobs=1, out="moved/results/sweep")
    assert (resumed.manifest["runs_reused"], resumed.manifest["runs_made"]) == (2, 1)
    Path("moved/data/prices.csv").write_text("\n".join(["time,price", *rows[1:]]))
    with pytest.raises(ol.InputError, match=r"prices\.csv has changed"):
        ol.repeat("moved/results/run")
