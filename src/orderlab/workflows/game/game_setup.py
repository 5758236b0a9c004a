"""A scenario's market with a chosen strategy in each player's seat."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orderlab.engine.world import World
from orderlab.errors import InputError, unknown
from orderlab.fingerprints import digest, module_digest
from orderlab.runs.simulation import Simulation
from orderlab.scenario.document import SEAT_KEYS, merge
from orderlab.scenario.scenario import Scenario
from orderlab.scenario.seating import GroupPlan, seat_each
from orderlab.workflows.game.theory.roles import Role, role_slices

_MOST_REMEMBERED = 256
_setups: dict[str, "GameSetup"] = {}


class GameSetup:
    """The roles of a scenario's game. Players and strategies are numbered through all roles.

    A player keeps its name and random stream whatever its strategy, so that two runs on one seed
    differ only by the strategies.
    """

    def __init__(self, scenario: Scenario) -> None:
        spec = scenario.plan.spec.game
        if spec is None or not spec.roles:
            raise InputError(
                f"{scenario.name} lists no game; add a table [game.roles.GROUP] with a line for "
                "each strategy, as liu2024/equilibrium has"
            )
        self.scenario, self.spec = scenario, spec
        groups = scenario.plan.groups
        self.roles: list[Role] = []
        variants: list[tuple[str, Scenario]] = []
        self.changed_keys: dict[str, set[str]] = {}
        for name, listed in spec.roles.items():
            strategies = {key: table for key, table in listed.items() if table is not False}
            self.changed_keys[name] = {key for table in strategies.values() for key in table}
            where = f"{scenario.name}: game.roles.{name}"
            if name not in groups:
                raise InputError(f"{where}: {unknown('group of traders', name, groups)}")
            try:
                self.roles.append(Role(name, groups[name].count, tuple(strategies)))
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
            for strategy, changes in strategies.items():
                try:
                    variants.append((name, _variant(scenario, name, changes)))
                except InputError as error:
                    cause = str(error).removeprefix(f"{scenario.name}: ")
                    raise InputError(f"{where}.{strategy}: {cause}") from None
        self.plans: list[GroupPlan] = [each.plan.groups[name] for name, each in variants]
        self.slices = role_slices(self.roles)
        self.empty = scenario.with_params({f"traders.{name}.enabled": False for name in groups})
        code = [
            module_digest(f"{__package__}.{name}") for name in ("game_setup", "plays", "payoffs")
        ]
        self.fingerprint = digest([code, [each.fingerprint for _, each in variants]])

    @staticmethod
    def of(scenario: Scenario) -> "GameSetup":
        """Each process checks a scenario's strategies once."""
        if scenario.fingerprint not in _setups:
            if len(_setups) >= _MOST_REMEMBERED:
                _setups.clear()
            _setups[scenario.fingerprint] = GameSetup(scenario)
        return _setups[scenario.fingerprint]

    def seated(self, seed: int, choices: Sequence[int]) -> Simulation:
        """The market before its start, with a strategy for each player."""
        simulation = Simulation.of(self.empty, seed)
        remaining = iter(choices)
        seats = {
            r.name: [self.plans[next(remaining)] for _ in range(r.players)] for r in self.roles
        }
        for name, group in self.scenario.plan.groups.items():
            plans = seats.get(name, [group] * group.objects)
            seat_each(simulation.world, name, plans, seed)
        return simulation

    def players(self, world: World) -> list[Any]:
        return [trader for role in self.roles for trader in world.groups[role.name]]

    def flat(self, named: Mapping[str, Mapping[str, float]]) -> tuple[float, ...]:
        """Turn {role: {strategy: weight}} into a weight for each strategy."""
        return tuple(named[r.name].get(name, 0.0) for r in self.roles for name in r.strategies)

    def named(self, weights: ArrayLike) -> dict[str, dict[str, float]]:
        values = np.asarray(weights, dtype=float)
        return {
            role.name: dict(zip(role.strategies, values[where].tolist(), strict=True))
            for role, where in zip(self.roles, self.slices, strict=True)
        }


def _variant(scenario: Scenario, group: str, changes: dict[str, object]) -> Scenario:
    """The scenario in which the whole group plays one strategy."""
    if not changes.keys().isdisjoint(("count", "enabled")):
        raise InputError("a strategy cannot set count or enabled; set them on the group")
    table = scenario.resolved["traders"][group]
    if kind := scenario.plan.kinds.get(("trader", str(changes.get("kind", table["kind"])))):
        # Another kind of trader keeps the group's settings that it also has.
        kept = {k: v for k, v in table.items() if k in SEAT_KEYS or k in kind.params.model_fields}
        table = {**kept, "kind": changes.get("kind", table["kind"])}
        if kind.cls.is_crowd:
            raise InputError(
                f"one {kind.name} object stands for a whole crowd, so it cannot be a player; "
                "choose another kind"
            )
    return scenario.with_params({f"traders.{group}": merge(table, changes)})
