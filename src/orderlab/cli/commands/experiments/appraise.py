from pathlib import Path
from typing import Annotated

from typer import Argument

from orderlab.cli.flags import Execution, Prices, Seed, flag
from orderlab.cli.output import show
from orderlab.cli.values import parse_settings


def command(
    trader: Annotated[
        str, Argument(metavar="TRADER", help="FILE.py, FILE.py:Class, or a kind such as twap.")
    ],
    *,
    own: Annotated[
        list[str] | None,
        flag(
            "KEY=VALUE",
            "Set a parameter of the trader, or its latency, venue or count; repeatable.",
            "--param",
        ),
    ] = None,
    scenarios: Annotated[
        list[str] | None,
        flag(
            "SCENARIO",
            "A market to try it in; repeatable. By default a calm day and the 2010 crash.",
            "--scenario",
        ),
    ] = None,
    start: Annotated[
        str | None, flag("TIME", "When it joins, such as 14:30 or 10m; by default at once.")
    ] = None,
    end: Annotated[
        str | None, flag("TIME", "When runs stop; by default with the scenario.")
    ] = None,
    runs: Annotated[int, flag("N", "Seeds of each scenario.")] = 10,
    seed: Seed = 1,
    changes: Annotated[
        list[str] | None,
        flag("KEY=VALUE", "Set a knob or path of the markets; repeatable.", "--set"),
    ] = None,
    plugins: Annotated[
        list[Path] | None,
        flag("FILE.py", "Load parts that the markets need; repeatable.", "--plugin"),
    ] = None,
    execution: Execution,
    prices: Prices,
) -> None:
    """Report a trader's profit, costs and market impact, on a calm day and in a crash."""
    from orderlab.workflows.appraise.appraise import CALM_AND_CRASH, appraise

    result = appraise(
        trader,
        scenarios or CALM_AND_CRASH,
        settings=parse_settings(own or []),
        start=start,
        end=end,
        runs=runs,
        seed=seed,
        params=parse_settings(changes or []) | prices.params(),
        plugins=plugins or [],
        **execution.arguments("appraise", trader),
    )
    show(result, execution.output.json)
