"""What a Dask worker needs travels with the job, and a cluster that cannot work says so."""

import json
import os
import shutil
import subprocess
import sys
import time
import warnings
from contextlib import ExitStack

import pytest
from small_markets import tiny

import orderlab as ol
from orderlab.lab import executors, parcels
from orderlab.lab.worker import Lacking, simulate, work

pytest.importorskip("distributed")

PLUGIN = """
import orderlab as ol
from lot_size_of_cluster import SIZE

class Ordering(ol.Trader):
    def metrics(self):
        return {"size": SIZE}
"""


def test_a_cluster_says_what_it_waits_for_follows_edits_and_reports_its_end(tmp_path, monkeypatch):
    address, elsewhere = tmp_path / "scheduler.json", tmp_path / "elsewhere"
    elsewhere.mkdir()
    common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", address]
    (tmp_path / "ordering.py").write_text(PLUGIN)
    monkeypatch.setattr(executors, "PATIENCE", 0.1)

    with ExitStack() as stack:

        def start(*arguments):
            line = [sys.executable, "-m", "dask", *arguments, *common]
            process = subprocess.Popen(line, cwd=elsewhere)
            stack.callback(lambda: (process.kill(), process.wait()))
            return process

        def sizes(size, **options):
            (tmp_path / "lot_size_of_cluster.py").write_text(f"SIZE = {size}\n")
            scenario = tiny(traders={"it": {"kind": "Ordering"}}, params={})
            cluster = json.loads(address.read_text())["address"]
            found = ol.sweep(scenario, plugins=tmp_path / "ordering.py", cluster=cluster, **options)
            return set(found.runs["it.size"])

        scheduler = start("scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0")
        while not (address.exists() and address.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        told = []

        def start_a_worker_when_told(message, *_):
            if "has no worker" in str(message) and not told:
                told.append(start("worker", "--nthreads", "1", "--no-nanny"))

        with warnings.catch_warnings():
            warnings.simplefilter("always")
            warnings.showwarning = start_a_worker_when_told
            assert sizes(1, runs=2) == {1}
        assert sizes(2, runs=2) == {2}
        with pytest.raises(ol.InputError, match=r"scheduler at .* has stopped"):
            sizes(2, runs=5000, progress=lambda progress: progress.done and scheduler.kill())


def test_a_worker_without_a_data_file_asks_for_it(tmp_path):
    from orderlab.fingerprints import engine_digest
    from orderlab.lab.sample import Sample
    from orderlab.scenario.scenario import load_scenario

    file = tmp_path / "data" / "prices.csv"
    file.parent.mkdir()
    rows = [f"2024-01-02 10:00:{second:02},{200 + second / 7}" for second in range(60)]
    file.write_text("\n".join(["time,price", *rows]))
    value = {"value": {"kind": "smoothed_path"}}
    scenario = load_scenario(tiny(fundamentals=value, prices={"file": os.fspath(file)}))
    parcel = parcels.pack((scenario, simulate), ())
    contents = parcels.contents_of(list(parcel.inputs))
    shutil.rmtree(file.parent)
    assert work([(parcel, [1])], engine_digest(), {}) == Lacking(list(parcel.inputs))
    (done,) = work([(parcel, [1])], engine_digest(), contents)
    assert Sample.decoded(done.sample)["last_price"] == simulate(scenario, 1)["last_price"]
