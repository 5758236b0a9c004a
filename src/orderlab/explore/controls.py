"""A scenario's controls, made from its parts' declared parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from pydantic import BaseModel

from orderlab.scenario import schema
from orderlab.scenario.document import Document, is_file_key, substitute
from orderlab.scenario.reference import parameter_rows, summary
from orderlab.scenario.registry import Kind, installed_kinds
from orderlab.scenario.scenario import Scenario

_SLIDER_REACH = 4  # times the default, where a parameter declares no upper limit
_SLIDER_STEPS = 100


@dataclass(frozen=True)
class Control:
    """One value to set, by the `key` that --set takes. `default` is as one would type it."""

    key: str
    label: str
    default: str
    meaning: str = ""
    unit: str = ""
    allowed: str = ""
    choices: tuple[str, ...] = ()
    slider: tuple[float, float, float] | None = None  # least, most and step


@dataclass(frozen=True)
class Part:
    """The controls of one part. With a `kind`, it is absent until `key` is switched on."""

    key: str
    label: str
    meaning: str
    controls: list[Control]
    kind: str = ""


@dataclass(frozen=True)
class Panel:
    knobs: list[Control]
    sections: dict[str, list[Part]] = field(default_factory=dict)

    def parts(self) -> list[Part]:
        return [part for parts in self.sections.values() for part in parts]


def panel_of(scenario: Scenario) -> Panel:
    """Only single values get a control, and never one that names a file or a kind of part."""
    places = {
        path.partition("+")[0]: knob for path, knob in substitute(scenario.document)[1].items()
    }
    parts = list(_present(scenario))
    declared = {control.key: control for part in parts for control in part.controls}
    knobs = []
    for name, value in scenario.knobs.items():
        paths = [path for path, knob in places.items() if knob == name]
        if not (isinstance(value, dict | list) or any(map(_is_closed, paths))):
            like = next((declared[path] for path in paths if path in declared), None)
            knobs.append(_knob(name, value, like, paths[0] if paths else ""))
    free = [replace(p, controls=[c for c in p.controls if c.key not in places]) for p in parts]
    venue = f"venues.{next(iter(scenario.plan.venues))}"
    taken = {part.key for part in parts}
    rules, traders = [], []
    for (category, name), kind in sorted(scenario.plan.kinds.items()):
        is_own = (category, name) not in installed_kinds()
        if category == "safeguard":
            rules.append(_switch(f"{venue}.safeguards.{name}", kind))
        elif category == "mechanism" and name == "call" and f"{venue}.mechanism" not in places:
            is_call = next(iter(scenario.plan.venues.values())).mechanism.kind.name == name
            rules += [] if is_call else [_switch(f"{venue}.mechanism.{name}", kind)]
        elif category == "trader" and (is_own or _is_threat(kind)):
            traders.append(_switch(f"traders.{name}", kind))
    sections = {
        "Rules": [part for part in rules if part.key not in taken],
        "Threats and other traders": [part for part in traders if part.key not in taken],
        "Every part of this market": [part for part in free if part.controls],
    }
    return Panel(knobs, sections)


def _is_closed(path: str) -> bool:
    names = path.split(".")
    return any(map(is_file_key, names)) or bool({"prices", "reading", "kind"} & set(names))


def _is_threat(kind: Kind) -> bool:
    family = kind.cls.__module__.split(".")[2:3]
    return family in (["manipulation"], ["execution"], ["forced"])


def _present(scenario: Scenario) -> Iterator[Part]:
    resolved = scenario.resolved
    run = _controls("", schema.ScenarioSpec, resolved)
    yield Part("run", "the run", "", [each for each in run if each.key == "duration"])
    for name in scenario.plan.venues:
        table = resolved.get("venues", {}).get(name, {})
        controls = _controls(f"venues.{name}.", schema.VenueSpec, table)
        yield Part(
            f"venues.{name}", f"venue {name}", "", [c for c in controls if c.label != "mechanism"]
        )
    for recipe in scenario.plan.recipes():
        section, _, name = recipe.path.partition(".")
        if section == "measures":
            continue
        prefix, table = f"{recipe.path}.", recipe.settings.table
        controls = _controls(prefix, recipe.kind.params, table)
        if section == "traders":
            controls = _seat(prefix, resolved[section][name], "enabled") + controls
        elif recipe.kind.category == "safeguard":
            controls = _controls(prefix, schema.SafeguardSpec, {}) + controls
        yield Part(recipe.path, name, _about(recipe.kind), controls)


def _seat(prefix: str, table: Document, *more: str) -> list[Control]:
    group = _controls(prefix, schema.GroupSpec, table)
    delay = _controls(prefix, schema.EvenLatencySpec, table)
    return [each for each in group if each.label in ("count", *more)] + delay


def _switch(key: str, kind: Kind) -> Part:
    controls = _controls(f"{key}.", kind.params, {})
    if kind.category == "trader":
        controls += _seat(f"{key}.", {})
    return Part(key, kind.name.replace("_", " "), _about(kind), controls, kind.name)


@lru_cache(maxsize=512)
def _declared(model: type[BaseModel]) -> tuple[Document, list[dict[str, str]]]:
    return model.model_json_schema()["properties"], parameter_rows(model)


def _controls(prefix: str, model: type[BaseModel], table: Mapping[str, object]) -> list[Control]:
    properties, rows = _declared(model)
    found = []
    for row in rows:
        name, about = row["key"], properties[row["key"]]
        declared = model.model_fields[name]
        value = table.get(name, None if declared.is_required() else declared.default)
        about = next((each for each in about.get("anyOf", ()) if each.get("type") != "null"), about)
        is_single = about.get("type", "string") not in ("array", "object") and "$ref" not in about
        if _is_closed(prefix + name) or not is_single or isinstance(value, dict | list | tuple):
            continue
        choices = (True, False) if about.get("type") == "boolean" else about.get("enum", ())
        found.append(
            Control(
                prefix + name,
                name.replace("_", " "),
                typed(value),
                row["meaning"].replace("`", ""),
                row["unit"],
                "" if choices else row["values"],
                tuple(map(typed, choices)),
                _slider(value, about),
            )
        )
    return found


def _knob(name: str, value: object, like: Control | None, path: str) -> Control:
    """A knob means what the first key that uses it does, and has its limits if it is that key."""
    label, owner = name.replace("_", " "), ".".join(path.split(".")[1:-1])
    if like is None:
        return Control(name, label, typed(value), f"Sets {path}", slider=_slider(value, {}))
    meaning = f"{owner}: {like.meaning}" if owner else like.meaning
    if like.default == typed(value):
        return replace(like, key=name, label=label, meaning=meaning)
    return Control(
        name, label, typed(value), f"{meaning}, now {like.default}", slider=_slider(value, {})
    )


def _slider(value: object, about: Mapping[str, object]) -> tuple[float, float, float] | None:
    if isinstance(value, bool) or not isinstance(value, int | float) or value < 0:
        return None

    def limit(*names: str) -> float | None:
        return next((n for name in names if isinstance(n := about.get(name), int | float)), None)

    most = limit("maximum", "exclusiveMaximum", "le", "lt")
    if value:
        most = min(most or float("inf"), _SLIDER_REACH * value)
    if most is None or (not value and most > _SLIDER_STEPS):
        return None
    is_whole = about.get("type", "integer" if isinstance(value, int) else "") == "integer"
    step = max(round(most / _SLIDER_STEPS), 1) if is_whole else float(f"{most / _SLIDER_STEPS:.3g}")
    least = limit("minimum", "ge")
    least = step if limit("exclusiveMinimum", "gt") == 0 else max(least or 0, 0)
    return -(-least // step) * step if is_whole else least, most, step


def typed(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


def _about(kind: Kind) -> str:
    return summary(kind).replace("`", "")
