"""What differs between the sides of a comparison, in the settings that were really in force."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from orderlab.scenario.document import PROSE_KEYS, Document
from orderlab.scenario.recipes import Settings
from orderlab.scenario.scenario import Scenario
from orderlab.scenario.schema import VenueSpec

_COLUMNS = ("variant", "key", "baseline", "value")
_ABSENT = "(none)"
_MOST_NAMED = 3


class _Setting:
    """A value that is compared by its meaning and shown as it was written."""

    def __init__(self, written: object, meaning: object = None, unit: object = None) -> None:
        self.meaning, self.text = written if meaning is None else meaning, typed(written)
        if unit == "fraction" and isinstance(written, int | float):
            self.text += f" ({100 * written:.6g}%)"


def typed(value: object) -> str:
    """A value as one would type it after --with."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}={typed(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(typed, value))}]"
    if value is None:
        return _ABSENT
    return str(value).lower() if isinstance(value, bool) else str(getattr(value, "__name__", value))


def differences_frame(baseline: Scenario, variants: Mapping[str, Scenario]) -> pl.DataFrame:
    """A row for each key that differs, or for a whole part that only one side has."""
    before = _in_force(baseline)
    rows = [
        (name, *row)
        for name, each in variants.items()
        for row in _differing(before, _in_force(each))
    ]
    return pl.DataFrame(rows, schema=dict.fromkeys(_COLUMNS, pl.String), orient="row")


def difference_notes(
    baseline: Scenario, variants: Mapping[str, Scenario], differences: pl.DataFrame
) -> Iterator[str]:
    for name, variant in variants.items():
        keys = differences.filter(variant=name)["key"].to_list()
        if not keys:
            yield (
                f"{name} has the same settings as the baseline. What --set (params=) gives "
                "applies to both sides, so give the change with --with alone."
            )
        elif variant.name != baseline.name and len(keys) > 1:
            more = " and others" * (len(keys) > _MOST_NAMED)
            yield (
                f"{name} differs from the baseline in {len(keys)} settings "
                f"({', '.join(keys[:_MOST_NAMED])}{more}), so an effect may come from any of them."
            )
        for path in baseline.plan.safeguards:
            is_set = any(f"{key}.".startswith(f"{path}.") for key in baseline.changes)
            if is_set and any(key.startswith(f"{path}.") for key in keys):
                yield (
                    f"The baseline has the rule {path} too, as --set (params=) applies to both "
                    "sides. To compare with no rule, give all its keys with --with."
                )


def _differing(
    before: dict[str, Document], after: dict[str, Document]
) -> Iterator[tuple[str, ...]]:
    for path in before | after:
        old, new = before.get(path, {}), after.get(path, {})
        kinds = [side["kind"].meaning if "kind" in side else None for side in (old, new)]
        if not old or not new or kinds[0] != kinds[1]:
            yield path, _whole(old), _whole(new)
            continue
        for key in old | new:
            one, other = (side.get(key, _Setting(None)) for side in (old, new))
            if one.meaning != other.meaning:
                yield f"{path}.{key}".removeprefix("."), one.text, other.text


def _whole(part: Mapping[str, _Setting]) -> str:
    given = (f"{key}={each.text}" for key, each in part.items() if each.text != _ABSENT)
    return ", ".join(given).removeprefix("kind=") or _ABSENT


def _in_force(scenario: Scenario) -> dict[str, Document]:
    """The settings of each part by its path, with defaults filled in and idle parts left out."""
    plan, written = scenario.plan, scenario.resolved
    sections = {"fundamentals", "venues", "schedules", "traders", "measures", "game", *PROSE_KEYS}
    top = {k: _Setting(written.get(k), v) for k, v in plan.spec if k not in sections}
    if scenario.prices is not None and plan.spec.prices is None:
        top["prices"] = _Setting(f"SHA-256 {scenario.prices.sha256[:12]}")
    parts: dict[str, Document] = {"": top}
    for name, venue in plan.venues.items():
        own = VenueSpec.model_fields.keys() - {"mechanism", "safeguards"}
        parts[f"venues.{name}"] = {k: _Setting(v) for k, v in venue.spec if k in own}
    for recipe in plan.recipes():
        parts[recipe.path] = {"kind": _Setting(recipe.kind.name), **_settings(recipe.settings)}
        for plugin in scenario.plugins:  # two classes may share a name
            if any(kind.cls is recipe.kind.cls for kind in plugin.kinds().values()):
                parts[recipe.path]["code"] = _Setting(plugin.fingerprint[:8])
    for group in plan.groups.values():
        if not group.count:
            del parts[group.recipe.path]
            continue
        seat = {"count": group.count, "venue": group.venue, "schedule": group.schedule}
        parts[group.recipe.path] |= {key: _Setting(value) for key, value in seat.items()}
        delays = group.latency.table
        parts[group.recipe.path] |= _settings(group.seat) | {
            "latency": _Setting(
                delays.get("latency", delays), delays if group.latency.draws else group.delays(0, 0)
            )
        }
    for measure in plan.measures.values():
        parts[measure.recipe.path]["venue"] = _Setting(measure.venue)
    return parts


def _settings(settings: Settings[Any]) -> dict[str, _Setting]:
    found = {}
    for key, field in settings.model.model_fields.items():
        meaning = None if key in settings.draws else getattr(settings.typical, key)
        extra = field.json_schema_extra
        unit = extra.get("unit") if isinstance(extra, dict) else None
        found[key] = _Setting(settings.table.get(key, field.default), meaning, unit)
    return found
