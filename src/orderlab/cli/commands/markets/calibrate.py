from pathlib import Path
from typing import Annotated, Any

from orderlab.cli.flags import Execution, Market, Reading, Seed, flag
from orderlab.cli.output import show
from orderlab.cli.values import parse_ranges


def command(
    market: Market,
    *,
    prices: Annotated[Path, flag("FILE", "One day's prices, or the folder of a run.")],
    free: Annotated[
        list[str] | None,
        flag("KEY[=LOW..HIGH]", "A parameter to fit; repeatable. By default the scenario's."),
    ] = None,
    fundamental: Annotated[
        str | None,
        flag(
            "smoothed|scenario|FILE",
            "Smooth it from the prices, keep the scenario's, or give the true one as a file or "
            "a column's name. By default a run brings its own, and other prices are smoothed.",
        ),
    ] = None,
    distance: Annotated[str, flag("strict|paper", "What the search minimises.")] = "strict",
    budget: Annotated[
        int | None,
        flag("N", "Runs of the search: by default up to 520. 0 tests the scenario as it is."),
    ] = None,
    runs: Annotated[int, flag("N", "Fresh runs for each test of the fit.")] = 60,
    test_on: Annotated[
        list[str] | None, flag("FILE|DATE", "Another day to test the fit on; repeatable.")
    ] = None,
    hours: Annotated[
        str | None, flag("FROM..TO|all", "Times of day to use; by default regular trading hours.")
    ] = None,
    interval: Annotated[
        str | None, flag("TIME", "Time between prices; by default 1s, or the file's bars.")
    ] = None,
    tick: Annotated[float | None, flag("X", "The tick; by default from the prices.")] = None,
    seed: Seed = 1,
    execution: Execution,
    reading: Reading,
) -> None:
    """Fit a scenario to prices, test the fit, and write it as a scenario file."""
    from orderlab.results.report.terminal import print_text
    from orderlab.workflows.calibrate.calibrate import calibrate
    from orderlab.workflows.calibrate.result import SCENARIO_FILE

    ranges: dict[str, Any] = {}
    for text in free or []:
        ranges |= parse_ranges([text]) if "=" in text else {text.strip(): None}
    span = hours and hours.replace("-", "..")
    chosen: dict[str, Any] = {
        "distance": distance,
        "hours": tuple(span.split("..")) if span and ".." in span else hours,
    }
    result = calibrate(
        market.load(),
        prices,
        free=ranges or None,
        fundamental=fundamental,
        budget=budget,
        runs=runs,
        test_on=test_on or (),
        interval=interval,
        tick=tick,
        reading=reading.given(),
        seed=seed,
        **chosen,
        **execution.arguments("calibrate", market.scenario),
    )
    show(result, execution.output.json)
    if result.folder and not execution.output.json:
        print_text(f"Scenario: {(result.folder / SCENARIO_FILE).absolute()}")
