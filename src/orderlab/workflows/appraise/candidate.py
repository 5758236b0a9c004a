"""Seat a trader, the user's own or a shipped one, in scenarios that do not have it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from orderlab.errors import InputError, unknown
from orderlab.lab.designs import grid
from orderlab.scenario.document import PART_SECTIONS, SEAT_KEYS
from orderlab.scenario.plugins import CLASS_IN_FILE, PluginLike, kind_in_file
from orderlab.scenario.registry import Kind, kind_of
from orderlab.scenario.scenario import Scenario, load_scenario

GROUP = "appraised"


@dataclass(frozen=True)
class Candidate:
    """A kind of trader, and the plug-in that defines it if the scenarios do not know it."""

    kind: Kind
    plugins: tuple[PluginLike, ...] = ()
    settings: Mapping[str, object] = field(default_factory=dict)

    @classmethod
    def of(cls, trader: PluginLike, scenario: Scenario) -> Self:
        """Take a class, "FILE.py", "FILE.py:Class", or a kind that the scenario could name."""
        if not isinstance(trader, str | os.PathLike):
            kind = kind_of(trader)
            if kind is None or kind.category != "trader":
                raise InputError(
                    f"cannot appraise {trader!r}; give a subclass of orderlab.Trader (the class, "
                    'not an object), a Python file, or a kind such as "twap"'
                )
            return cls(kind, (trader,))
        if named := CLASS_IN_FILE.fullmatch(os.fspath(trader)):
            return cls(kind_in_file("trader", named[1], named[2]), (named[1],))
        kinds = _traders(scenario.plan.kinds)
        if trader not in kinds:
            raise InputError(f"{unknown('kind of trader', str(trader), kinds)} (or give a FILE.py)")
        return cls(kinds[str(trader)])

    def takes(self, key: str) -> bool:
        return key.partition(".")[0] in (*self.kind.params.model_fields, *SEAT_KEYS)

    def seated(self, scenario: Scenario) -> Scenario:
        if GROUP in scenario.plan.groups:
            raise InputError(f"{scenario.name} already has a group {GROUP!r}; rename that one")
        inner = {f"traders.{GROUP}.{k}": v for k, v in self.settings.items() if "." in k}
        table = {k: v for k, v in self.settings.items() if "." not in k} | {"kind": self.kind.name}
        seated = load_scenario(scenario, {f"traders.{GROUP}": table, **inner}, None, self.plugins)
        if seated.plan.groups[GROUP].recipe.kind.cls is not self.kind.cls:
            raise InputError(f"two traders are of the kind {self.kind.name!r}; rename one")
        if not seated.plan.groups[GROUP].count:
            raise InputError("that leaves no trader to appraise; give a count of 1 or more")
        for name, group in scenario.plan.groups.items():
            if seated.plan.groups[name].recipe.kind.cls is not group.recipe.kind.cls:
                raise InputError(
                    f"your file also defines the kind of {scenario.name}'s group {name!r}, "
                    "which would replace it; give your class another kind"
                )
        return seated

    def refuse_own_keys(self, params: Mapping[str, object], scenarios: Sequence[Scenario]) -> None:
        """Catch a setting of the trader that was given to the markets."""
        for key in params:
            if self.takes(key) and not any(_has(scenario, key) for scenario in scenarios):
                raise InputError(
                    f"{key} is a setting of the trader, not of the market; "
                    f"give it with --param {key}=VALUE (in Python, settings=)"
                )


def refuse_market_keys(
    vary: Mapping[str, object], candidates: Sequence[Candidate], scenarios: Sequence[Scenario]
) -> None:
    for key in vary:
        is_own = any(each.takes(key) for each in candidates)
        if not is_own and any(_has(scenario, key) for scenario in scenarios):
            raise InputError(
                f"{key} belongs to the market, and --vary changes only the trader; "
                "give each market with --scenario, or use `orderlab sweep`"
            )


def line_up(
    candidates: Sequence[Candidate], settings: Mapping[str, object], vary: Mapping[str, object]
) -> dict[str, Candidate]:
    """Each trader with each combination of its varied keys, by label.

    A key goes to the traders that take it, or as `NAME.KEY` to one.
    """
    names = numbered([each.kind.name for each in candidates])

    def keys_of(name: str, candidate: Candidate, given: Mapping[str, object]) -> dict[str, object]:
        shared = {
            key: value
            for key, value in given.items()
            if not key.startswith(tuple(f"{each}." for each in names))
            # A key that nobody takes goes to all, so that its error can suggest another.
            and (candidate.takes(key) or not any(each.takes(key) for each in candidates))
        }
        own = f"{name}."
        return shared | {k.removeprefix(own): v for k, v in given.items() if k.startswith(own)}

    found = {}
    for name, candidate in zip(names, candidates, strict=True):
        for cell in grid(keys_of(name, candidate, vary)):
            words = [name] * (len(names) > 1 or not cell) + [f"{k}={v}" for k, v in cell.items()]
            chosen = keys_of(name, candidate, settings) | cell
            found[" ".join(words)] = replace(candidate, settings=chosen)
    return found


def numbered(names: Sequence[str]) -> list[str]:
    return [name if names.count(name) == 1 else f"{name} {i}" for i, name in enumerate(names, 1)]


def with_own_params(scenarios: Sequence[Scenario], params: Mapping[str, object]) -> list[Scenario]:
    """Set each key in the scenarios that have it, or in all if it is new to all."""
    owners = {key: [each for each in scenarios if _has(each, key)] for key in params}
    return [
        each.with_params({k: v for k, v in params.items() if each in (owners[k] or scenarios)})
        for each in scenarios
    ]


def _has(scenario: Scenario, key: str) -> bool:
    section, _, rest = key.partition(".")
    if section in PART_SECTIONS:
        return rest.partition(".")[0] in scenario.resolved.get(section, ())
    return key in scenario.knobs or key in type(scenario.plan.spec).model_fields


def _traders(kinds: Mapping[tuple[str, str], Kind]) -> dict[str, Kind]:
    return {name: kind for (category, name), kind in kinds.items() if category == "trader"}
