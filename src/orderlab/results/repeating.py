"""Take the scenario or the arguments out of a stored result, to make it again."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from orderlab.errors import InputError
from orderlab.fingerprints import file_digest
from orderlab.results.folder import MANIFEST, input_digest, read_frame, read_manifest
from orderlab.results.manifest import Manifest, held_sources
from orderlab.scenario.document import with_files_moved
from orderlab.scenario.plugins import Plugin, PluginLike, load_plugin
from orderlab.scenario.scenario import Scenario
from orderlab.units import format_duration


def result_folder(source: str | os.PathLike[str]) -> Path:
    path = Path(os.path.expanduser(source))
    return path.parent if path.name == MANIFEST else path


def stored_manifest(source: str) -> Manifest | None:
    """The manifest, if `source` names a result folder or its manifest."""
    folder = result_folder(source)
    return read_manifest(folder) if os.path.isfile(folder / MANIFEST) else None


def stored_scenario(
    source: str, manifest: Manifest, plugins: Iterable[PluginLike | Plugin], prices: Path | None
) -> Scenario:
    """The scenario of the result in `source`."""
    if not isinstance(manifest.get("scenario"), dict) or manifest.get("by_hand"):
        raise InputError(f"{source} was not made from one scenario alone; repeat what made it")
    return Restorer(source, manifest, plugins).scenario(manifest, prices)


def lines_for_one_run(manifest: Manifest) -> Iterator[str]:
    """For a result that seats a trader in scenarios, how to make one of its runs alone."""
    seeded = [each for each in manifest.get("scenarios", {}).values() if not each.get("recorded")]
    for stored in seeded[:1]:
        *_, seat = stored["changes"]
        group, lead = seat.removeprefix("traders."), "A group's name sets its random draws."
        if stored["start"]:
            yield (
                f"{lead} To repeat one run, advance a Simulation with its seed to "
                f"{format_duration(stored['start'])}, and add the trader with name={group!r}."
            )
            continue
        names = (each["name"] for each in stored["plugins"])
        plugins = ", ".join(repr(name) if name.endswith(".py") else name for name in names)
        source = "SCENARIO" if stored["name"] == "scenario" else repr(stored["name"])
        yield (
            f"{lead} To repeat one run: orderlab.Simulation.from_scenario({source}, SEED, "
            f"params={stored['changes']!r}, plugins=[{plugins}])"
            f".run({format_duration(stored['end'])!r})"
        )


class Restorer:
    """Refuses anything that would not give the same result. Plug-ins are never loaded unasked."""

    def __init__(
        self, source: str, manifest: Manifest, plugins: Iterable[PluginLike | Plugin]
    ) -> None:
        self.source, self.manifest = source, manifest
        self.folder = result_folder(source)
        self.plugins = tuple(map(load_plugin, plugins))

    def scenario(self, stored: Mapping[str, Any], prices: Path | None = None) -> Scenario:
        plugins = tuple(dict.fromkeys(map(self.plugin, stored.get("plugins", ()))))
        document, inputs = stored["scenario"], dict(stored.get("inputs", {}))
        if prices is not None:
            table = document.get("prices", {})
            inputs.pop(table.get("file"), None)
            document = {**document, "prices": {**table, "file": str(prices.absolute())}}
        elif stored.get("prices") and "prices" not in document:
            raise InputError(
                f"{self.source} followed prices given in Python; pass them with --prices"
            )
        places = {path: self.file(path, sha256) for path, sha256 in inputs.items()}
        if stored is self.manifest:  # further ones may serve the changes that the user goes on to
            plugins = tuple(dict.fromkeys([*plugins, *self.plugins]))
        document = with_files_moved(document, places)
        return Scenario(stored["name"], document, plugins, changes=stored.get("changes"))

    def plugin(self, needed: Mapping[str, Any]) -> Plugin:
        for plugin in self.plugins:
            if plugin.matches(needed):
                return plugin
        held = [name for name, text in held_sources(self.manifest).items() if text == _main(needed)]
        copy = f". Its source is in {self.folder / held[0]}; read it first" if held else ""
        raise InputError(
            f"{self.source} needs the plug-in {needed['name']} as it was then; "
            f"pass it with --plugin{copy}"
        )

    def file(self, path: str, sha256: str, hashed: Callable[[Path], str] = file_digest) -> str:
        """Where an input is now: in its old place, or in one that moved along with the result."""
        parts, folder = Path(path).parts, self.folder.absolute()
        roots = dict.fromkeys([folder, *folder.parents, Path.cwd()])
        moved = [root.joinpath(*parts[-n:]) for root in roots for n in range(1, len(parts) + 1)]
        present = [place for place in dict.fromkeys([Path(path), *moved]) if os.path.exists(place)]
        for place in present:
            with suppress(InputError):
                if hashed(place) == sha256:
                    return str(place)
        if present:
            raise InputError(f"{present[0]} has changed since {self.source} was made; restore it")
        raise InputError(
            f"cannot read {path}, which {self.source} was made from; "
            "put it back, or beside the result's folder"
        )

    def value(self, written: Any) -> Any:
        """An argument, from what `Call.written` made of it."""
        if isinstance(written, list):
            return list(map(self.value, written))
        if not isinstance(written, dict):
            return written
        match written["$"]:
            case "dict":
                return {self.value(key): self.value(item) for key, item in written["items"]}
            case "tuple":
                return tuple(self.value(written["items"]))
            case "float":
                return float(written["text"])
            case "scenario":
                return self.scenario(written)
            case "file":
                return self.file(written["path"], written["sha256"], input_digest)
            case "frame":
                return read_frame(self.folder, self.manifest, written["file"])
            case "plugin":
                return ":".join(filter(None, [self.plugin(written).path, written.get("class")]))
            case "class":
                for kind in self.plugin(written).kinds().values():
                    if kind.cls.__name__ == written["name"]:
                        return kind.cls
        what = written.get("what") or written.get("name")
        raise InputError(
            f"{self.source} was made in Python from {what}, which its folder does not hold; "
            "repeat that call"
        )


def _main(plugin: Mapping[str, Any]) -> str | None:
    return next(iter(plugin.get("sources", {}).values()), None)
