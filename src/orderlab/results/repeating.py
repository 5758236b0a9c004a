"""Take the scenario out of a stored result, to run it again."""

from pathlib import Path

from orderlab.errors import InputError
from orderlab.fingerprints import file_digest
from orderlab.results.folder import MANIFEST, read_manifest
from orderlab.results.manifest import Manifest
from orderlab.scenario.plugins import load_plugin
from orderlab.scenario.scenario import Scenario


def stored_manifest(source: str) -> Manifest | None:
    """The manifest, if `source` names a result folder or its manifest."""
    path = Path(source).expanduser()
    folder = path.parent if path.name == MANIFEST else path
    try:
        return read_manifest(folder) if (folder / MANIFEST).is_file() else None
    except OSError:
        return None


def stored_scenario(
    source: str, manifest: Manifest, plugins: list[Path], prices: Path | None
) -> Scenario:
    """Refuse anything that would not give the same result. Plug-ins are never loaded unasked."""
    if not isinstance(manifest.get("scenario"), dict) or manifest.get("by_hand"):
        raise InputError(f"{source} was not made from one scenario alone; repeat what made it")
    loaded = tuple(map(load_plugin, plugins))
    for needed in manifest.get("plugins", ()):
        if needed["sha256"] not in [plugin.sha256 for plugin in loaded]:
            raise InputError(
                f"{source} needs the plug-in {needed['name']} as it was then; pass it with --plugin"
            )
    document = manifest["scenario"]
    inputs = dict(manifest.get("inputs", {}))
    if prices is not None:
        table = document.get("prices", {})
        inputs.pop(table.get("file"), None)
        document = {**document, "prices": {**table, "file": str(prices.absolute())}}
    elif manifest.get("prices") and "prices" not in document:
        raise InputError(f"{source} followed prices given in Python; pass them with --prices")
    for path, sha256 in inputs.items():
        if file_digest(path) != sha256:
            raise InputError(f"{path} has changed since {source} was made; restore it")
    return Scenario(manifest["name"], document, loaded, changes=manifest.get("changes"))
