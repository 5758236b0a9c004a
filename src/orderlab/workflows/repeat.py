"""Make a stored result again, from its folder."""

import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from orderlab.errors import InputError, OrderlabWarning
from orderlab.lab.options import ProgressLike
from orderlab.results.calls import EXECUTION
from orderlab.results.folder import read_manifest, read_tables, require_free
from orderlab.results.manifest import Manifest, changed_software
from orderlab.results.repeating import Restorer, result_folder, stored_scenario
from orderlab.results.result import Result
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Plugins


def repeat(
    folder: str | os.PathLike[str],
    *,
    plugins: Plugins = (),
    runs: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> Result:
    """Make a stored result of any kind again, and warn if its tables come out otherwise.

    Its `plugins` must be given; the folder holds their source, but nothing in it runs unasked.
    `runs` and `seed` replace the stored ones. With `out=folder`, an experiment is resumed.
    """
    path = result_folder(folder)
    manifest = read_manifest(path)
    given = plugins if isinstance(plugins, Iterable) and not isinstance(plugins, str) else [plugins]
    function, arguments = _call(_WithResults(str(path), manifest, given))
    signature = inspect.signature(function)
    changes = {key: value for key, value in (("runs", runs), ("seed", seed)) if value is not None}
    for key in changes.keys() - signature.parameters.keys():
        raise InputError(f"{path} holds a {manifest['kind']}, which has no {key}; leave that out")
    how = dict(zip(EXECUTION, (jobs, cluster, out, overwrite, progress), strict=True))
    arguments |= changes | {key: how[key] for key in how if key in signature.parameters}
    before = None
    if manifest.get("complete", True) and not changes:
        try:
            before = read_tables(path, manifest)
        except InputError:  # a repeat is how a damaged result is made again
            before = None
    stores_itself = "out" in signature.parameters
    if out is not None and not stores_itself:
        require_free(out, overwrite)
    bound = signature.bind_partial()
    bound.arguments.update(arguments)
    result = function(*bound.args, **bound.kwargs)
    if out is not None and not stores_itself:
        result.save(out, overwrite=overwrite)
    if before is not None:
        _warn_if_different(path, manifest, before, result)
    return result


class _WithResults(Restorer):
    """An argument may be another result: a stored one is opened, and a run is made again."""

    def value(self, written: Any) -> Any:
        match written:
            case {"$": "result"}:
                return import_module("orderlab").load(self.value(written["folder"]))
            case {"$": "run"}:
                simulation = Simulation.of(
                    self.scenario(written), written["seed"], written["record"]
                )
                return simulation.run(written["until"])
        return super().value(written)


def _warn_if_different(path: Path, old: Manifest, tables: Mapping[str, Any], new: Result) -> None:
    differing = [
        name
        for name, table in tables.items()
        if name not in new.tables or not table.equals(new.tables[name])
    ]
    if differing:
        cause = changed_software(old) or "A part may read a file or a clock, or a run had failed"
        message = f"the repeat differs from {path} in {', '.join(differing)}. {cause}."
        warnings.warn(message, OrderlabWarning, stacklevel=3)


def _call(stored: Restorer) -> tuple[Callable[..., Result], dict[str, Any]]:
    manifest = stored.manifest
    if manifest["kind"] == "run":
        return _run, {"stored": stored, "seed": manifest["seed"]}
    if "call" not in manifest:
        return _unrecorded(stored)
    written = manifest["call"]
    arguments = {name: stored.value(value) for name, value in written["arguments"].items()}
    return _maker(written["function"], manifest["kind"]), arguments


def _maker(name: str, kind: str) -> Callable[..., Result]:
    """A manifest can name only one of our own functions that is marked as making its kind."""
    home = "orderlab.studies.gao2024.demo" if kind == "side_by_side" else "orderlab"
    function: Callable[..., Result] | Any = getattr(import_module(home), name, None)
    if getattr(function, "makes", None) != kind:
        raise InputError(f"this version cannot make a {kind} by {name!r}; upgrade orderlab")
    return function


def _run(stored: Restorer, seed: int) -> Result:
    manifest = stored.manifest
    scenario = stored_scenario(stored.source, manifest, stored.plugins, None)
    level: Any = manifest["record"]
    return Simulation.of(scenario, seed, level).run(manifest["until"])


def _unrecorded(stored: Restorer) -> tuple[Callable[..., Result], dict[str, Any]]:
    """Version 0.1.0 kept no call, but its sweeps and comparisons say all that they ran."""
    old: Mapping[str, Any] = stored.manifest
    if old["kind"] not in ("sweep", "comparison") or "scenario" not in old:
        raise InputError(
            f"{stored.source} does not hold the call that made it, as it is from an earlier "
            "version or was put together in Python; repeat the command itself"
        )
    arguments = {"scenario": stored.scenario(old), "metrics": old["key_metrics"]}
    arguments |= {
        key: old[key] for key in ("runs", "seed", "vary", "paired", "test", "alpha") if key in old
    }
    if old["kind"] == "comparison":
        arguments["variants"] = list(map(stored.scenario, old["variants"].values()))
        return _maker("compare", "comparison"), arguments | {"labels": list(old["variants"])}
    if design := old["design"]:
        ranges = {key: tuple(ends) for key, ends in design["ranges"].items()}
        arguments |= {"ranges": ranges, "design": design["kind"], "points": design["points"]}
    return _maker("sweep", "sweep"), arguments
