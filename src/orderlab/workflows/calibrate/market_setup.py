"""A scenario set up to be compared with a target: its clock, its fundamental and its scale."""

import math
from dataclasses import dataclass

import numpy as np

from orderlab.errors import InputError
from orderlab.scenario.document import Document, override
from orderlab.scenario.prices import PricePath
from orderlab.scenario.scenario import Scenario
from orderlab.stats.series import Floats, Integers
from orderlab.units import DAY, SECOND, format_clock, format_duration
from orderlab.workflows.calibrate.rescaling import HasPath, rescaled, settable
from orderlab.workflows.calibrate.target import Target

_STRIDES = (30, 10, 5, 2, 1)  # seconds between the points of a written fundamental
_MOST_POINTS = 40_000  # so that the scenario file can be read again
_FEWEST_TICKS = 100


@dataclass(frozen=True)
class MarketSetup:
    """`whole` stands alone. `lean` is the same market, without what only slows a search.

    The target's first price falls `offset` into a run.
    """

    target: Target
    whole: Scenario
    lean: Scenario
    offset: int
    notes: tuple[str, ...]


def set_up_market(
    scenario: Scenario, target: Target, keep_fundamental: bool = False, tick: float | None = None
) -> MarketSetup:
    """Unless its own is kept, the fundamental follows the target, on the target's clock."""
    if "duration" in scenario.changes and scenario.duration:
        target = target.first(scenario.duration)
    scenario, notes = _with_fixed(scenario, target)
    name = next(iter(scenario.plan.venues.values())).fundamental or ""
    can_follow = bool(name) and scenario.plan.fundamentals[name].kind.name == "smoothed_path"
    if can_follow and not keep_fundamental:
        return _following(scenario, target, name, tick, notes)
    if tick is not None:
        raise InputError("--tick is for a fundamental that follows the prices; use --set instead")
    offset = 0
    if can_follow and scenario.start is not None and target.start is not None:
        offset = (target.start - scenario.start) % DAY
        offset = offset if offset < (scenario.duration or 0) else 0
        offset -= offset % target.interval
    whole = scenario.with_params({"duration": format_duration(offset + target.duration)})
    whole = _rebuilt(scenario, whole.document, whole.prices)
    notes.append(
        "The market keeps its own tick and fundamental"
        + ("." if can_follow else ", as only a smoothed_path can follow prices.")
    )
    lean = _rebuilt(whole, _unmeasured(whole, whole.document), whole.prices)
    return MarketSetup(target, whole, lean, offset, tuple(notes))


def _with_fixed(scenario: Scenario, target: Target) -> tuple[Scenario, list[str]]:
    """Apply the scenario's `calibration.fixed`, or what a simulated target really had there."""
    notes, original = [], scenario
    for key, value in scenario.plan.spec.calibration.fixed.items():
        if key not in original.changes and ("." in key or key in scenario.knobs):
            value = target.knobs.get(key, value)
            scenario = scenario.with_params({key: value})
            notes.append(f"{key} is held at {value}; --set overrides that.")
    return _rebuilt(original, scenario.document, scenario.prices), notes


def _following(
    scenario: Scenario, target: Target, name: str, tick: float | None, notes: list[str]
) -> MarketSetup:
    if "start" in scenario.changes and target.start not in (None, scenario.start):
        raise InputError("the prices set the start of a fitted market; choose it with --hours")
    venue, plan = next(iter(scenario.plan.venues.items()))
    if not settable(scenario, {f"venues.{venue}.tick": None}):
        tick = plan.spec.tick
    opening = float(target.prices[0])
    changes, note = rescaled(scenario, opening, target.tick, tick)
    tick = changes.get(f"venues.{venue}.tick", plan.spec.tick)
    if not _FEWEST_TICKS * tick <= opening <= 1e10 * tick:
        raise InputError(f"a tick of {tick:g} does not suit prices near {opening:g}; give a --tick")
    document = {key: value for key, value in scenario.document.items() if key != "prices"}
    document = _rebuilt(scenario, document).with_params(settable(scenario, changes)).document
    document = {**document, "duration": format_duration(target.duration)}
    if target.start is not None:
        document["start"] = format_clock(target.start)
        document.pop("timezone", None)
        document |= {"timezone": target.zone} if target.zone else {}
    if plan.spec.start_price is not None:
        start = settable(scenario, {f"venues.{venue}.start_price": opening})
        document = override(document, start, ["venues"])
    seconds, prices, table, source = _fundamental(scenario, target, name, tick)
    table["source"] = source.replace("$", "$$")  # a file's name is not a knob

    def drawn(document: Document, **more: object) -> Document:
        return {**document, "fundamentals": {**document["fundamentals"], name: table | more}}

    points = [[f"{second}s", price] for second, price in zip(seconds, prices, strict=True)]
    document = _with_valid_measures(scenario, drawn(document))
    whole = _rebuilt(scenario, drawn(document, points=points))
    if name == next(iter(whole.plan.fundamentals)):
        # The very path that the points give, without the cost of reading them for each candidate.
        times = np.arange(seconds[-1] + 1) * SECOND
        path = PricePath(np.interp(times, np.array(seconds) * SECOND, prices), 0, seconds[-1])
        lean = _rebuilt(scenario, _unmeasured(whole, document), path)
    else:
        lean = _rebuilt(scenario, _unmeasured(whole, whole.document))
    return MarketSetup(target, whole, lean, 0, (*notes, note, source))


def _fundamental(
    scenario: Scenario, target: Target, name: str, tick: float
) -> tuple[list[int], list[float], Document, str]:
    """Seconds and prices as few as still give the path, its other keys, and where it is from."""
    from scipy.ndimage import uniform_filter1d

    table = dict(scenario.document["fundamentals"][name])
    table = {key: value for key, value in table.items() if key not in ("points", "added")}
    times = np.arange(-(-target.duration // SECOND) + 1)
    known = target.prices if target.values is None else target.values
    path = np.interp(times, np.arange(known.size) * (target.interval / SECOND), known)
    if target.values is None:
        params = scenario.plan.fundamentals[name].settings.typical
        smoothing = params.smoothing if isinstance(params, HasPath) else 0
        longest = 1 if smoothing == "estimate" else max(smoothing // (10 * SECOND), 1)
        stride = next(each for each in _STRIDES if each <= longest)
        path = uniform_filter1d(path, stride, mode="nearest")
        source = f"The fundamental is {target.name}, smoothed, so it holds its slow moves."
    else:
        stride = next(each for each in _STRIDES if _error(path, each) <= tick / 20)
        table["smoothing"] = "0s"
        source = f"The fundamental is the true one of {target.name}."
    kept = _every(times.size, max(stride, -(-times.size // _MOST_POINTS)))
    decimals = max(2 - math.floor(math.log10(tick)), 0)
    return kept.tolist(), [round(price, decimals) for price in path[kept].tolist()], table, source


def _every(count: int, stride: int) -> Integers:
    return np.append(np.arange(0, count - 1, stride), count - 1)


def _error(path: Floats, stride: int) -> float:
    kept = _every(path.size, stride)
    return float(np.abs(np.interp(np.arange(path.size), kept, path[kept]) - path).max())


def _unmeasured(scenario: Scenario, document: Document) -> Document:
    """Without the general measures, which only watch. A study's or a user's may do more."""
    acting = {
        name: document["measures"][name]
        for name, measure in scenario.plan.measures.items()
        if not measure.recipe.kind.cls.__module__.startswith("orderlab.measures.")
    }
    return {**document, "measures": acting}


def _with_valid_measures(scenario: Scenario, document: Document) -> Document:
    """A window that is given in times of day may make no sense on the new clock."""
    kept = {}
    for name, table in document.get("measures", {}).items():
        try:
            _rebuilt(scenario, {**document, "measures": {name: table}})
        except InputError:
            continue
        kept[name] = table
    return {**document, "measures": kept}


def _rebuilt(scenario: Scenario, document: Document, prices: PricePath | None = None) -> Scenario:
    """Another document, under the same name and with only the user's own changes on record."""
    return Scenario(scenario.name, document, scenario.plugins, prices, scenario.changes)
