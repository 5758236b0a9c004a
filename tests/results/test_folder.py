"""A folder is replaced only by a whole result, and damage to one is named."""

import json
import random
import subprocess
import sys

import pytest
from small_markets import command, tiny

import orderlab as ol
from orderlab.cli import main


class Failing(ol.Trader):
    def on_start(self):
        raise MemoryError


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def sweep(out, values=(1, 2), runs=3, **options):
    return ol.sweep(tiny(), {"makers": values}, runs=runs, jobs=1, out=out, **options)


def test_an_overwrite_whose_runs_all_fail_leaves_the_earlier_result(tmp_path):
    sweep(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(ol.InputError, match="every run failed"):
        sweep(tmp_path, params={"traders.bad.kind": Failing}, overwrite=True)
    assert contents(tmp_path) == before


def test_a_stopped_overwrite_leaves_the_earlier_result_and_resumes(tmp_path):
    def stop(progress):
        if progress.done:
            raise KeyboardInterrupt

    first = sweep(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        sweep(tmp_path, seed=2, overwrite=True, progress=stop)
    assert ol.load(tmp_path).runs.equals(first.runs)
    second = sweep(tmp_path, seed=2, overwrite=True)
    assert second.manifest["runs_reused"] > 0
    assert ol.load(tmp_path).runs.equals(sweep(None, seed=2).runs)
    assert not (tmp_path / ".unfinished").exists()


@pytest.mark.parametrize("name", ["orders.parquet", "store.sqlite", "fitted.toml"])
def test_an_overwrite_keeps_the_users_own_files(tmp_path, name):
    ol.run(tiny(), out=tmp_path)
    (tmp_path / name).write_text("mine")
    assert ol.run(tiny(), 2, out=tmp_path, overwrite=True).seed == ol.load(tmp_path).seed == 2
    assert (tmp_path / name).read_text() == "mine"


def test_a_result_that_needs_the_name_of_a_users_file_is_refused(tmp_path):
    ol.run(tiny(), out=tmp_path)
    for name in ("orders.parquet", "store.sqlite"):
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(ol.InputError, match=r"orders\.parquet is not part of the result"):
        ol.run(tiny(), record="orders", out=tmp_path, overwrite=True)
    with pytest.raises(ol.InputError, match=r"store\.sqlite is not part of the result"):
        sweep(tmp_path, overwrite=True)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("smaller", [{"values": [1]}, {"runs": 2}, {"values": [1, 3, 4]}])
def test_a_sweep_that_would_lose_runs_needs_overwrite(tmp_path, smaller):
    sweep(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(ol.InputError, match="runs that this job leaves out"):
        sweep(tmp_path, **smaller)
    assert contents(tmp_path) == before
    assert sweep(tmp_path, values=[1, 2, 3], runs=4).manifest["runs_reused"] == 6
    assert sweep(tmp_path, **smaller, overwrite=True).runs.equals(ol.load(tmp_path).runs)


@pytest.mark.parametrize("name", ["trades.parquet", "manifest.json"])
def test_no_flipped_bit_changes_a_number_unseen(tmp_path, name):
    ol.run(tiny(duration="2s"), out=tmp_path)
    whole, rng = (tmp_path / name).read_bytes(), random.Random(1)
    for _ in range(100):
        damaged = bytearray(whole)
        damaged[rng.randrange(len(whole))] ^= 1 << rng.randrange(8)
        (tmp_path / name).write_bytes(damaged)
        with pytest.raises(ol.InputError, match=f"{name}|upgrade"):
            ol.load(tmp_path)


def test_a_missing_table_or_key_is_named(tmp_path):
    ol.run(tiny(duration="2s"), out=tmp_path)
    file = tmp_path / "manifest.json"
    whole = json.loads(file.read_text())
    for key in whole:
        file.write_text(json.dumps({k: v for k, v in whole.items() if k != key}))
        with pytest.raises(ol.InputError, match=repr(key)):
            ol.load(tmp_path)
    file.write_text(json.dumps(whole))
    (tmp_path / "quotes.parquet").unlink()
    with pytest.raises(ol.InputError, match=r"quotes\.parquet is missing"):
        ol.load(tmp_path)


def test_a_table_converts_to_pandas():
    trades = ol.run(tiny()).trades
    assert trades.to_pandas()["qty"].sum() == trades["qty"].sum() > 0


@pytest.mark.skipif(sys.platform != "linux", reason="limits address space")
def test_figures_under_a_memory_limit_give_a_message(tmp_path):
    ol.run(tiny(), out=tmp_path)
    limited = ["sh", "-c", 'ulimit -v 6000000 && exec "$@"', "sh"]
    line = [*limited, *command("report", tmp_path, "--figures", "svg")]
    done = subprocess.run(line, capture_output=True, text=True)
    if done.returncode == 0:
        pytest.skip("this build of the drawing library fits in the limit")
    assert done.returncode == 2
    assert "ulimit -v" in done.stderr
    assert main(["report", str(tmp_path), "--figures", "svg"]) == 0
