"""The parameters that a calibration may change, and their ranges."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from orderlab.errors import InputError, unknown
from orderlab.lab.designs import Range
from orderlab.scenario.document import leaves
from orderlab.scenario.scenario import Scenario
from orderlab.units import SECOND, format_duration, parse_duration

Free = str | Iterable[str] | Mapping[str, tuple[object, object] | None]

_REACH = 4  # a key given without a range is searched from a quarter of its value to four times


@dataclass(frozen=True)
class FreeParameter:
    """A share of 0 is the low end and 1 the high. A range above zero is searched in logs."""

    key: str
    span: Range

    def number(self, share: float) -> float:
        """The value at this share of the range; a time is in seconds."""
        low, high = self.span.low, self.span.high
        value = low * (high / low) ** share if low > 0 else low + share * (high - low)
        if self.span.kind == "whole":
            return float(round(value))
        digits = 4 + max(int(math.log10(max(abs(low), abs(high)) / (high - low))), 0)
        value = min(max(float(f"{value:.{digits}g}"), low), high)
        return value / SECOND if self.span.kind == "time" else value

    def value(self, share: float) -> float | str:
        """That value as a scenario writes it."""
        number = self.number(share)
        if self.span.kind == "time":
            return format_duration(round(number * SECOND))
        return int(number) if self.span.kind == "whole" else number


def values_at(parameters: Sequence[FreeParameter], shares: Iterable[float]) -> dict[str, object]:
    return {each.key: each.value(share) for each, share in zip(parameters, shares, strict=True)}


def free_parameters(scenario: Scenario, free: Free | None) -> list[FreeParameter]:
    """Those asked for, or else those of the scenario's [calibration] that the user has not set."""
    declared = {key: (low, high) for key, low, high in scenario.plan.spec.calibration.free}
    if free is None:
        wanted: dict[str, object] = {
            key: ends
            for key, ends in declared.items()
            if key not in scenario.changes and present_value(scenario, key) is not None
        }
    elif isinstance(free, Mapping):
        wanted = dict(free)
    elif isinstance(free, Iterable):
        wanted = dict.fromkeys([free] if isinstance(free, str) else free)
    else:
        raise InputError(f'free is {free!r}; give keys and ranges, as {{"makers": (5, 40)}}')
    found = []
    for key, ends in wanted.items():
        if key in scenario.changes:
            raise InputError(f"{key} is both set and free; leave it out of --set or of --free")
        if key in ("duration", "start", "sample") or str(key).startswith(("measures.", "report.")):
            raise InputError(f"{key} is no part of the market, so it cannot be fitted")
        ends = (declared.get(key) or _around(scenario, key)) if ends is None else ends
        found.append(FreeParameter(key, Range.of(key, ends, scenario.step)))
    for each in found:
        for end in (0.0, 1.0):
            _require_valid(scenario, found, each, end)
    return [_real_if_allowed(scenario, found, each) for each in found]


def present_value(scenario: Scenario, key: str) -> object:
    """What a knob or a dotted path is now, written or by default; None if there is no such."""
    written = {**dict(leaves(scenario.resolved)), **scenario.knobs}
    if key in written:
        return written[key]
    path, _, name = key.rpartition(".")
    for recipe in scenario.plan.recipes():
        if recipe.path == path and name in recipe.kind.params.model_fields:
            return recipe.kind.params.model_fields[name].default
    return None


def _around(scenario: Scenario, key: str) -> tuple[object, object]:
    value = present_value(scenario, key)
    if value is None:
        scenario.with_params({key: 1})  # an unknown key gets the scenario's own suggestions
        raise InputError(unknown("parameter", key, scenario.knobs) + "; or give it a range")
    if isinstance(value, str) and value[:1].isdigit() and ":" not in value:
        time = parse_duration(value, scenario.step)
        if time:
            return format_duration(time // _REACH), format_duration(time * _REACH)
    if isinstance(value, bool) or not isinstance(value, int | float) or value <= 0:
        raise InputError(f"{key} is {value!r}, which suggests no range; give one, as {key}=0.1..2")
    low = max(value // _REACH, 1) if isinstance(value, int) else value / _REACH
    highs = (value * _REACH, type(value)(1), value)  # a chance ends at 1
    return low, next(h for h in highs if h == value or _fault(scenario, {key: h}) is None)


def _fault(scenario: Scenario, values: Mapping[str, object]) -> InputError | None:
    try:
        scenario.with_params(values)
    except InputError as error:
        return error
    return None


def _require_valid(
    scenario: Scenario, parameters: Sequence[FreeParameter], one: FreeParameter, end: float
) -> None:
    """An end must be allowed with some values of the others, as keys may limit each other."""
    fault = None
    for others in (0.5, 0.0, 1.0):
        shares = [end if each is one else others for each in parameters]
        if (fault := _fault(scenario, values_at(parameters, shares))) is None:
            return
    raise InputError(f"a range of --free cannot be searched: {fault}")


def _real_if_allowed(
    scenario: Scenario, parameters: Sequence[FreeParameter], one: FreeParameter
) -> FreeParameter:
    """1..10 means whole numbers only where the scenario takes no others."""
    middle = values_at(parameters, [0.5] * len(parameters))
    if one.span.kind != "whole" or _fault(scenario, middle | {one.key: one.span.low + 0.5}):
        return one
    return replace(one, span=replace(one.span, kind="real"))
