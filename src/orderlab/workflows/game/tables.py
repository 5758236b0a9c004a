"""What a solved game stores."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from orderlab.lab import frames
from orderlab.lab.sample import Sample
from orderlab.stats import mean_interval
from orderlab.undefined import Undefined
from orderlab.workflows.game.estimation import Regret
from orderlab.workflows.game.theory.equilibria import Equilibrium
from orderlab.workflows.game.theory.normal_form import Game, NamedMixture
from orderlab.workflows.game.theory.roles import Role

_SIMPLEX_DIVISIONS = 18


def listed(roles: Sequence[Role]) -> list[dict[str, object]]:
    return [asdict(role) | {"strategies": list(role.strategies)} for role in roles]


def described(mixture: NamedMixture, regret: Regret, solved: Equilibrium | None) -> dict[str, Any]:
    """One entry of a result's `equilibria`. `solved` is what a table of payoffs says of it."""
    payoffs, share = iter(regret.deviation_payoffs.tolist()), regret.share_of_payoff
    intervals = iter(regret.deviation_intervals or ())
    low, high = regret.estimate.low, regret.estimate.high
    return {
        "mixture": mixture,
        "regret": regret.estimate.value,
        "regret_interval": None if low is None else [low, high],
        "regret_of_payoff": None if isinstance(share, Undefined) else share,
        "table_regret_of_range": solved and solved.regret_of_range,
        "payoffs": dict(zip(mixture, regret.role_payoffs.tolist(), strict=True)),
        "deviation_payoffs": {
            role: {name: next(payoffs) for name in weights} for role, weights in mixture.items()
        },
        "payoff_intervals": regret.role_intervals
        and dict(zip(mixture, map(list, regret.role_intervals), strict=True)),
        "deviation_intervals": regret.deviation_intervals
        and {role: {name: list(next(intervals)) for name in mixture[role]} for role in mixture},
        "continuum": solved and solved.continuum,
    }


def of_game(game: Game, best: NamedMixture) -> dict[str, pl.DataFrame]:
    """The payoff samples, and the regret over the simplex of a role with three strategies."""
    names = [(role.name, name) for role in game.roles for name in role.strategies]
    cells = list(game.samples)
    columns = {
        "profile": [list(profile) for profile, _ in cells],
        "role": [names[strategy][0] for _, strategy in cells],
        "strategy": [names[strategy][1] for _, strategy in cells],
        "samples": [game.samples[cell].tolist() for cell in cells],
    }
    found = {"payoffs": pl.DataFrame(columns)}
    for role, where in zip(game.roles, game.slices, strict=True):
        if len(role.strategies) == 3:
            return found | {"simplex": _simplex(game, where, best)}
    return found


def _simplex(game: Game, where: slice, best: NamedMixture) -> pl.DataFrame:
    n = _SIMPLEX_DIVISIONS
    points = np.array([(a, b, n - a - b) for a in range(n + 1) for b in range(n + 1 - a)]) / n
    mixtures = np.tile(game.mixture(best), (len(points), 1))
    mixtures[:, where] = points
    gains = game.gains(mixtures, game.deviation_payoffs(mixtures))[:, where]
    columns = np.column_stack([points, points * gains, gains.max(axis=1).clip(min=0)])
    names = ["first", "second", "third", "first_drift", "second_drift", "third_drift", "regret"]
    return pl.DataFrame(columns, schema=names, orient="row")


def game_from(roles: Sequence[Mapping[str, Any]], payoffs: pl.DataFrame) -> Game:
    found = [Role(each["name"], each["players"], tuple(each["strategies"])) for each in roles]
    names = [(role.name, name) for role in found for name in role.strategies]
    rows = payoffs.iter_rows()
    return Game(found, {(tuple(at), names.index((r, s))): values for at, r, s, values in rows})


def of_path(roles: Sequence[Role], mixtures: ArrayLike) -> pl.DataFrame:
    """Weights by round of the sampling solver, or by step of the market."""
    names = [(role.name, name) for role in roles for name in role.strategies]
    rows = [
        (index, *name, weight)
        for index, weights in enumerate(np.asarray(mixtures).tolist(), 1)
        for name, weight in zip(names, weights, strict=True)
    ]
    return pl.DataFrame(rows, schema=["index", "role", "strategy", "weight"], orient="row")


def of_markets(samples: Sequence[Sample], metrics: Sequence[str]) -> pl.DataFrame:
    rows = [
        (number, name, *frames.bounds(mean_interval(frames.defined(frames.values_of(each, name)))))
        for number, each in enumerate(samples, 1)
        for name in metrics
    ]
    numbers = dict.fromkeys(("mean", "low", "high"), pl.Float64)
    schema = {"equilibrium": pl.Int64, "metric": pl.String} | numbers
    return pl.DataFrame(rows, schema, orient="row")
