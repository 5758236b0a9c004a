"""The safeguards of a scenario's venues."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from orderlab.engine.world import World
from orderlab.errors import InputError
from orderlab.params import Calendar
from orderlab.scenario.recipes import Recipe
from orderlab.scenario.registry import Kind
from orderlab.scenario.schema import SafeguardSpec
from orderlab.scenario.validation import KeyedError, checked


@dataclass(frozen=True)
class SafeguardPlan:
    recipe: Recipe
    venue: str
    prefix: str


def plan_safeguards(
    venues: Mapping[str, Any], calendar: Calendar, kinds: Mapping[tuple[str, str], Kind]
) -> dict[str, SafeguardPlan]:
    """The enabled ones, by path. A safeguard's kind is by default its name."""
    plans = {}
    for place, (venue, plan) in enumerate(venues.items()):
        for name, given in plan.spec.safeguards.items():
            path, table = f"venues.{venue}.safeguards.{name}", {} if given is True else given
            if given is False:
                continue
            if not isinstance(table, dict):
                raise KeyedError(path, f"it should be a table, true or false, not {given!r}")
            table = {"kind": name, **table}
            recipe = Recipe("safeguard", table, path, calendar, kinds, ["enabled"])
            switch = {"enabled": table.get("enabled", True)}
            if checked(SafeguardSpec, switch, path, calendar).enabled:
                prefix = f"{venue}.{name}." if place else f"{name}."
                plans[path] = SafeguardPlan(recipe, venue, prefix)
    return plans


def add_safeguards(world: World, plans: Mapping[str, SafeguardPlan], seed: int) -> None:
    """Call it before seating the traders, so that the rules are in force when those start."""
    for path, plan in plans.items():
        safeguard = plan.recipe.make(seed)
        try:
            world.add_observer(path, safeguard, world.venues[plan.venue])
        except InputError as error:
            raise KeyedError(path, str(error)) from None
        safeguard.name = plan.prefix.removesuffix(".")
