"""Check a table against a model, and word what is wrong with it."""

from collections.abc import Iterable
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from orderlab.errors import InputError, unknown
from orderlab.params import Calendar

Model = TypeVar("Model", bound=BaseModel)


class KeyedError(InputError):
    """Bad input at one key of a scenario."""

    def __init__(self, path: str, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}" if self.path else self.cause


def checked(
    model: type[Model], table: Any, path: str, calendar: Calendar, also: Iterable[str] = ()
) -> Model:
    """`also` are further keys that the table may have had, to suggest for a misspelt one."""
    try:
        return model.model_validate(table, context=calendar)
    except ValidationError as error:
        faults = error.errors()
        if mended := _in_lower_case(table, faults):
            return checked(model, table | mended, path, calendar, also)
        # A misspelt key is also a missing one, and the spelling is the better thing to report.
        fault = min(faults, key=lambda fault: fault["type"] != "extra_forbidden")
        keys = _keys(table, fault["loc"], fault["type"] == "missing")
        where = ".".join(filter(None, [path, *keys]))
        if fault["type"] == "extra_forbidden":
            known = [*model.model_fields, *also] if len(keys) == 1 else _nested_fields(model)
            raise KeyedError(where, unknown("key", keys[-1], known)) from None
        raise KeyedError(where, _cause(fault)) from None


def _in_lower_case(table: Any, faults: list[ErrorDetails]) -> dict[str, str]:
    """The keys that name one of their choices, but with capitals."""
    return {
        str(fault["loc"][0]): word.lower()
        for fault in faults
        if fault["type"] == "literal_error"
        and isinstance(word := table.get(fault["loc"][0]), str)
        and word != word.lower()
        and repr(word.lower()) in fault["ctx"]["expected"]
    }


def _keys(table: object, location: tuple[int | str, ...], is_missing: bool) -> list[str]:
    """Follow an error's location through the table, without the names of a union's members."""
    keys = []
    for place, key in enumerate(location, 1):
        if (isinstance(table, dict) and key in table) or (
            isinstance(table, list) and isinstance(key, int) and key < len(table)
        ):
            keys.append(str(key))
            table = table[key]  # type: ignore[index]
        elif (is_missing and place == len(location)) or (place == 1 and isinstance(table, dict)):
            keys.append(str(key))
    return keys


def _nested_fields(annotation: object) -> set[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return set(fields).union(*(_nested_fields(field.annotation) for field in fields.values()))
    return set().union(*map(_nested_fields, get_args(annotation)))


def _cause(fault: ErrorDetails) -> str:
    if fault["type"] == "missing":
        return "it is missing; give it a value"
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    given = repr(fault["input"])
    given = given if len(given) < 80 else f"{given[:77]}..."
    if fault["type"] in ("dict_type", "model_type"):
        return f"it should be a table, not {given}"
    wanted = fault["msg"].replace("Input should", "it should").partition(", unable to")[0]
    return f"{wanted}, not {given}"
