"""The declarations of parts and keys, as rows to print and as a JSON Schema."""

import inspect
import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from orderlab.params import Metric
from orderlab.scenario import schema
from orderlab.scenario.distributions import ARGUMENTS
from orderlab.scenario.registry import Kind, installed_kinds

_BOUNDS = {"minimum": ">=", "exclusiveMinimum": ">", "maximum": "<=", "exclusiveMaximum": "<"}
_BOUNDS |= {"ge": ">=", "gt": ">", "le": "<=", "lt": "<"}
_HUGE = 10**12  # the limit on every count, which is stated once
_KNOB = {"type": "string", "pattern": r"\$"}
_DISTRIBUTION = {"properties": {"distribution": {"enum": list(ARGUMENTS)}}, "type": "object"}

Schema = dict[str, Any]  # an object of JSON Schema


def summary(kind: Kind) -> str:
    return (inspect.getdoc(kind.cls) or "").partition("\n")[0]


def parameter_rows(model: type[BaseModel]) -> list[dict[str, str]]:
    properties = model.model_json_schema()["properties"]
    return [
        {
            "key": name,
            "default": "required" if field.is_required() else _written(field.default),
            "values": _values(properties[name]),
            "unit": properties[name].get("unit", ""),
            "meaning": field.description or "",
        }
        for name, field in model.model_fields.items()
    ]


def metric_rows(metrics: Mapping[str, Metric]) -> list[dict[str, str]]:
    return [
        {"metric": k, "unit": each.unit, "meaning": each.meaning} for k, each in metrics.items()
    ]


def _written(default: object) -> str:
    return "" if default is None else json.dumps(default, default=str)


def _values(field: Schema) -> str:
    if "anyOf" in field:
        return " or ".join(filter(None, map(_values, field["anyOf"])))
    if "enum" in field or "const" in field:
        return ", ".join(map(str, field.get("enum", [field.get("const")])))
    if str(field.get("title")).startswith("time"):
        return str(field["title"])
    names = {"null": "", "array": "list", "object": "table", "string": "text"}
    kind: str = field.get("type", "object")
    bounds = [f"{s} {field[k]:g}" for k, s in _BOUNDS.items() if field.get(k, _HUGE) != _HUGE]
    return " ".join([names.get(kind, kind), ", ".join(bounds)]).strip()


def json_schema() -> Schema:
    """A schema of scenario files, for editors. A key may be inherited, so none is required."""
    definitions: Schema = {}

    def keys(*models: type[BaseModel]) -> Schema:
        found: Schema = {}
        for model in models:
            own = model.model_json_schema()
            for name, inner in own.get("$defs", {}).items():
                definitions[name] = inner | {"properties": _loosened(inner, _KNOB)}
            found |= _loosened(own, _KNOB, {**_DISTRIBUTION, "required": ["distribution"]})
        return found

    def part(category: str, *shared: type[BaseModel], **more: object) -> Schema:
        common = {**keys(*shared), **more, "kind": {"type": "string"}}
        rules = [
            {
                "if": {"properties": {"kind": {"const": kind.name}}, "required": ["kind"]},
                "then": _closed(dict.fromkeys(common, True) | keys(kind.params)),
            }
            for kind in installed_kinds().values()
            if kind.category == category
        ]
        return {"type": "object", "properties": common, "allOf": rules}

    def named(table: Schema) -> Schema:
        return {"type": "object", "additionalProperties": {"anyOf": [table, {"const": False}]}}

    mechanism = {"anyOf": [{"type": "string"}, part("mechanism")]}
    safeguard = {"anyOf": [{"const": True}, part("safeguard", schema.SafeguardSpec), _KNOB]}
    venue = keys(schema.VenueSpec) | {"mechanism": mechanism, "safeguards": named(safeguard)}
    sections = {
        "extends": {"type": "string", "description": "A scenario to inherit from"},
        "params": {"type": "object", "description": "Knobs, used elsewhere as $name"},
        "fundamentals": named(part("fundamental")),
        "venues": named(_closed(venue)),
        "schedules": named(part("schedule")),
        "traders": named(part("trader", schema.GroupSpec, schema.SeatSpec, latency=True)),
        "measures": named(part("measure", schema.MeasureSpec)),
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "orderlab scenario",
        **_closed(keys(schema.ScenarioSpec) | sections),
        "$defs": definitions,
    }


def _loosened(table: Schema, *others: Schema) -> Schema:
    """A table's keys, each of which may also take these other forms."""
    return {
        name: {"description": field.get("description", ""), "anyOf": [field, *others]}
        for name, field in table.get("properties", {}).items()
    }


def _closed(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}
