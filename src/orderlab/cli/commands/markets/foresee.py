from pathlib import Path
from typing import Annotated

from typer import Argument

from orderlab.cli.flags import Execution, OrderReading, PluginFiles, Seed, Settings, flag
from orderlab.cli.output import show
from orderlab.cli.values import parse_settings, parse_value


def command(
    scenario: Annotated[
        str, Argument(metavar="[SCENARIO]", help="A market that crashes.")
    ] = "policies/realistic",
    *,
    orders: Annotated[Path | None, flag("FILE", "Draw an order file's indicators instead.")] = None,
    fall: Annotated[str, flag("SHARE", "The fall within five windows that is a crash.")] = "2%",
    window: Annotated[str, flag("TIME", "How far back an indicator looks.")] = "1m",
    horizon: Annotated[str, flag("TIME", "How long before a crash a warning counts.")] = "2m",
    makers: Annotated[
        list[str] | None, flag("GROUP", "A group whose inventory is watched; repeatable.")
    ] = None,
    runs: Annotated[int, flag("N", "Seeds of the market, and as many calm days.")] = 30,
    seed: Seed = 1,
    settings: Settings = None,
    plugins: PluginFiles = None,
    book: Annotated[Path | None, flag("FILE", "LOBSTER's book file.")] = None,
    reading: OrderReading,
    execution: Execution,
) -> None:
    """Score early-warning indicators of a crash, or draw them for an order file."""
    from orderlab.workflows.foresee.foresee import foresee

    where = execution.arguments("foresee", scenario)
    if orders is not None:
        where["out"] = execution.output.free_folder("foresee", orders.name)
    result = foresee(
        scenario,
        orders=orders,
        reading=reading.given() | ({"book": book} if book else {}),
        fall=parse_value(fall),
        window=window,
        horizon=horizon,
        makers=makers or (),
        runs=runs,
        seed=seed,
        params=parse_settings(settings or []),
        plugins=plugins or [],
        **where,
    )
    show(result, execution.output.json)
