"""A scenario, read and checked."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from orderlab.engine.world import World
from orderlab.errors import InputError, unknown
from orderlab.fingerprints import digest, engine_digest, file_digest, package_digest
from orderlab.scenario import files, prices as price_paths
from orderlab.scenario.document import (
    PROSE_KEYS,
    Document,
    is_file_key,
    leaves,
    override,
    substitute,
    with_files_moved,
)
from orderlab.scenario.plan import Plan
from orderlab.scenario.plugins import Plugin, PluginLike, load_plugin, snake_case
from orderlab.scenario.prices import PricePath, TradingHours
from orderlab.scenario.registry import Kind, installed_kinds, kind_of
from orderlab.scenario.schema import ScenarioSpec
from orderlab.scenario.short_times import step_notes
from orderlab.scenario.validation import KeyedError

if TYPE_CHECKING:
    import polars as pl

ScenarioLike: TypeAlias = "str | os.PathLike[str] | Mapping[str, object] | Scenario"
PricesLike: TypeAlias = "str | os.PathLike[str] | pl.DataFrame | PricePath"
Plugins: TypeAlias = "PluginLike | Iterable[PluginLike]"

_TOP_KEYS = ["params", *ScenarioSpec.model_fields]
_FEWEST_TICKS = 100
_KEY_SLOT = re.compile(r"\{(\w+(?:\.\w+)+)\}")


class Scenario:
    """A market, ready to be run under any seed. It does not change; `with_params` makes another.

    `document` is everything that it inherits and overrides, with its knobs still in place.
    """

    def __init__(
        self,
        name: str,
        document: Document,
        plugins: tuple[Plugin, ...] = (),
        prices: PricePath | None = None,
        changes: Mapping[str, object] | None = None,
    ) -> None:
        self.name, self.plugins, self.changes = name, plugins, dict(changes or {})
        with _naming(name):
            self.resolved, self._places = substitute(document)
        used = set(self._places.values())
        self.knobs = {k: value for k, value in document.get("params", {}).items() if k in used}
        self.document = {**document, "params": self.knobs}
        with _naming(name, self._places):
            self.plan = Plan(self.resolved, _kinds(plugins))
            spec = self.plan.spec
            self.description, self.duration, self.step = spec.description, spec.duration, spec.step
            self.start = self.plan.calendar.start
            if prices is None and spec.prices is not None:
                prices = price_paths.from_file(spec.prices, self.hours())
            self.prices = prices
            self._followed = {} if prices is None else self._follower(prices)

    def hours(self) -> TradingHours:
        if self.duration is None:
            raise InputError('duration: it is missing; give one, such as duration = "1h"')
        return TradingHours(self.start, self.duration, self.plan.spec.timezone)

    def _follower(self, prices: PricePath) -> Document:
        recipes = self.plan.fundamentals
        able = [name for name in recipes if recipes[name].kind.follows_prices]
        if not able:
            raise InputError("no fundamental can follow prices; give one kind = 'smoothed_path'")
        name = (self.plan.spec.prices or {}).get("fundamental", able[0])
        if name not in able:
            raise KeyedError("prices.fundamental", unknown("smoothed fundamental", name, able))
        level = abs(float(prices.each_second[prices.first]))
        for venue, plan in self.plan.venues.items():
            if plan.fundamental == name and level < _FEWEST_TICKS * plan.spec.tick:
                raise KeyedError(
                    f"venues.{venue}.tick",
                    f"{plan.spec.tick:g} is too coarse for prices near {level:g}; "
                    "set a finer one, or calibrate the scenario to this file",
                )
        return {name: prices.each_second}

    def with_params(self, params: Mapping[str, object]) -> Scenario:
        """The same scenario with knobs or dotted paths set."""
        if not isinstance(params, Mapping):
            raise InputError(f"params should be a dict of keys and values, not {params!r}")
        if not params:
            return self
        with _naming(self.name):
            changes = {
                str(k): files.plain(v, Path(), str(k).split(".")[-1]) for k, v in params.items()
            }
            changes, plugins = _named_classes(changes, self.plugins)
            document = override(self.document, changes, _TOP_KEYS)
        from_file = document.get("prices") is not None
        prices = None if from_file else self.prices
        changed = Scenario(self.name, document, plugins, prices, {**self.changes, **changes})
        changed.refuse_idle_knobs(changes.keys() & self.knobs.keys())
        return changed

    def refuse_idle_knobs(self, names: Iterable[str]) -> None:
        for name in sorted(set(names) - self.knobs.keys()):
            raise InputError(
                f'{self.name}: nothing uses "${name}", so setting it would have no effect; '
                + unknown("knob", name, self.knobs)
            )

    def build(self, seed: int) -> World:
        for plugin in self.plugins:
            plugin.activate()
        try:
            return self.plan.build(seed, self._followed)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from error

    @cached_property
    def inputs(self) -> dict[str, str]:
        """The hash of each file that the scenario reads."""
        return {
            value: file_digest(value)
            for path, value in leaves(self.resolved)
            if is_file_key(path.rpartition(".")[2]) and isinstance(value, str) and value
        }

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two scenarios only if every seed gives them the same metrics."""
        # A file counts by its name and contents, so that it may move.
        places = {path: f"/{sha256}/{Path(path).name}" for path, sha256 in self.inputs.items()}
        resolved = (
            substitute(with_files_moved(self.document, places))[0] if places else self.resolved
        )
        acting = {key: value for key, value in resolved.items() if key not in PROSE_KEYS}
        modules = {recipe.kind.cls.__module__ for recipe in self.plan.recipes()}
        own = {kind.cls.__module__ for each in self.plugins for kind in each.kinds().values()}
        packages = {module.partition(".")[0] for module in modules - own} - {"orderlab"}
        return digest(
            [
                acting,
                self.prices and self.prices.sha256,
                [plugin.fingerprint for plugin in self.plugins],
                [engine_digest(), *map(package_digest, sorted(packages))],
            ]
        )

    def provenance(self) -> Document:
        """What a manifest holds to repeat a run of this scenario."""
        return {
            "name": self.name,
            "scenario": self.document,
            "changes": self.changes,
            "inputs": self.inputs,
            "prices": self.prices and self.prices.sha256,
            "plugins": [each.record() for each in self.plugins],
        }

    def notes(self, as_run: Iterable[Scenario] | None = None) -> list[str]:
        """What a reader should be told. `as_run` are the variants of it that were run instead."""
        plans = [self.plan] if as_run is None else [each.plan for each in as_run]
        own = [_KEY_SLOT.sub(lambda slot: self._shown(slot[1]), n) for n in self.plan.spec.notes]
        sources = [
            getattr(recipe.settings.typical, "source", "")
            for name, recipe in self.plan.fundamentals.items()
            if name not in self._followed and recipe.kind.follows_prices
        ]
        of_prices = self.prices.notes if self.prices else ()
        return [*step_notes(plans), *own, *filter(None, sources), *of_prices]

    def _shown(self, path: str) -> str:
        """The value at a dotted path, or the keys of the table there, for a note."""
        found = [
            f"{key[len(path) + 1 :]} {value}".strip()
            for key, value in leaves(self.resolved)
            if f"{key}.".startswith(f"{path}.")
        ]
        return ", ".join(found).removeprefix("kind ") or "the default"

    def __reduce__(self) -> tuple[object, ...]:
        return Scenario, (self.name, self.document, self.plugins, self.prices, self.changes)

    def __deepcopy__(self, memo: object) -> Scenario:
        return self

    def __repr__(self) -> str:
        return f"<Scenario {self.name}>"


def load_scenario(
    source: ScenarioLike,
    params: Mapping[str, object] | None = None,
    prices: PricesLike | None = None,
    plugins: Plugins = (),
) -> Scenario:
    """Take a scenario's name, its file, or a dict of the same shape."""
    one_plugin = isinstance(plugins, str | os.PathLike) or not isinstance(plugins, Iterable)
    loaded = tuple(map(load_plugin, [plugins] if one_plugin else plugins))  # type: ignore[arg-type]
    if isinstance(source, Scenario):
        scenario = source
        if loaded:
            loaded = tuple(dict.fromkeys([*source.plugins, *loaded]))
            scenario = Scenario(source.name, source.document, loaded, source.prices, source.changes)
    else:
        scenario = _read(source, loaded)
    if isinstance(prices, str | os.PathLike):
        return scenario.with_params({**(params or {}), "prices.file": os.fspath(prices)})
    scenario = scenario.with_params(params or {})
    if prices is None:
        return scenario
    if not isinstance(prices, PricePath):
        if not hasattr(prices, "schema"):
            raise InputError("prices should be a file's path, or a frame from read_prices")
        prices = price_paths.from_frame(prices, scenario.hours())
    document = {key: value for key, value in scenario.document.items() if key != "prices"}
    return Scenario(scenario.name, document, scenario.plugins, prices, scenario.changes)


def _read(source: object, plugins: tuple[Plugin, ...]) -> Scenario:
    if isinstance(source, Mapping):
        name, folder = "scenario", Path()
        own, plugins = _named_classes(files.plain(dict(source), folder), plugins)
    elif isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        path = files.locate(name)
        folder, own = path.parent, files.read_document(path)
        if not own:
            raise InputError(f"{name} is empty; `orderlab init gao2024/crash` writes a start")
    else:
        raise InputError(f"a scenario is a name, a path or a dict, not {source!r}")
    with _naming(name):
        document = files.with_parents(own, folder)
    scenario = Scenario(name, document, plugins)
    scenario.refuse_idle_knobs(own.get("params", {}))
    return scenario


def _named_classes(
    table: Document, plugins: tuple[Plugin, ...]
) -> tuple[Document, tuple[Plugin, ...]]:
    """Turn each class that stands for a kind into a plug-in and its name."""
    found = list(plugins)

    def named(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: named(item) for key, item in value.items()}
        if isinstance(value, list):
            return [named(item) for item in value]
        if not isinstance(value, type):
            return value
        if (plugin := load_plugin(value)) not in found:
            found.append(plugin)
        kind = kind_of(value)
        return kind and kind.name

    return named(table), tuple(found)


def _kinds(plugins: tuple[Plugin, ...]) -> Mapping[tuple[str, str], Kind]:
    own = {key: kind for plugin in plugins for key, kind in plugin.kinds().items()}
    aliases = {(category, snake_case(name)): kind for (category, name), kind in own.items()}
    return {**aliases, **installed_kinds(), **own}


@contextmanager
def _naming(name: str, places: Mapping[str, str] | None = None) -> Iterator[None]:
    """Put the scenario's name, and the knob behind a bad value, into an error."""
    try:
        yield
    except KeyedError as error:
        knob = (places or {}).get(error.path)
        where = f"{knob} (used by {error.path})" if knob else error.path
        raise InputError(": ".join(filter(None, [name, where, error.cause]))) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__
