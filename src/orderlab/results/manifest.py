"""What manifest.json holds. A result has the keys of its own kind, and is a plain dict."""

import platform
import re
from collections.abc import Mapping
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from importlib import metadata
from typing import Any, TypedDict, Unpack

from orderlab import __version__
from orderlab.fingerprints import digest, engine_digest

FORMAT = 2
COMMAND: ContextVar[list[str] | None] = ContextVar("command", default=None)


class Manifest(TypedDict, total=False):
    # Every result
    format: int
    orderlab: str
    kind: str
    title: str
    headline: str
    notes: list[str]
    seed: int
    inputs: dict[str, str]  # SHA-256 by path
    changes: dict[str, object]
    # What made it. Format 1 lacks these, and `store`, `files` and `checksums`.
    command: list[str]
    call: dict[str, Any]
    engine: str
    libraries: dict[str, str]
    # The scenario and its metrics
    name: str
    scenario: dict[str, Any]
    prices: str | None
    plugins: list[dict[str, Any]]
    start: int | None
    meanings: dict[str, list[str]]  # [meaning, unit] by metric
    key_metrics: list[str]
    # A run
    until: int
    record: str
    by_hand: list[str]
    ticks: dict[str, float]
    metrics: dict[str, float | None]
    undefined: dict[str, str]
    # Many runs
    identity: str
    runs: int  # but runs side by side keep each one's manifest here, by label
    runs_made: int
    runs_reused: int
    made_of: dict[str, str]
    keys: list[str]
    # A sweep
    vary: dict[str, list[object]]
    design: dict[str, object] | None
    # A comparison
    paired: bool
    test: str
    alpha: float
    variants: dict[str, dict[str, object]]
    # An appraisal
    trader: str
    adverse_horizon: str
    scenarios: dict[str, dict[str, Any]]
    # A replication
    study: str
    source: str
    size: str
    exhibits: dict[str, list[str]]  # [title, caption] by name
    # A calibration
    distance: str
    budget: dict[str, int] | None
    parameters: dict[str, object]
    fitted: str  # a scenario file
    # A search
    ranges: dict[str, list[object]]
    objectives: dict[str, str | float]
    method: str
    ranking: str
    population: int
    open_ended: bool
    generations: int
    fresh_runs: int
    # A detection
    detector: str
    grace: int
    # A behaviour analysis
    measures: list[str]
    clustering: str
    rules: dict[str, Any]
    log: list[str]
    bands: str | None
    ratios: list[str]
    # A game
    roles: list[dict[str, Any]]
    reduced_roles: list[dict[str, Any]]
    equilibria: list[dict[str, Any]]
    payoff: str
    utility: str
    players: int
    rounds: int
    per_step: int
    # A twin
    texts: dict[str, str]  # its scenarios and the header of its fit, by file name
    # Facts, crashes and a replay
    interval: str
    returns: dict[str, int]
    timezone: str | None
    dated: bool
    counts: dict[str, int]
    # As stored
    tables: list[str]
    complete: bool
    store: bool
    files: dict[str, str]  # SHA-256 by name
    checksums: dict[str, str]  # of each other key


def new_manifest(of_kind: str, shared: Manifest | None = None, **own: Unpack[Manifest]) -> Manifest:
    made: Manifest = {"format": FORMAT, "orderlab": __version__, "kind": of_kind}
    made |= {"engine": engine_digest(), "libraries": dict(libraries())}
    if command := COMMAND.get():
        made["command"] = command
    return {**made, **(shared or {}), **own}


@cache
def libraries() -> dict[str, str]:
    """The version of Python, and of each library that orderlab depends on."""
    versions = {"python": platform.python_version()}
    with suppress(metadata.PackageNotFoundError):
        for requirement in metadata.requires("orderlab") or ():
            name = re.split(r"[^\w.-]", requirement)[0]
            with suppress(metadata.PackageNotFoundError):
                if name != "orderlab" and not re.search("extra == .(dev|build)", requirement):
                    versions[name] = metadata.version(name)
    return versions


def changed_software(manifest: Manifest) -> str:
    """A sentence on what a result was made with that is different now, or nothing."""
    now, then = libraries(), manifest.get("libraries", {})
    changed = [f"{k} {v} (now {now[k]})" for k, v in then.items() if now.get(k, v) != v]
    if manifest.get("engine") != engine_digest():
        changed.insert(0, "another version of orderlab")
    return f"It was made with {', '.join(changed)}" if changed else ""


def held_sources(manifest: Manifest) -> dict[str, str]:
    """The text of every plug-in and of its modules, by its place in the result's folder."""
    files: dict[str, str] = {}
    plugins = [*manifest.get("plugins", ()), *manifest.get("call", {}).get("plugins", ())]
    for place, plugin in enumerate(plugins, 1):
        sources = plugin.get("sources", {})
        clashes = any(files.get(f"plugins/{name}", text) != text for name, text in sources.items())
        folder = f"plugins/{place}" if clashes else "plugins"
        files |= {f"{folder}/{name}": text for name, text in sources.items()}
    return files


def sealed(manifest: Manifest) -> Manifest:
    checksums = {key: _checksum(value) for key, value in manifest.items() if key != "checksums"}
    return {**manifest, "checksums": checksums}


def damaged_keys(manifest: Mapping[str, Any]) -> list[str]:
    """The keys that are missing, or no longer have their checksums."""
    is_unsealed = manifest["format"] == 1 and "files" not in manifest
    checksums = manifest.get("checksums", {} if is_unsealed else None)
    if not isinstance(checksums, dict):
        return ["checksums"]
    return [
        key
        for key, checksum in checksums.items()
        if key not in manifest or _checksum(manifest[key]) != checksum
    ]


def _checksum(value: object) -> str:
    return digest(value)[:8]
