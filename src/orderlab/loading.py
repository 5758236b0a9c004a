"""Open a stored result."""

import os
from importlib import import_module
from pathlib import Path

from orderlab.errors import InputError
from orderlab.experiments.unfinished import Unfinished
from orderlab.runs.folder import read_manifest, read_tables
from orderlab.runs.result import Result

# A manifest picks one of these and nothing else, so opening a folder runs no code of its author's.
KINDS = {
    "run": "runs.run:Run",
    "side_by_side": "runs.side_by_side:SideBySide",
    "sweep": "experiments.sweep_result:Sweep",
    "comparison": "experiments.comparison:Comparison",
    "replication": "experiments.scorecard:Scorecard",
    "appraisal": "experiments.appraisal:Appraisal",
    "facts": "analysis.facts:Facts",
    "crashes": "analysis.crashes:Crashes",
    "replay": "analysis.replay:Replay",
    "calibration": "fitting.calibration:Calibration",
    "search": "fitting.search_result:Search",
    "behaviour": "fitting.behaviour:Behaviour",
    "game": "games.result:GameResult",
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
