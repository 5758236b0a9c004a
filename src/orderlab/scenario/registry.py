"""The kinds of part that a scenario can name, and the packages that add more."""

import importlib
import importlib.util
import inspect
import pkgutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import entry_points
from types import ModuleType
from typing import Any, get_type_hints

from pydantic import BaseModel, ConfigDict, create_model

from orderlab.engine.crowd import Crowd
from orderlab.engine.detector import Detector
from orderlab.engine.fundamental import Fundamental
from orderlab.engine.mechanism import Mechanism
from orderlab.engine.observer import Observer
from orderlab.engine.safeguard import Safeguard
from orderlab.engine.schedule import Schedule
from orderlab.engine.trader import Trader
from orderlab.params import Metric, Params

CATEGORIES: dict[str, type] = {
    "trader": Trader,
    "mechanism": Mechanism,
    "fundamental": Fundamental,
    "schedule": Schedule,
    "safeguard": Safeguard,  # before its base class
    "measure": Observer,
}
PART_PACKAGES = ("fundamentals", "mechanisms", "schedules", "traders", "measures")


class _Arguments(Params):
    model_config = ConfigDict(validate_default=False, arbitrary_types_allowed=True)


@dataclass(frozen=True)
class Kind:
    """A class of part. It takes one `Params` object, or else ordinary keyword arguments."""

    category: str
    name: str
    cls: Any

    @cached_property
    def params(self) -> type[BaseModel]:
        declared: type[BaseModel] | None = getattr(self.cls, "Params", None)
        return declared or _model_of_arguments(self.cls)

    @property
    def metrics(self) -> dict[str, Metric]:
        return getattr(self.cls, "METRICS", {})

    @property
    def follows_prices(self) -> bool:
        return self.cls.use_prices is not Fundamental.use_prices

    def make(self, params: BaseModel) -> Any:
        return self.cls(params) if hasattr(self.cls, "Params") else self.cls(**dict(params))


def _model_of_arguments(cls: Any) -> type[BaseModel]:
    fields: dict[str, Any] = {}
    if inspect.isfunction(cls.__init__):
        try:
            hints = get_type_hints(cls.__init__, include_extras=True)
        except NameError:
            hints = {}
        for name, argument in list(inspect.signature(cls.__init__).parameters.items())[1:]:
            if argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY):
                default = ... if argument.default is argument.empty else argument.default
                fields[name] = (hints.get(name, Any), default)
    return create_model(cls.__name__, __base__=_Arguments, **fields)


def kind_of(cls: object) -> Kind | None:
    """Describe a class of part, by its own `kind` or else its name. None for anything else."""
    for category, base in (*CATEGORIES.items(), ("trader", Crowd), ("detector", Detector)):
        if isinstance(cls, type) and issubclass(cls, base):
            return Kind(category, vars(cls).get("kind", cls.__name__), cls)
    return None


def kinds_in(module: ModuleType) -> Iterator[Kind]:
    """The classes of part that a module defines itself."""
    for value in vars(module).values():
        if (kind := kind_of(value)) and kind.cls.__module__ == module.__name__:
            yield kind


@cache
def extensions() -> dict[str, str]:
    """Installed packages of scenarios, parts and a study, as {name: module}."""
    points = entry_points(group="orderlab.plugins")
    return {point.name: point.module for point in sorted(points, key=lambda point: point.name)}


def submodule(package: str, name: str) -> ModuleType | None:
    if not hasattr(importlib.import_module(package), "__path__"):
        return None
    found = importlib.util.find_spec(f"{package}.{name}")
    return importlib.import_module(found.name) if found else None


@cache
def installed_kinds() -> dict[tuple[str, str], Kind]:
    """Every part that declares a `kind`, by (category, kind)."""
    roots = [importlib.import_module(f"orderlab.{name}") for name in PART_PACKAGES]
    roots += [
        submodule(package, "parts") or importlib.import_module(package)
        for package in extensions().values()
    ]
    return {
        (kind.category, kind.name): kind
        for module in _with_submodules(roots)
        for kind in kinds_in(module)
        if "kind" in vars(kind.cls)
    }


def _with_submodules(modules: Iterable[ModuleType]) -> Iterator[ModuleType]:
    for module in modules:
        yield module
        if module.__name__ not in extensions().values():
            children = pkgutil.iter_modules(getattr(module, "__path__", []), f"{module.__name__}.")
            yield from _with_submodules(importlib.import_module(child.name) for child in children)
