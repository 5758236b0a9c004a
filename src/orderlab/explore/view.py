"""What the page's address says: a market, its settings, and perhaps a pinned baseline."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import tomlkit

from orderlab.cli.values import parse_value
from orderlab.errors import InputError, unknown
from orderlab.explore.controls import Panel, panel_of, typed
from orderlab.runs.simulation import checked_count, checked_seed
from orderlab.scenario.document import Document
from orderlab.scenario.scenario import Scenario, load_scenario

_MOST_RUNS = 100_000
_LONGEST_TEXT = 200


class ControlError(InputError):
    """A bad value, with the key of the control that holds it."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Menu:
    """All that the page may load: what was named when it started, and the shipped markets."""

    markets: tuple[str, ...]
    plugins: tuple[str, ...] = ()


@dataclass(frozen=True)
class View:
    """In the address, `set.KEY` is a setting, and `base.KEY` one of a baseline that is `pinned`."""

    menu: Menu
    query: Mapping[str, str]

    @classmethod
    def of(cls, menu: Menu, query: Mapping[str, str]) -> Self:
        view = cls(menu, query)
        if view.market not in menu.markets:
            raise InputError(
                f"{unknown('market', view.market, menu.markets)}. "
                "To open a file, name it when you start: orderlab explore FILE"
            )
        return view

    @property
    def market(self) -> str:
        return self.query.get("market", self.menu.markets[0])

    @property
    def is_pinned(self) -> bool:
        return "pinned" in self.query

    @property
    def seed(self) -> int:
        try:
            return checked_seed(parse_value(self.query.get("seed", "1")), 900_000_000_000)
        except InputError as error:
            raise ControlError("seed", str(error)) from None

    @property
    def runs(self) -> int:
        try:
            return checked_count("runs", parse_value(self.query.get("runs", "30")), 2, _MOST_RUNS)
        except InputError as error:
            raise ControlError("runs", str(error)) from None

    @cached_property
    def plain(self) -> Scenario:
        return load_scenario(self.market, None, None, self.menu.plugins)

    @cached_property
    def panel(self) -> Panel:
        return panel_of(self.plain)

    def texts(self, side: str) -> dict[str, str]:
        """The settings of the side "set" or "base", as they were typed."""
        found = {k.partition(".")[2]: v for k, v in self.query.items() if k.startswith(f"{side}.")}
        return {key: text for key, text in found.items() if text.strip()}

    def params(self, side: str) -> Document:
        """As --set would take them. A key that has no control is refused."""
        texts = self.texts(side)
        found: Document = {}
        for part in self.panel.parts():
            given = {
                c.key: _value(c.key, texts.pop(c.key)) for c in part.controls if c.key in texts
            }
            if not part.kind:
                found |= given
            elif texts.pop(part.key, None):
                own = {key.removeprefix(f"{part.key}."): value for key, value in given.items()}
                found[_path(part.key)] = {"kind": part.kind, **own}
        knobs = {c.key: _value(c.key, texts.pop(c.key)) for c in self.panel.knobs if c.key in texts}
        for key in texts:
            raise InputError(f"{self.market} has no control {key!r}; take it out of the address")
        return knobs | found

    def scenario(self, side: str) -> Scenario:
        return self.plain.with_params(self.params(side))

    def changes(self) -> Document:
        """What turns the baseline into the present settings."""
        base, now = self.params("base"), self.params("set")
        found = {key: value for key, value in now.items() if base.get(key) != value}
        controls = [*self.panel.knobs, *(c for part in self.panel.parts() for c in part.controls)]
        defaults = {control.key: control.default for control in controls}
        for key in base.keys() - now.keys():
            if key.endswith(".mechanism"):
                recipe = next(each for each in self.plain.plan.recipes() if each.path == key)
                found[key] = {"kind": recipe.kind.name, **recipe.settings.table}
            elif key not in defaults:
                found[key] = False
            elif not defaults[key]:
                raise ControlError(key, "the baseline sets this, so give it a value here too")
            else:
                found[key] = parse_value(defaults[key])
        if not found:
            raise InputError("the settings are those of the baseline; change one, then ask")
        return found

    def command(self, comparing: bool) -> str:
        words = ["orderlab", "compare" if comparing else "run", self.market]
        for plugin in self.menu.plugins:
            words += ["--plugin", plugin]
        for setting in _settings(self.params("base" if comparing else "set")):
            words += ["--set", setting]
        if comparing:
            words += ["--with", ",".join(_settings(self.changes())), "--runs", str(self.runs)]
            words += ["--label", CHANGE]
        return shlex.join([*words, "--seed", str(self.seed)])

    def blame(self, message: str, changed: str) -> str:
        """The control that an error is about: the one that it names, or the last one changed."""
        named = [key for key in self.texts("set") if _path(key) in message]
        keys = [c.key for part in self.panel.parts() for c in part.controls]
        named += [key for key in keys if f"{_path(key)}:" in message]
        return max(named, key=len, default=changed)


CHANGE = "The change"


def _path(key: str) -> str:
    return key.replace(".mechanism.call", ".mechanism")


def _value(key: str, text: str) -> object:
    try:
        value = parse_value(text) if len(text) <= _LONGEST_TEXT else None
    except InputError:
        value = None
    if value is None or isinstance(value, dict | list):
        raise ControlError(key, "give one number, time or word")
    return value


def _settings(params: Document) -> list[str]:
    def written(value: object) -> str:
        if isinstance(value, dict):
            table = tomlkit.inline_table()
            table.update(value)
            return table.as_string()
        is_plain = parse_value(typed(value)) == value and not set(",=") & set(typed(value))
        return typed(value) if is_plain else str(tomlkit.item(value).as_string())

    return [f"{key}={written(value)}" for key, value in params.items()]
