"""The JSON of the gameanalysis package and of EGTA Online.

Roles come as `players` with `strategies`, or as a list of `roles`. A profile is one of:

- {role: [[strategy, count, payoff or payoffs], ...]};
- `symmetry_groups`, each with its mean `payoff` or its `players`;
- `symmetry_groups` with `observations`, which give a payoff for each group or each player;
- `players`, each with a role, strategy and payoff, as a simulator writes one run.

A matrix game has nested `payoffs` instead. Repeated profiles pool their samples.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from math import isfinite, isnan
from typing import Any, NamedTuple, TypeVar

from orderlab.errors import InputError, require_known
from orderlab.workflows.game.theory.normal_form import Game
from orderlab.workflows.game.theory.roles import Cell, Role, check_roles, role_slices

_T = TypeVar("_T")
_KINDS: dict[type, str] = {dict: "an object in { }", list: "a list in [ ]", str: "text in quotes"}


class _Group(NamedTuple):
    """The players of one role on one strategy in a profile."""

    role: str
    strategy: str
    players: int
    samples: list[float]


def parse_json(text: str) -> Game:
    """Read a game in any of the layouts."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}); correct it"
        ) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON nests too deeply or has an endless number; correct it") from None
    if isinstance(document, list) and len(document) == 1:
        document = document[0]
    roles = _roles(_expect(document, dict, "the game"))
    check_roles(roles)
    if "payoffs" in document and "profiles" not in document:
        profiles = list(_matrix_profiles(document["payoffs"], sorted(r.name for r in roles), {}))
    else:
        profiles = _field(document, "profiles", list)

    index = {
        role.name: {name: where.start + offset for offset, name in enumerate(role.strategies)}
        for role, where in zip(roles, role_slices(roles), strict=True)
    }
    samples: dict[Cell, list[float]] = defaultdict(list)
    for number, profile in enumerate(profiles, 1):
        try:
            for cell, values in _cells(roles, index, _groups(_expect(profile, dict, "it"))):
                samples[cell] += values
        except InputError as error:
            raise InputError(f"profile {number}: {error}") from None
    return Game(roles, samples)


def _expect(value: object, kind: type[_T], what: str) -> _T:
    if not isinstance(value, kind):
        raise InputError(f"{what} is {_brief(value)}; make it {_KINDS[kind]}")
    return value


def _brief(value: object) -> str:
    text = json.dumps(value)
    return text if len(text) <= 40 else text[:37] + "..."


def _get(parent: object, key: str) -> Any:
    entries = _expect(parent, dict, f"what should hold {key!r}")
    if key not in entries:
        raise InputError(f"the key {key!r} is missing from {_brief(parent)}; add it")
    return entries[key]


def _field(parent: object, key: str, kind: type[_T]) -> _T:
    return _expect(_get(parent, key), kind, repr(key))


def _number(value: Any, what: str) -> float:
    try:
        if not isinstance(value, bool):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} is {_brief(value)}; make it a number")


def _count(value: Any, what: str) -> int:
    number = _number(value, what)
    if not isfinite(number) or number < 0 or number % 1:
        raise InputError(f"{what} is {_brief(value)}; make it a whole number of players")
    return int(number)


def _samples(payoffs: object) -> list[float]:
    """One payoff or a list of them, without the nulls and NaNs that mark missing data."""
    listed = payoffs if isinstance(payoffs, list) else [payoffs]
    numbers = (_number(value, "a payoff") for value in listed if value is not None)
    return [number for number in numbers if not isnan(number)]


def _roles(document: dict[str, Any]) -> list[Role]:
    if "roles" in document:
        listed = [
            (_field(role, "name", str), _get(role, "count"), _get(role, "strategies"))
            for role in _field(document, "roles", list)
        ]
    else:
        players, strategies = (_field(document, key, dict) for key in ("players", "strategies"))
        names = sorted(strategies | players)  # the order of an object's keys means nothing
        listed = [(name, _get(players, name), _get(strategies, name)) for name in names]
    roles = []
    for name, count, choices in listed:
        size = _count(count, f"the size of role {name!r}")
        entries = _expect(choices, list, f"'strategies' of role {name!r}")
        texts = tuple(_expect(each, str, f"a strategy of role {name!r}") for each in entries)
        roles.append(Role(name, size, texts))
    return roles


def _groups(profile: dict[str, Any]) -> list[_Group]:
    if "symmetry_groups" in profile or "observations" in profile:
        return _observed_groups(profile)
    players = profile.get("players")
    if isinstance(players, list) and players and isinstance(players[0], dict):
        payoffs = defaultdict(list)
        for player in players:
            payoffs[_names(player)].append(_get(player, "payoff"))
        return [_Group(*names, len(each), _mean(each)) for names, each in payoffs.items()]
    groups = []
    for role, entries in profile.items():
        for entry in _expect(entries, list, f"role {role!r}"):
            if not isinstance(entry, list) or len(entry) != 3:
                raise InputError(
                    f"role {role!r} has the entry {_brief(entry)}; write [strategy, count, payoffs]"
                )
            strategy = _expect(entry[0], str, "a strategy")
            groups.append(_Group(role, strategy, _count(entry[1], "a count"), _samples(entry[2])))
    return groups


def _names(entry: object) -> tuple[str, str]:
    return _field(entry, "role", str), _field(entry, "strategy", str)


def _mean(payoffs: list[Any]) -> list[float]:
    """The one sample that the players of a group give in a run, if they give any."""
    values = _samples(payoffs)
    return [sum(values) / len(values)] if values else []


def _group_payoffs(group: dict[str, Any]) -> list[Any]:
    if "players" in group and "payoff" not in group:
        return [_get(player, "payoff") for player in _field(group, "players", list)]
    return [group.get("payoff")]


def _observed_groups(profile: dict[str, Any]) -> list[_Group]:
    listed = _field(profile, "symmetry_groups", list)
    groups = [_Group(*_names(each), _count(_get(each, "count"), "a count"), []) for each in listed]
    if not profile.get("observations"):
        for group, each in zip(groups, listed, strict=True):
            group.samples.extend(_mean(_group_payoffs(each)))
        return groups
    by_id = {str(_get(each, "id")): group for each, group in zip(listed, groups, strict=True)}
    for observation in _field(profile, "observations", list):
        payoffs: dict[str, list[Any]] = defaultdict(list)
        if "symmetry_groups" in _expect(observation, dict, "an observation"):
            for each in _field(observation, "symmetry_groups", list):
                payoffs[str(_get(each, "id"))] += _group_payoffs(each)
        else:
            for player in _field(observation, "players", list):
                payoffs[str(_get(player, "sid"))].append(_get(player, "p"))
        for key, values in payoffs.items():
            require_known("symmetry group", key, by_id)
            by_id[key].samples.extend(_mean(values))
    return groups


def _matrix_profiles(node: object, roles: list[str], chosen: dict[str, str]) -> Iterator[object]:
    """Flatten payoffs that nest one level for each role, in alphabetical order."""
    if not roles:
        yield {role: [[strategy, 1, _get(node, role)]] for role, strategy in chosen.items()}
        return
    for strategy, child in _expect(node, dict, "a level of 'payoffs'").items():
        yield from _matrix_profiles(child, roles[1:], chosen | {roles[0]: strategy})


def _cells(
    roles: list[Role], index: dict[str, dict[str, int]], groups: list[_Group]
) -> list[tuple[Cell, list[float]]]:
    counts = [0] * sum(map(len, index.values()))
    samples = {}
    for group in groups:
        require_known("role", group.role, index)
        require_known("strategy", group.strategy, index[group.role])
        strategy = index[group.role][group.strategy]
        if strategy in samples:
            raise InputError(f"{group.strategy!r} is listed twice; list it once, with its count")
        counts[strategy], samples[strategy] = group.players, group.samples
    for role in roles:
        playing = sum(counts[strategy] for strategy in index[role.name].values())
        if playing != role.players:
            raise InputError(
                f"role {role.name!r} has {playing} players here but {role.players} in the game; "
                "correct the counts"
            )
    return [((tuple(counts), strategy), values) for strategy, values in samples.items()]


def format_json(game: Game) -> str:
    """Write the layout of gameanalysis itself, one profile a line."""
    sampled = any(len(values) > 1 for values in game.samples.values())
    names = [(role.name, name) for role in game.roles for name in role.strategies]
    profiles: dict[tuple[int, ...], dict[str, list[object]]] = defaultdict(dict)
    for (profile, strategy), values in sorted(game.samples.items(), key=lambda item: item[0]):
        role, name = names[strategy]
        payoffs = values.tolist() if sampled else float(values[0])
        profiles[profile].setdefault(role, []).append([name, profile[strategy], payoffs])
    header = {
        "type": "samplegame.1" if sampled else "game.1",
        "players": {role.name: role.players for role in game.roles},
        "strategies": {role.name: role.strategies for role in game.roles},
    }
    lines = ",\n".join(map(json.dumps, profiles.values()))
    return f'{json.dumps(header)[:-1]}, "profiles": [\n{lines}\n]}}\n'
