import threading
import time

import pytest
from small_markets import tiny

import orderlab as ol
from orderlab.lab.lab import Lab, Options, Request
from orderlab.lab.progress import CancelledError, Monitor, Progress
from orderlab.scenario.scenario import load_scenario


def test_a_callback_hears_each_phase_from_nothing_to_all(capsys):
    heard = []
    ranges, objectives = {"makers": (1, 9)}, {"volume": "max"}
    sizes = {"population": 4, "generations": 2, "winners": 1, "fresh_runs": 3}
    result = ol.search(tiny(), ranges, objectives, **sizes, jobs=1, progress=heard.append)
    phases = {each.title: [p.done for p in heard if p.title == each.title] for each in heard}
    assert list(phases) == ["Generation 1 of 2", "Generation 2 of 2", heard[-1].title]
    assert all(done[0] == 0 and done == sorted(set(done)) for done in phases.values())
    assert sum(done[-1] for done in phases.values()) == result.manifest["runs_made"]
    assert heard[-1] == Progress("Measuring the winners afresh", 3, 3)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_job_cancelled_from_another_thread_keeps_its_runs_and_resumes(tmp_path, jobs):
    heard = []

    def cancel_once_begun(progress):
        heard.append(progress.done)
        if progress.done:
            thread = threading.Thread(target=monitor.cancel)
            thread.start()
            thread.join()

    monitor, job = Monitor(cancel_once_begun), {"runs": 40, "jobs": jobs, "out": tmp_path / "out"}
    with pytest.raises(CancelledError):
        ol.sweep(tiny(), **job, progress=monitor)
    assert 0 < ol.load(job["out"]).runs.height == heard[-1] < 40
    resumed = ol.sweep(tiny(), **job)
    assert resumed.manifest["runs_reused"] == heard[-1]
    assert resumed.runs.equals(ol.sweep(tiny(), runs=40, jobs=1).runs)


def test_cancelling_stops_a_worker_in_the_middle_of_a_run(tmp_path):
    def slow(scenario, seed):
        (tmp_path / "begun").touch()
        time.sleep(60)
        (tmp_path / "ended").touch()
        return {}

    def cancel_once_begun():
        while not (tmp_path / "begun").exists():
            time.sleep(0.02)
        monitor.cancel()

    monitor = Monitor()
    threading.Thread(target=cancel_once_begun, daemon=True).start()
    with pytest.raises(CancelledError), Lab(Options(jobs=2, progress=monitor)) as lab:
        lab.run([Request(load_scenario(tiny()), [1], trial=slow)])
    assert not (tmp_path / "ended").exists()


def test_a_job_cancelled_before_it_begins_leaves_no_folder(tmp_path):
    monitor = Monitor()
    monitor.cancel()
    with pytest.raises(CancelledError):
        ol.sweep(tiny(), jobs=1, out=tmp_path / "out", progress=monitor)
    assert not (tmp_path / "out").exists()
