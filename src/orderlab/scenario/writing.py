"""Write a scenario as a TOML file that stands alone, with each key's meaning beside it."""

from collections.abc import Iterator, Mapping

import tomlkit
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from orderlab.errors import one_line
from orderlab.scenario import schema
from orderlab.scenario.document import PART_SECTIONS, Document
from orderlab.scenario.recipes import Recipe
from orderlab.scenario.scenario import Scenario

_WIDTH = 100
Fields = Mapping[str, FieldInfo]


def commented_toml(scenario: Scenario) -> str:
    """Everything inherited is written out. A key left at its default is shown as a comment."""
    document, plan = scenario.document, scenario.plan
    tables = ["params", "prices", "calibration", "report", *PART_SECTIONS]
    tables += ["game"] if isinstance(document.get("game"), dict) else []
    lines = [f"# From {one_line(scenario.name)}. `orderlab list parts` lists the kinds of part."]
    top = {key: field for key, field in _fields(schema.ScenarioSpec).items() if key not in tables}
    lines += _entries({key: value for key, value in document.items() if key not in tables}, top)
    if document.get("params"):
        lines += ["", '[params] # knobs: "$name" uses one below, and --set name=VALUE changes it']
        lines += _entries(document["params"], {})
    if document.get("prices"):
        lines += ["", "[prices]", *_entries(document["prices"], {})]
    recipes = {recipe.path: recipe for recipe in plan.recipes()}
    shared = {
        "venues": _fields(schema.VenueSpec),
        "traders": _fields(schema.GroupSpec, schema.SeatSpec, schema.EvenLatencySpec),
        "measures": _fields(schema.MeasureSpec),
    }
    for section in PART_SECTIONS:
        for name, table in document.get(section, {}).items():
            if isinstance(table, dict):
                recipe = recipes.get(f"{section}.{name}")
                own = _fields(recipe.kind.params) if recipe else {}
                common = shared.get(section, {})
                used = {k: v for k, v in common.items() if not recipe or k in (*table, "latency")}
                plain = {k: v for k, v in table.items() if recipe or k != "safeguards"}
                lines += ["", f"[{section}.{_key(name)}]", *_entries(plain, {**used, **own})]
                if section == "venues":
                    lines += _safeguards(name, table.get("safeguards", {}), recipes)
    if "game" in tables:
        lines += _game(document["game"])
    for name, spec in (("calibration", schema.CalibrationSpec), ("report", schema.ReportSpec)):
        if document.get(name):
            lines += ["", f"[{name}]", *_entries(document[name], _fields(spec))]
    return "\n".join(lines) + "\n"


def _game(table: Document) -> list[str]:
    roles = table.get("roles", {})
    if not isinstance(roles, dict) or not all(isinstance(role, dict) for role in roles.values()):
        return ["", "[game]", *_entries(table, {})]  # a knob stands for a table
    rest = {key: value for key, value in table.items() if key != "roles"}
    lines = ["", "[game]", *_entries(rest, _fields(schema.GameSpec))]
    for name, strategies in roles.items():
        lines += ["", f"[game.roles.{_key(name)}]", *_entries(strategies, {})]
    return lines


def _safeguards(venue: str, tables: object, recipes: Mapping[str, Recipe]) -> Iterator[str]:
    if not isinstance(tables, dict):  # a knob stands for them all
        yield from _entries({"safeguards": tables}, {})
        return
    switches = {name: table for name, table in tables.items() if not isinstance(table, dict)}
    if switches:
        yield from ["", f"[venues.{_key(venue)}.safeguards]", *_entries(switches, {})]
    for name, table in tables.items():
        if name not in switches:
            recipe = recipes.get(f"venues.{venue}.safeguards.{name}")
            yield from ["", f"[venues.{_key(venue)}.safeguards.{_key(name)}]"]
            yield from _entries(table, _fields(recipe.kind.params) if recipe else {})


def _fields(*models: type[BaseModel]) -> Fields:
    return {name: field for model in models for name, field in model.model_fields.items()}


def _entries(table: Mapping[str, object], fields: Fields) -> Iterator[str]:
    for key, value in table.items():
        if value is not None:
            yield f"{_key(key)} = {_value(value)}{_meaning(fields.get(key))}"
    for key, field in fields.items():
        if key not in table and isinstance(field.default, bool | int | float | str):
            yield f"# {_key(key)} = {_value(field.default)}{_meaning(field)}"


def _meaning(field: FieldInfo | None) -> str:
    if field is None or not field.description:
        return ""
    unit = field.json_schema_extra.get("unit") if isinstance(field.json_schema_extra, dict) else ""
    return one_line(f" # {field.description}" + (f" ({unit})" if unit else ""))


def _key(name: str) -> str:
    return tomlkit.key(name).as_string()


def _value(value: object) -> str:
    if isinstance(value, dict):
        pairs = [f"{_key(key)} = {_value(item)}" for key, item in value.items() if item is not None]
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        items = [_value(item) for item in value]
        if len(flat := f"[{', '.join(items)}]") < _WIDTH:
            return flat
        return "[\n" + "".join(f"    {item},\n" for item in items) + "]"
    return str(tomlkit.item(value).as_string())
