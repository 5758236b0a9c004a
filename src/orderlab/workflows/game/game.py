"""Equilibria of a scenario's game, or of a game file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any, Literal, get_args

import polars as pl

from orderlab.errors import InputError, require_known
from orderlab.fingerprints import file_digest
from orderlab.lab import frames
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.options import Options, ProgressLike
from orderlab.lab.sample import Sample
from orderlab.results.calls import repeatable
from orderlab.results.manifest import Manifest, new_manifest
from orderlab.runs.simulation import checked_seed
from orderlab.runs.wording import key_metrics, scenario_manifest
from orderlab.scenario.scenario import Plugins, PricesLike, ScenarioLike, load_scenario
from orderlab.workflows.game import estimation, tables
from orderlab.workflows.game.files.formats import is_game_file, read_game
from orderlab.workflows.game.game_setup import GameSetup
from orderlab.workflows.game.per_step import MIXTURES, PerStep
from orderlab.workflows.game.plays import played
from orderlab.workflows.game.result import GameResult
from orderlab.workflows.game.sampling import FIRST_SEED, solve_by_sampling
from orderlab.workflows.game.theory.equilibria import equilibria
from orderlab.workflows.game.theory.roles import count_cells

Method = Literal["auto", "reduced", "sampling"]
MOST_AUTOMATIC_RUNS = 20_000
_RUNS, _PLAYERS, _ROUNDS = 100, 4, 120


@repeatable(GameResult.kind, scenarios=["source"], files=["source"])
def game(
    source: ScenarioLike,
    *,
    method: Method = "auto",
    runs: int | None = None,
    players: int | None = None,
    rounds: int | None = None,
    per_step: int = 0,
    seed: int = 1,
    params: Mapping[str, object] | None = None,
    prices: PricesLike | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> GameResult:
    """Find the equilibria of a scenario with a `game` table, or of a .json or .nfg game file.

    "reduced" estimates a game of 4 `players` from 100 `runs` a payoff, and seeks every
    equilibrium. "sampling" finds one in 120 `rounds`. "auto" is the first, if that takes at most
    20,000 runs. Regret and market metrics come from `runs` fresh runs. `per_step` is instead a
    number of runs in which the game is solved anew at every step.
    """
    options = Options(jobs, cluster, out, overwrite, progress)
    require_known("method", method, get_args(Method))
    sizes = {"runs": runs, "players": players, "rounds": rounds, "per_step": per_step or None}
    if isinstance(source, str | os.PathLike) and is_game_file(source):
        given = sizes | {"settings": params or None, "prices": prices, "plug-ins": plugins or None}
        for name, value in (given | {"method": None if method == "auto" else method}).items():
            if value is not None:
                raise InputError(f"{source} is a game file, which takes no {name}; leave that out")
        return _solve_file(Path(source).expanduser(), checked_seed(seed), options)
    for name, value in sizes.items():
        least = 1 if name == "per_step" else 2
        if value is not None and not (isinstance(value, Integral) and least <= value <= FIRST_SEED):
            raise InputError(f"{name} is {value!r}; give a whole number from {least} to 1,000,000")
    setup = GameSetup(load_scenario(source, params, prices, plugins))
    method = _chosen(method, setup, runs or _RUNS, players, rounds, bool(per_step))
    runs, players, rounds = int(runs or _RUNS), int(players or _PLAYERS), int(rounds or _ROUNDS)
    identity = [setup.scenario.fingerprint, setup.fingerprint, seed]
    with Lab(options, GameResult.kind, identity, adaptive=True) as lab:
        if per_step:
            trial = PerStep.of(setup, *((players, runs) if method == "reduced" else (None, rounds)))
            result = _solve_each_step(lab, setup, trial, int(per_step), seed)
        else:
            result = _solve(lab, setup, method, runs, players, rounds, seed)
        effort: Manifest = (
            {"runs": runs, "players": players} if method == "reduced" else {"rounds": rounds}
        )
        result.manifest |= {"seed": seed, "method": method, **effort}
        result.manifest["headline"] = result.describe()
        return lab.finish(result)


def _chosen(
    method: Method,
    setup: GameSetup,
    runs: int,
    players: int | None,
    rounds: int | None,
    steps: bool,
) -> Method:
    if (players and (rounds or method == "sampling")) or (rounds and method == "reduced"):
        raise InputError("players is for the reduced method, and rounds for sampling; drop one")
    if method != "auto" or players or rounds:
        return "reduced" if players or method == "reduced" else "sampling"
    reduced = [replace(role, players=min(role.players, _PLAYERS)) for role in setup.roles]
    return "sampling" if steps or count_cells(reduced) * runs > MOST_AUTOMATIC_RUNS else "reduced"


def _solve_file(path: Path, seed: int, options: Options) -> GameResult:
    table = read_game(path)
    inputs = {str(path.absolute()): file_digest(path)}
    with Lab(options, GameResult.kind, [*inputs.values(), seed]) as lab:
        solution = equilibria(table, seed=seed)
        found = []
        for each in solution.equilibria:
            regret = estimation.Regret.in_game(table, table.mixture(each.mixture).tolist(), seed)
            found.append(tables.described(each.mixture, regret, each))
        result = GameResult.new(
            tables.of_game(table, found[0]["mixture"]),
            title=f"The game in {path.name}",
            inputs=inputs,
            seed=seed,
            method="file",
            roles=tables.listed(table.roles),
            equilibria=found,
            notes=list(solution.notes),
        )
        return lab.finish(result)


def _solve(
    lab: Lab, setup: GameSetup, method: Method, runs: int, players: int, rounds: int, seed: int
) -> GameResult:
    solved: list[Any] = [None]
    if method == "reduced":
        table = estimation.reduced_game(lab, setup, players, runs, seed)
        solution = equilibria(table, seed=seed)
        solved, notes = list(solution.equilibria), list(solution.notes)
        mixtures = [setup.flat(each.mixture) for each in solved]
    else:
        (learner,) = solve_by_sampling(lab, [(setup, 0)], rounds, seed)
        mixtures = [tuple(learner.mixture().tolist())]
        notes = [
            "The sampling solver gives one mixture, which is an equilibrium only if its regret "
            "is small. The reduced method seeks them all."
        ]
    found = []
    for weights, each in zip(mixtures, solved, strict=True):
        requests = [estimation.market_request(setup, weights, runs, seed)]
        requests += estimation.deviation_requests(setup, weights, runs, seed)
        market, *deviations = played(lab, requests, "Fresh runs")
        regret = estimation.Regret.measured(setup, weights, deviations, seed)
        found.append((tables.described(setup.named(weights), regret, each), market))
    found.sort(key=lambda pair: pair[0]["regret"])
    entries, markets = (list(column) for column in zip(*found, strict=True))
    if method == "reduced":
        own = tables.of_game(table, entries[0]["mixture"])
    else:
        own = {"path": tables.of_path(setup.roles, learner.history)}
    result = _result(setup, entries, markets, own, notes)
    result.manifest["runs"] = runs
    if method == "reduced":
        result.manifest["reduced_roles"] = tables.listed(table.roles)
    return result


def _solve_each_step(
    lab: Lab, setup: GameSetup, trial: PerStep, runs: int, seed: int
) -> GameResult:
    request = Request(setup.scenario, run_seeds(seed, runs), {}, trial)
    (sample,) = played(lab, [request], "Solving each step")
    series = sample.path(MIXTURES).reshape(runs, -1, setup.slices[-1].stop)
    entry = {"mixture": setup.named(series.mean(axis=(0, 1))), "regret": None}
    note = "Each step has its own mixture. Their mean is shown; it has no regret of its own."
    own = {"path": tables.of_path(setup.roles, series.mean(axis=0))}
    result = _result(setup, [entry], [sample], own, [note])
    result.manifest["per_step"] = runs
    result.manifest["key_metrics"] += ["generalised_variance", "first_weight_variance"]
    return result


def _result(
    setup: GameSetup,
    entries: list[Any],
    markets: list[Sample],
    own: dict[str, pl.DataFrame],
    notes: list[str],
) -> GameResult:
    scenario = setup.scenario
    names = [name for name in frames.metric_names(markets) if not name.startswith("game.")]
    leading, market = key_metrics(scenario, names), tables.of_markets(markets, names)
    for number, entry in enumerate(entries, 1):
        entry["metrics"] = dict(market.filter(equilibrium=number).select("metric", "mean").rows())
    manifest = new_manifest(
        GameResult.kind,
        scenario_manifest(scenario, names),
        roles=tables.listed(setup.roles),
        payoff=setup.spec.payoff,
        utility=setup.spec.utility,
        equilibria=entries,
        key_metrics=leading,
        notes=[*scenario.notes(), *notes, *frames.caveats(markets, leading)],
    )
    return GameResult(manifest, own | {"market": market})
