"""Open a stored result."""

import os
from importlib import import_module
from pathlib import Path

from orderlab.errors import InputError
from orderlab.lab.unfinished import Unfinished
from orderlab.results.folder import read_manifest, read_tables
from orderlab.results.result import Result

# A manifest picks one of these and nothing else, so opening a folder runs no code of its author's.
KINDS = {
    "run": "runs.run:Run",
    "side_by_side": "runs.side_by_side:SideBySide",
    "sweep": "workflows.sweep.result:Sweep",
    "comparison": "workflows.compare.result:Comparison",
    "replication": "workflows.replicate.result:Scorecard",
    "appraisal": "workflows.appraise.result:Appraisal",
    "check": "workflows.check.result:CheckUp",
    "detection": "workflows.detect.result:Detection",
    "foresight": "workflows.foresee.result:Foresight",
    "facts": "workflows.facts.facts:Facts",
    "crashes": "workflows.crashes.crashes:Crashes",
    "replay": "workflows.replay.replay:Replay",
    "calibration": "workflows.calibrate.result:Calibration",
    "search": "workflows.search.result:Search",
    "behaviour": "workflows.behaviour.result:Behaviour",
    "twin": "workflows.twin.result:Twin",
    "game": "workflows.game.result:GameResult",
}


def load(folder: str | os.PathLike[str]) -> Result:
    """Open a result folder. An interrupted experiment gives the runs that it had finished."""
    path = Path(folder).expanduser()
    path = path.parent if path.name == "manifest.json" else path
    manifest = read_manifest(path)
    if not manifest.get("complete", True):
        return Unfinished.read(path, manifest)
    if manifest["kind"] not in KINDS:
        raise InputError(
            f"{path} holds a result of the kind {manifest['kind']!r}, "
            "which this version does not know; upgrade orderlab"
        )
    module, _, name = KINDS[manifest["kind"]].partition(":")
    cls: type[Result] = getattr(import_module(f"orderlab.{module}"), name)
    result = cls(manifest, read_tables(path, manifest))
    result.folder = path
    return result
