from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from orderlab.cli.flags import Execution, PluginFiles, Prices, Seed, Settings, flag
from orderlab.cli.output import show
from orderlab.cli.values import parse_settings
from orderlab.errors import InputError


def command(
    source: Annotated[
        str, Argument(metavar="SCENARIO|FILE", help="A scenario with a game, or a .json or .nfg.")
    ],
    *,
    method: Annotated[
        str, flag("auto|reduced|sampling", "Seek every equilibrium, or one cheaply.")
    ] = "auto",
    runs: Annotated[int | None, flag("N", "Runs for each payoff, and fresh runs: 100.")] = None,
    players: Annotated[
        int | None, flag("N", "Players in each role of the reduced game: 4.")
    ] = None,
    rounds: Annotated[int | None, flag("N", "Rounds of the sampling solver: 120.")] = None,
    per_step: Annotated[int, flag("RUNS", "Make this many runs that solve every step anew.")] = 0,
    write: Annotated[
        Path | None, flag("FILE", "Write the payoffs as a .json or .nfg game.")
    ] = None,
    settings: Settings = None,
    plugins: PluginFiles = None,
    seed: Seed = 1,
    execution: Execution,
    prices: Prices,
) -> None:
    """Find the equilibria among traders' strategies, and their regret."""
    from orderlab.workflows.game.files.formats import formatter_for, is_game_file
    from orderlab.workflows.game.game import game

    chosen: Any = method
    if write is not None:
        formatter_for(write)
        if per_step or rounds or method == "sampling":
            raise InputError("only the reduced method makes a table of payoffs; drop --write")
        if write.exists() and not execution.output.overwrite:
            raise InputError(f"{write} exists; choose another name for --write, or --overwrite")
        chosen = "reduced" if method == "auto" and not is_game_file(source) else method
    result = game(
        source,
        method=chosen,
        runs=runs,
        players=players,
        rounds=rounds,
        per_step=per_step,
        seed=seed,
        params=parse_settings(settings or []) | prices.params(),
        plugins=plugins or [],
        **execution.arguments("game", source),
    )
    if write is not None:
        result.save_game(write)
    show(result, execution.output.json)
