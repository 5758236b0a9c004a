"""Move a scenario to another instrument: its tick, and every size that is in price."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Literal, Protocol, runtime_checkable

from pydantic import BaseModel

from orderlab.errors import InputError
from orderlab.scenario.document import leaves
from orderlab.scenario.scenario import Scenario

_SAME_LEVEL = 0.1


@runtime_checkable
class HasEdge(Protocol):
    """Parameters of a trader whose distance from the price may be in points."""

    edge_unit: str
    point: float


@runtime_checkable
class HasDistance(Protocol):
    """Parameters of a trader that draws that distance from a log-normal."""

    distance_unit: str
    log_distance: float


@runtime_checkable
class HasPath(Protocol):
    """Parameters of a fundamental that is smoothed through (time, price) points."""

    points: Sequence[tuple[int, float]]
    smoothing: int | Literal["estimate"]


def rescaled(
    scenario: Scenario, opening: float, seen_tick: float | None, tick: float | None
) -> tuple[dict[str, float], str]:
    """The keys to set for prices that open at `opening`, and a note of what they do.

    Sizes in price keep their share of the price, and distances in the book their number of ticks.
    `seen_tick` is the tick that the prices suggest, and `tick` the user's word.
    """
    plan = scenario.plan
    first = next(iter(plan.venues.values()))
    old_tick = first.spec.tick
    level = plan.spec.calibration.level or _opening_value(scenario) or opening
    is_near = abs(opening / level - 1) < _SAME_LEVEL
    if tick is None and is_near and seen_tick in (None, old_tick, old_tick / 2):  # mids halve it
        tick = old_tick
    if is_near and tick == old_tick:
        return {}, f"The prices suit the scenario's tick of {tick:g}, so nothing was rescaled."
    origin = "as given" if tick else "as the prices show; --tick overrides that"
    if tick is None and seen_tick is None:
        origin = "in step with the price, as the prices show none; --tick overrides that"
    factor = opening / level
    tick = tick or seen_tick or float(f"{old_tick * factor:.1g}")
    changes = {"calibration.level": _rounded(opening)}
    for path, params, drawn in _parts(scenario):
        for key, value in _in_price(params):
            if key in drawn:
                raise InputError(
                    f"{path}.{key} is a distribution of prices, which cannot be rescaled; "
                    "give it one value with --set, or keep the scale with --fundamental scenario"
                )
            changes[f"{path}.{key}"] = _rounded(value * factor)
        if isinstance(params, HasEdge) and params.edge_unit == "points":
            changes[f"{path}.point"] = _rounded(params.point * tick / old_tick)
        if isinstance(params, HasDistance) and params.distance_unit == "points":
            shift = math.log(tick / old_tick / factor)
            changes[f"{path}.log_distance"] = _rounded(params.log_distance + shift)
    for name, venue in plan.venues.items():
        if venue.fundamental == first.fundamental:
            changes[f"venues.{name}.tick"] = tick
    return changes, (
        f"The tick is {tick:g}, {origin}. Distances in the book keep their number of ticks, and "
        f"a size of 1 in price becomes {factor:.4g} ({1e4 / level:.3g} bp of the opening price)."
    )


def settable(scenario: Scenario, changes: Mapping[str, object]) -> dict[str, object]:
    """Leave alone what the user set, and change a key that is a knob's through that knob."""
    written = {
        path: value[1:]
        for path, value in leaves(scenario.document)
        if isinstance(value, str) and value.startswith("$") and value[1:] in scenario.knobs
    }
    routed = {written.get(path, path): value for path, value in changes.items()}
    return {key: value for key, value in routed.items() if key not in scenario.changes}


def _opening_value(scenario: Scenario) -> float | None:
    plan = scenario.plan
    name = next(iter(plan.venues.values())).fundamental or ""
    if scenario.prices is not None:
        return float(scenario.prices.each_second[0])
    path = plan.fundamentals[name].settings.typical
    return float(path.points[0][1]) if isinstance(path, HasPath) and path.points else None


def _parts(scenario: Scenario) -> Iterator[tuple[str, BaseModel, Container[str]]]:
    for recipe in scenario.plan.recipes():
        yield recipe.path, recipe.settings.typical, recipe.settings.draws
    for name, venue in scenario.plan.venues.items():
        yield f"venues.{name}", venue.spec, ()


def _in_price(params: BaseModel) -> Iterator[tuple[str, float]]:
    for key, field in type(params).model_fields.items():
        value = getattr(params, key)
        if field.json_schema_extra == {"unit": "price"} and isinstance(value, float):
            yield key, value


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")
