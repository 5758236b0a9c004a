import contextlib
import json
import os
import signal
import subprocess
import sys
import time

import pytest
from small_markets import command, save, tiny

import orderlab as ol

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

# It counts its runs in a file, and kills its process, or waits, at the run that it is told to.
WITNESS = """
import os, pathlib, signal, time
import orderlab as ol

class Witness(ol.Trader):
    def on_start(self):
        folder = pathlib.Path({folder!r})
        with (folder / "runs").open("a") as log:
            log.write(".")
        time.sleep(0.005)
        if (folder / "runs").stat().st_size >= 150:
            while (folder / "wait").exists():
                time.sleep(0.05)
            try:
                (folder / "die").rename(folder / "died")
            except FileNotFoundError:
                return
            os.kill(os.getpid(), signal.SIGKILL)
"""
VARY = {"makers": [1, 2, 3]}


@pytest.fixture
def job(tmp_path):
    """A scenario file and its plug-in."""
    (tmp_path / "witness.py").write_text(WITNESS.format(folder=str(tmp_path)))
    scenario = tiny()
    scenario["traders"]["witness"] = {"kind": "Witness"}
    return save(scenario, tmp_path / "scenario.toml"), tmp_path / "witness.py"


def undisturbed(job):
    return ol.sweep(job[0], VARY, runs=100, plugins=job[1], jobs=1).runs


def sweep_command(job, out, *more):
    flags = ["--vary", "makers=1,2,3", "--runs", 100, "--plugin", job[1], "--out", out, "--json"]
    return command("sweep", job[0], *flags, *more)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_notebook_class_gives_the_same_rows_on_one_core_and_two():
    size = 7

    class Local(ol.Trader):
        def on_wake(self):
            self.market(self.rng.sign(), size)
            self.wake_in(ol.seconds(1))

    params = {"traders.local.kind": Local}
    one, two = (ol.sweep(tiny(), VARY, runs=40, params=params, jobs=jobs) for jobs in (1, 2))
    assert one.runs["local.position"].n_unique() > 3
    assert one.runs.equals(two.runs)


def test_a_cluster_gives_the_same_rows_though_a_worker_is_killed(job, tmp_path):
    pytest.importorskip("distributed")
    address = tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", address]
    scheduler = ["scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0", *common]
    worker = ["worker", "--nthreads", "1", "--no-nanny", *common]
    with contextlib.ExitStack() as stack:

        def start(arguments):
            process = subprocess.Popen([sys.executable, "-m", "dask", *arguments], cwd=tmp_path)
            stack.callback(lambda: (process.kill(), process.wait()))
            return process

        start(scheduler)
        wait_for(lambda: address.exists() and address.read_text().endswith("}"))
        workers = [start(worker), start(worker)]
        cluster = json.loads(address.read_text())["address"]
        from distributed import Client

        with Client(cluster, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        (tmp_path / "die").touch()
        subprocess.run(sweep_command(job, tmp_path / "out", "--cluster", cluster), check=True)
        assert sorted(each.poll() or 0 for each in workers) == [-signal.SIGKILL, 0]
    assert ol.load(tmp_path / "out").runs.equals(undisturbed(job))


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_sweep_resumes_with_only_the_unfinished_runs(job, tmp_path, stop, status):
    out, log = tmp_path / "out", tmp_path / "runs"
    (tmp_path / "wait").touch()
    with subprocess.Popen(
        sweep_command(job, out, "--jobs", 2),
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_for(lambda: log.exists() and log.stat().st_size >= 150)
            wait_for(lambda: (out / "store.sqlite").exists() and ol.load(out).runs.height)
            os.killpg(process.pid, stop)
            assert process.wait(60) == status
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    (tmp_path / "wait").unlink()
    log.unlink()
    kept = ol.load(out).runs.height
    resumed = ol.sweep(job[0], VARY, runs=100, plugins=job[1], jobs=1, out=out)
    assert 0 < kept == 300 - log.stat().st_size
    assert resumed.runs.equals(undisturbed(job))


def test_a_local_worker_that_dies_gives_a_clear_error(job, tmp_path):
    (tmp_path / "die").touch()
    with pytest.raises(ol.InputError, match="a worker died"):
        ol.sweep(job[0], VARY, runs=100, plugins=job[1], jobs=2)
