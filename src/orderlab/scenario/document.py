"""A scenario as nested tables: inheritance, overrides and knobs."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from orderlab.errors import InputError, unknown

Document = dict[str, Any]

MOST_NESTING = 20
PART_SECTIONS = ("fundamentals", "venues", "schedules", "traders", "measures")
# What a trader keeps when its kind changes.
SEAT_KEYS = ("count", "venue", "latency", "schedule", "weight", "position", "cash", "enabled")
_DELAYS = ("each_way", "data", "think", "order", "receipt")
PROSE_KEYS = ("description", "notes", "report", "calibration")
_KNOB = re.compile(r"\$(?:([^\W\d]\w*)|\$)")


def is_file_key(key: str) -> bool:
    """Such a value is a path from the scenario's folder, and the file's hash is recorded."""
    return key == "file" or key.endswith("_file")


def merge(parent: Document, child: Document) -> Document:
    """Tables merge key by key, unless the child's is of another kind or distribution."""
    if any(key in child and child[key] != parent.get(key) for key in ("kind", "distribution")):
        parent = {key: value for key, value in parent.items() if key in SEAT_KEYS}
    elif "distribution" in parent and not child.keys().isdisjoint(_DELAYS):
        parent = {}
    merged = dict(parent)
    for key, value in child.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = merge(merged[key], value) if both_tables else value
    return merged


def override(document: Document, changes: Mapping[str, object], top_keys: list[str]) -> Document:
    """Set knobs and dotted paths. A new `kind` is set first, whatever the order given."""
    for key in sorted(changes, key=lambda key: not key.endswith(".kind")):
        knobs = _knobs(document)
        if key in knobs:
            document = {**document, "params": {**knobs, key: changes[key]}}
        elif key.partition(".")[0] in top_keys:
            if key.startswith("params.") and key.split(".")[1] not in knobs:
                raise InputError(unknown("knob", key.split(".")[1], knobs))
            document = _set(document, key, changes[key], key)
        else:
            known = [*knobs, *_paths(document, key, top_keys)]
            raise InputError(unknown("knob or key", key, known))
    return document


def _knobs(document: Document) -> Document:
    knobs = document.get("params", {})
    if not isinstance(knobs, dict):
        raise InputError("params: expected a table of knobs, written under [params]")
    return knobs


def _paths(document: Document, wanted: str, top_keys: list[str]) -> list[str]:
    """Keys to suggest: the top ones, and any path that ends as the wanted key does."""
    last = wanted.rpartition(".")[2]
    similar = [path for path, _ in leaves(document) if path.endswith(f".{last}")]
    return similar or top_keys


def _set(table: Document, path: str, value: object, whole: str) -> Document:
    # A group's name may hold dots itself, so the longest existing name is tried first.
    names = [name for name in table if f"{path}.".startswith(f"{name}.")]
    head = max(names, key=len) if names else path.partition(".")[0]
    if not head or whole.count(".") > MOST_NESTING:
        raise InputError(f"{whole!r} is not a key; write it like traders.seller.rate")
    if head == path:
        if head == "kind" or (isinstance(value, dict) and "kind" not in value):
            return merge(table, {head: value})
        return {**table, head: value}
    inner, rest = table.get(head, {}), path[len(head) + 1 :]
    if head == "mechanism" and isinstance(inner, str) and not inner.startswith("$"):
        inner = {"kind": inner}
    if isinstance(inner, list) and rest.partition(".")[0] in map(str, range(len(inner))):
        items = _set({str(i): item for i, item in enumerate(inner)}, rest, value, whole)
        return {**table, head: list(items.values())}
    if not isinstance(inner, dict):
        raise InputError(f"cannot set {whole}: {head} is {inner!r}, not a table; set it whole")
    return {**table, head: _set(inner, rest, value, whole)}


def leaves(value: object, path: str = "") -> Iterator[tuple[str, object]]:
    """Every single value, with its dotted path."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, f"{path}.{key}" if path else str(key))
    else:
        yield path, value


def substitute(document: Document) -> tuple[Document, dict[str, str]]:
    """Put the knobs' values in their places. Also return {path: the knob that set it}."""
    knobs = _knobs(document)
    places: dict[str, str] = {}

    def knob(name: str, path: str) -> object:
        if name not in knobs:
            raise InputError(f"{path}: {unknown('knob', name, knobs)} (write $$ for a dollar sign)")
        places[path if path not in places else f"{path}+{name}"] = name
        return knobs[name]

    def fill(value: object, path: str) -> object:
        if isinstance(value, dict):
            return {key: fill(item, f"{path}.{key}") for key, item in value.items()}
        if isinstance(value, list):
            return [fill(item, f"{path}.{i}") for i, item in enumerate(value)]
        if not isinstance(value, str) or "$" not in value or is_absolute_file(path, value):
            return value
        if (whole := _KNOB.fullmatch(value)) and whole[1]:
            return knob(whole[1], path)
        return _KNOB.sub(lambda found: str(knob(found[1], path)) if found[1] else "$", value)

    filled = {
        key: value if key in PROSE_KEYS else fill(_without_removed(key, value), key)
        for key, value in document.items()
        if key != "params"
    }
    return filled, places


def with_files_moved(document: Document, places: Mapping[str, str]) -> Document:
    """The same scenario, reading each of its files from the place given for it."""
    moved = {old: new for old, new in places.items() if old != new}
    if not moved:
        return document
    resolved, knobs = substitute(document)
    for path, value in leaves(resolved):
        if isinstance(value, str) and value in moved and is_file_key(path.rpartition(".")[2]):
            is_knob = _knobs(document).get(knobs.get(path, "")) in (value, moved[value])
            target = f"params.{knobs[path]}" if is_knob else path
            document = _set(document, target, moved[value], target)
    return document


def is_absolute_file(path: str, value: str) -> bool:
    return is_file_key(path.rpartition(".")[2]) and not value.startswith("$")


def _without_removed(section: str, value: object) -> object:
    if section in PART_SECTIONS and isinstance(value, dict):
        return {name: part for name, part in value.items() if part is not False}
    return value
