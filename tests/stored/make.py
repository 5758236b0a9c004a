"""Store a small result of each kind in the current format: `python tests/stored/make.py`.

It adds the kinds that the format lacks. The folders of a released format never change.
"""

import contextlib
import json
import sys
import tempfile
from itertools import chain
from pathlib import Path

import orderlab as ol
from orderlab.cli import main
from orderlab.results.folder import FORMAT
from orderlab.results.manifest import sealed
from orderlab.runs.side_by_side import SideBySide

HERE = Path(__file__).parent.resolve()
sys.path.insert(0, str(HERE.parent))

from small_markets import exported_tape, tiny  # noqa: E402


def results():
    alone = {"jobs": 1, "progress": False}
    run = ol.run(tiny(duration="2s", sample="500ms"), record="orders", out="run")
    yield run
    yield SideBySide.of({"One": run, "Two": ol.run(tiny(duration="2s"), 2)}, "Two seeds.", [])
    sweep = ol.sweep(tiny(), vary={"makers": [1, 2, 3]}, runs=4, out="unfinished", **alone)
    yield sweep
    yield ol.behaviour(sweep, metrics=["volume", "messages"], clusters=2)
    yield ol.compare(tiny(), {"rate": 2.0}, runs=3, metrics=["volume"], **alone)
    yield ol.replicate("liu2024", size="quick", only=["L2"], **alone)
    yield ol.appraise("twap", tiny(), settings={"quantity": 500}, runs=2, **alone)
    yield ol.detect(end="2m", params={"traders.spoofer.gap": "20s"}, runs=2, **alone)
    search = {"population": 4, "generations": 2, "fresh_runs": 3, "winners": 2}
    yield ol.search(tiny(), {"makers": (1, 5)}, {"volume": "max"}, **search, **alone)
    yield ol.game("liu2024/equilibrium", params={"steps": 5}, runs=2, players=2, **alone)
    yield ol.foresee(tiny(duration="1m"), window="6s", horizon="6s", fall=0.001, runs=2, **alone)
    yield ol.check(tiny(), runs=2, **alone)
    longer = ol.run(tiny(duration="5m", sample="1s"))
    yield ol.facts(longer, resamples=20)
    yield ol.crashes(longer, threshold=0.01)
    yield ol.calibrate(tiny(), longer, free={"rate": (0.5, 2.0)}, budget=20, runs=5, **alone)
    main(["export", "run", "--format", "lobster", "--levels", "1"])
    yield ol.replay(*sorted(Path("run/lobster").glob("*.csv")))
    messages, book = exported_tape(Path("tape"), "6m", {"makers": 1, "informed": 2})
    yield ol.twin(messages, book=book, runs=2, **alone)


def fuller_results():
    """Kinds that hold more tables when they are asked for more."""
    alone = {"jobs": 1, "progress": False}
    short = {"duration": "10s", "measures.crash": False}
    asked = {"calm": {"noise": 1}, "falls": 0.001, "quantiles": 0.5, "runs": 2}
    asked["adapt"] = {"makers.half_spread": [1, 2]}
    yield "memo", ol.compare("sandbox/calm", {"makers": 2}, params=short, **asked, **alone)
    yield "policies", ol.replicate("policies", size="quick", only=["ramper-closing"], **alone)


def reseal(file, text, **changes):
    file.write_text(json.dumps(sealed(json.loads(text) | changes)) + "\n")


def store(target):
    listed = target / "expected.json"
    expected = json.loads(listed.read_text()) if listed.exists() else {}
    for name, result in chain(((each.kind, each) for each in results()), fuller_results()):
        if name in expected:
            continue
        folder = result.save(target / name)
        (folder / "report.html").unlink()  # large, and made afresh from the rest
        manifest = folder / "manifest.json"
        reseal(manifest, manifest.read_text().replace(f"{Path.cwd()}/", "").replace(f"{HERE}/", ""))
        shapes = {key: [table.height, table.columns] for key, table in result.tables.items()}
        expected[name] = {"headline": result.headline, "tables": shapes}
    listed.write_text(json.dumps(expected) + "\n")
    if (target / "unfinished").exists():
        return

    (target / "unfinished").mkdir()
    stopped = Path("unfinished/manifest.json").read_text()
    reseal(target / "unfinished/manifest.json", stopped, complete=False)
    (target / "unfinished/store.sqlite").write_bytes(Path("unfinished/store.sqlite").read_bytes())

    (target / "scenarios").mkdir()
    for name in ("liu2024/spoofing", "policies/contagion", "rump2014/as-run", "sun2023/fake-shock"):
        main(["init", name, "--out", str(target / "scenarios" / f"{name.split('/')[1]}.toml")])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        store(HERE / f"format-{FORMAT}")
