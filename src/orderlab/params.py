"""How a part declares its parameters and its metrics.

Validation, `orderlab list parts`, the JSON Schema and the reference page all read these.
"""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, WithJsonSchema

from orderlab.engine.part import Part
from orderlab.errors import InputError
from orderlab.units import DAY, format_clock, is_clock_time, parse_clock, parse_duration


@dataclass(frozen=True)
class Calendar:
    """What a scenario's times are read against: its step, and the time of day when it starts."""

    step: int = 0
    start: int | None = None


def _duration(value: object, info: ValidationInfo) -> int:
    if type(calendar := info.context) is Calendar:
        return parse_duration(value, calendar.step)
    return value if type(value) is int and value >= 0 else parse_duration(value)


def _moment(value: object, info: ValidationInfo) -> int:
    if not is_clock_time(value):
        return _duration(value, info)
    start = info.context.start if isinstance(info.context, Calendar) else None
    if start is None:
        raise InputError(f'{value!r} is a time of day; give the scenario a start, such as "09:30"')
    return (parse_clock(value) - start) % DAY


def _not_true_or_false(value: object) -> object:
    if isinstance(value, bool):
        raise InputError("expected a number, not true or false")
    return value


# Both are nanoseconds once read. Built in Python, outside a scenario, they may be given so.
Duration = Annotated[
    int, BeforeValidator(_duration), WithJsonSchema({"type": "string", "title": "time"})
]
Moment = Annotated[
    int, BeforeValidator(_moment), WithJsonSchema({"type": "string", "title": "time or HH:MM"})
]
Count = Annotated[int, Field(ge=0, le=10**12), BeforeValidator(_not_true_or_false)]
Quantity = Annotated[int, Field(ge=1, le=10**12), BeforeValidator(_not_true_or_false)]
Probability = Annotated[float, Field(ge=0, le=1)]
NonNegative = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]

REQUIRED: Any = ...


def param(default: object, meaning: str, unit: str = "", **limits: Any) -> Any:
    """Declare one parameter. `limits` are pydantic's: ge, gt, le, lt."""
    extra: Any = {"unit": unit} if unit else None
    return Field(default, description=meaning, json_schema_extra=extra, **limits)


class Params(BaseModel):
    """The parameters of one kind of part."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        validate_default=True,
        allow_inf_nan=False,
        defer_build=True,
        ignored_types=(type(Part.metrics),),  # methods of a compiled module
    )


Unit = Literal[
    "", "fraction", "points", "bp", "seconds", "clock", "price", "ticks", "shares", "cash", "steps"
]


@dataclass(frozen=True)
class Metric:
    """What a metric means. A `clock` metric is in seconds since the run began."""

    meaning: str
    unit: Unit = ""

    def format(self, value: float | None, start: int | None = None) -> str:
        """Write a value for a sentence: 0.0712 as "7.1%"."""
        if value is None:
            return "undefined"
        if self.unit == "fraction":
            return f"{value:.1%}" if abs(value) >= 0.01 else f"{100 * value:.2g}%"
        if self.unit == "points":  # a difference between fractions
            return Metric("", "fraction").format(value).replace("%", " points")
        if self.unit == "clock":
            return format_clock(round(value * 1e9) + (start or 0))
        if self.unit == "seconds" and abs(value) >= 120:
            return f"{value / 60:.3g} min"
        if self.unit == "price":
            return f"{value:,.7g}"
        number = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
        suffix = {"bp": " bp", "seconds": " s", "ticks": " ticks", "steps": " steps"}
        return number + suffix.get(self.unit, "")
