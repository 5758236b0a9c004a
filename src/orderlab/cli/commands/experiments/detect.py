from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from orderlab.cli.flags import Execution, Prices, Seed, flag
from orderlab.cli.output import show
from orderlab.cli.values import parse_settings


def command(
    detector: Annotated[
        str, Argument(metavar="DETECTOR", help="FILE.py, FILE.py:Class, or the baseline.")
    ] = "large_cancel",
    *,
    scenario: Annotated[
        str, flag("SCENARIO", "The market. One with no manipulator is given the default's.")
    ] = "sandbox/surveillance",
    own: Annotated[
        list[str] | None,
        flag("KEY=VALUE", "Set an argument of the detector; repeatable.", "--param"),
    ] = None,
    accounts: Annotated[
        bool, Option("--accounts", help="Let it hear the accounts, as a venue does.")
    ] = False,
    grace: Annotated[
        str, flag("TIME", "How long after a labelled period an alert is still a hit.")
    ] = "5s",
    venue: Annotated[str | None, flag("NAME", "The venue to watch; by default the first.")] = None,
    end: Annotated[
        str | None, flag("TIME", "When runs stop; by default with the scenario.")
    ] = None,
    runs: Annotated[int, flag("N", "Seeds, each run with the manipulators and without.")] = 20,
    seed: Seed = 1,
    changes: Annotated[
        list[str] | None,
        flag("KEY=VALUE", "Set a knob or path of the market; repeatable.", "--set"),
    ] = None,
    plugins: Annotated[
        list[Path] | None,
        flag("FILE.py", "Load parts that the market needs; repeatable.", "--plugin"),
    ] = None,
    execution: Execution,
    prices: Prices,
) -> None:
    """Score a detector of manipulation against the labels."""
    from orderlab.workflows.detect.detect import detect

    result = detect(
        detector,
        scenario,
        settings=parse_settings(own or []),
        accounts=accounts,
        grace=grace,
        venue=venue,
        end=end,
        runs=runs,
        seed=seed,
        params=parse_settings(changes or []) | prices.params(),
        plugins=plugins or [],
        **execution.arguments("detect", detector),
    )
    show(result, execution.output.json)
