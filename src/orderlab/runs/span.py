"""The stretch of a scenario's day in which an added trader takes part."""

from dataclasses import dataclass
from typing import Self

from pydantic import TypeAdapter, ValidationError

from orderlab.errors import InputError
from orderlab.params import Moment
from orderlab.scenario.scenario import Scenario
from orderlab.units import format_clock, format_duration


@dataclass(frozen=True)
class Span:
    """In nanoseconds from the start of the run."""

    start: int
    end: int

    @classmethod
    def of(cls, scenario: Scenario, start: int | str | None, end: int | str | None) -> Self:
        """Read times of day, times with a unit, or nanoseconds. By default it is the whole run."""
        first = 0 if start is None else _moment(scenario, "start", start)
        last = scenario.duration if end is None else _moment(scenario, "end", end)
        if last is None:
            raise InputError(f'{scenario.name} has no duration; give an end, such as "1h"')
        if first >= last:
            raise InputError(
                f"{scenario.name}: start ({_written(scenario, first)}) is not before the end "
                f"({_written(scenario, last)}); choose an earlier start"
            )
        return cls(first, last)


def _moment(scenario: Scenario, name: str, value: int | str) -> int:
    calendar = None if type(value) is int else scenario.plan.calendar
    try:
        time: int = TypeAdapter(Moment).validate_python(value, context=calendar)
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(f"{scenario.name}: {name}: {cause}") from None
    if scenario.duration is not None and time > scenario.duration:
        raise InputError(
            f"{scenario.name}: {name}: {value!r} is outside the run; choose a time from "
            f"{_written(scenario, 0)} to {_written(scenario, scenario.duration)}"
        )
    return time


def _written(scenario: Scenario, time: int) -> str:
    return format_duration(time) if scenario.start is None else format_clock(scenario.start + time)
