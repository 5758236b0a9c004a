"""Checked settings, from which each run makes its own parts."""

from collections.abc import Iterable, Mapping
from typing import Any, Generic

from pydantic import BaseModel

from orderlab.engine.rng import Rng
from orderlab.errors import InputError, unknown
from orderlab.params import Calendar
from orderlab.scenario.distributions import Distribution, is_distribution
from orderlab.scenario.document import Document
from orderlab.scenario.registry import Kind
from orderlab.scenario.validation import KeyedError, Model, checked


class Settings(Generic[Model]):
    """A table checked against a model. Any value in it may be a distribution."""

    def __init__(
        self,
        model: type[Model],
        table: Mapping[str, object],
        path: str,
        calendar: Calendar,
        also: Iterable[str] = (),
    ) -> None:
        self.model, self.table, self.path, self.calendar = model, dict(table), path, calendar
        self.draws = {
            key: Distribution(value, f"{path}.{key}", calendar)
            for key, value in table.items()
            if is_distribution(value)
        }
        fields = model.model_fields if self.draws else {}
        self._whole = {key for key, field in fields.items() if field.annotation is int}
        self.typical = checked(model, self.drawn(0, 0), path, calendar, also)

    def for_run(self, seed: int, index: int = 0) -> Model:
        """The settings of one trader of a group, or of a part that is alone."""
        if not self.draws:
            return self.typical
        try:
            return checked(self.model, self.drawn(seed, index), self.path, self.calendar)
        except KeyedError as error:
            cause = f"{error.cause} (drawn under seed {seed}); give the distribution a min or max"
            raise KeyedError(error.path, cause) from None

    def drawn(self, seed: int, index: int) -> Document:
        table = dict(self.table)
        for key, law in self.draws.items():
            value = law.draw(Rng(seed, f"{law.path}/{0 if law.per_group else index}"))
            table[key] = round(value) if key in self._whole and isinstance(value, float) else value
        return table


class Recipe:
    """One kind of part with its parameters."""

    def __init__(
        self,
        category: str,
        table: Mapping[str, object],
        path: str,
        calendar: Calendar,
        kinds: Mapping[tuple[str, str], Kind],
        other_keys: Iterable[str] = (),
    ) -> None:
        names = [name for each, name in kinds if each == category]
        if "kind" not in table:
            raise KeyedError(path, f"it has no kind; add one of {', '.join(sorted(names))}")
        if table["kind"] not in names:
            cause = unknown(f"kind of {category}", table["kind"], names)
            raise KeyedError(f"{path}.kind", f"{cause} (your own needs --plugin FILE.py)")
        self.kind, self.path = kinds[category, table["kind"]], path
        others = {"kind", *other_keys}
        own = {key: value for key, value in table.items() if key not in others}
        self.settings: Settings[BaseModel] = Settings(self.kind.params, own, path, calendar, others)

    def make(self, seed: int, index: int = 0) -> Any:
        params = self.settings.for_run(seed, index)
        try:
            return self.kind.make(params)
        except InputError as error:
            raise KeyedError(self.path, str(error)) from error
        except Exception as error:
            cause = f"making a {self.kind.cls.__name__} raised {type(error).__name__}: {error}"
            raise KeyedError(self.path, cause) from error
