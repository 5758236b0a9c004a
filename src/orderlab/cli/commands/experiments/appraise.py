from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from orderlab.cli.flags import Execution, Prices, Seed
from orderlab.cli.output import show
from orderlab.cli.values import parse_settings


def command(
    trader: Annotated[
        str, Argument(metavar="TRADER", help="FILE.py, FILE.py:Class, or a kind such as twap.")
    ],
    *,
    own: Annotated[
        list[str] | None,
        Option(
            "--param",
            metavar="KEY=VALUE",
            help="Set a parameter of the trader, or its latency, venue or count; repeatable.",
        ),
    ] = None,
    scenarios: Annotated[
        list[str] | None,
        Option(
            "--scenario",
            metavar="SCENARIO",
            help="A market to try it in; repeatable. By default a calm day and the 2010 crash.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        Option(metavar="TIME", help="When it joins, such as 14:30 or 10m; by default at once."),
    ] = None,
    end: Annotated[
        str | None, Option(metavar="TIME", help="When runs stop; by default with the scenario.")
    ] = None,
    runs: Annotated[int, Option(metavar="N", help="Seeds of each scenario.")] = 10,
    seed: Seed = 1,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Set a knob or path of the markets; repeatable."),
    ] = None,
    plugins: Annotated[
        list[Path] | None,
        Option("--plugin", metavar="FILE.py", help="Load parts that the markets need; repeatable."),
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
