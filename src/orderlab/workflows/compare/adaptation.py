"""Groups that choose their settings anew under each rule, as the players of a game."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import polars as pl

from orderlab.errors import InputError, unknown
from orderlab.lab.frames import bounds
from orderlab.lab.lab import Lab
from orderlab.scenario.document import Document, merge
from orderlab.scenario.scenario import Scenario
from orderlab.workflows.compare.differences import typed
from orderlab.workflows.compare.sides import Mixed, Side
from orderlab.workflows.game import estimation
from orderlab.workflows.game.game_setup import GameSetup
from orderlab.workflows.game.plays import played
from orderlab.workflows.game.theory.equilibria import equilibria

Choices = Mapping[str, Sequence[object]]
ADAPTED = ", adapted"
# One player against the rest of its group, which is exact where they all choose alike.
_PLAYERS = 2
_SCHEMA = {
    **dict.fromkeys(("variant", "group", "setting"), pl.String),
    **dict.fromkeys(("share", "payoff", "regret", "regret_low", "regret_high"), pl.Float64),
}


def as_game(side: Side, adapt: Choices) -> Side:
    """The side with a game whose strategies are the settings to choose from."""
    calm = side.calm and _with_game(side.calm, adapt)
    return replace(side, scenario=_with_game(side.scenario, adapt), calm=calm)


def _with_game(scenario: Scenario, adapt: Choices) -> Scenario:
    if not isinstance(adapt, Mapping):
        raise InputError('adapt should be a dict, such as {"makers.half_spread": [1, 2, 3]}')
    keys: dict[str, dict[str, Sequence[object]]] = {}
    for path, values in adapt.items():
        name, groups = str(path).removeprefix("traders."), scenario.plan.groups
        group = max((each for each in groups if name.startswith(f"{each}.")), key=len, default="")
        if not group:
            cause = unknown("group of traders", name.partition(".")[0], groups)
            cause = "it names no key" if name in groups else cause
            raise InputError(f"{scenario.name}: adapt {path}: {cause}; write GROUP.KEY=A,B,C")
        is_list = isinstance(values, Sequence) and not isinstance(values, str)
        if not is_list or len(set(map(typed, values))) != len(values) or len(values) < 2:
            raise InputError(f"adapt {path} needs two or more different values, as {path}=1,2,3")
        keys.setdefault(group, {})[name[len(group) + 1 :]] = values
    roles: dict[str, Document] = {group: {} for group in keys}
    for group, listed in keys.items():
        for chosen in product(*listed.values()):
            table: Document = {}
            for key, value in zip(listed, chosen, strict=True):
                for part in reversed(key.split(".")[1:]):
                    value = {part: value}
                table = merge(table, {key.partition(".")[0]: value})
            label = ", ".join(f"{k}={typed(v)}" for k, v in zip(listed, chosen, strict=True))
            roles[group][label] = table
    # The scenario's own game gives way, but for what its players seek.
    game = {**(scenario.document.get("game") or {}), "roles": roles}
    document = {**scenario.document, "game": game}
    prices = None if document.get("prices") else scenario.prices
    made = Scenario(scenario.name, document, scenario.plugins, prices, scenario.changes)
    GameSetup.of(made)
    return made


def adapted(
    lab: Lab, sides: Sequence[Side], runs: int, seed: int
) -> tuple[list[Side], pl.DataFrame, list[str]]:
    """Each variant at the baseline's equilibrium and then at its own, the choices, and notes.

    Traders choose for the calm day, if there is one, and a crash finds them as they are.
    """
    made: list[Side] = []
    rows: list[tuple[object, ...]] = []
    notes: list[str] = []
    habit: tuple[float, ...] = ()
    seed += 1  # so that a choice is not judged on the luck that it was made on
    for side in sides:
        setup = GameSetup.of(side.calm or side.scenario)
        table = estimation.reduced_game(lab, setup, _PLAYERS, runs, seed)
        solution = equilibria(table, seed=seed)
        found = [setup.flat(each.mixture) for each in solution.equilibria]
        # A mixture between two pure equilibria is one from which traders drift away.
        fewest = min(sum(map(bool, each)) for each in found)
        found = [each for each in found if sum(map(bool, each)) == fewest]
        nearest = min(found, key=lambda one: sum(abs(a - b) for a, b in zip(one, habit)))  # noqa: B905
        weights = tuple(round(each, 9) for each in nearest)
        if len(found) > 1:
            which = "nearest the baseline's" if habit else "first, in the order of the settings"
            notes.append(f"{side.name} has {len(found)} equilibria, and the {which} is used.")
        tried = played(lab, estimation.deviation_requests(setup, weights, runs, seed), "Regret")
        regret = estimation.Regret.measured(setup, weights, tried, seed)
        named = [(role.name, setting) for role in setup.roles for setting in role.strategies]
        rows += [
            (side.name, *name, weight, payoff, *bounds(regret.estimate))
            for name, weight, payoff in zip(named, weights, regret.deviation_payoffs, strict=True)
        ]
        if regret.estimate.low:
            notes.append(
                f"Under {side.name}, a trader clearly gains in fresh runs by another setting, so "
                "the choice is no equilibrium. More runs may find one."
            )
        basis = GameSetup.of(side.scenario).fingerprint + setup.fingerprint
        made.append(replace(side, mixed=Mixed(habit or weights, basis)))
        if habit:
            made.append(replace(side, name=side.name + ADAPTED, mixed=Mixed(weights, basis)))
        habit = habit or weights
    return made, pl.DataFrame(rows, schema=_SCHEMA, orient="row"), notes
