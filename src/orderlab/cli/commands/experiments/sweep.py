from typing import Annotated, Any

from orderlab.cli.flags import Execution, Market, Metrics, Prices, Seed, flag
from orderlab.cli.output import show
from orderlab.cli.values import parse_lists, parse_ranges


def command(
    market: Market,
    *,
    vary: Annotated[
        list[str] | None, flag("KEY=A,B,C", "Values of one key; repeat for a grid.")
    ] = None,
    runs: Annotated[int | None, flag("N", "Runs of each setting: 30, or 1 in a design.")] = None,
    ranges: Annotated[
        list[str] | None, flag("KEY=LOW..HIGH", "A range for a design; repeatable.", "--range")
    ] = None,
    design: Annotated[str, flag("sobol|lhs", "How ranges are filled.")] = "sobol",
    points: Annotated[int, flag("N", "Points of the design.")] = 64,
    quantiles: Annotated[
        list[float] | None,
        flag("Q", "A quantile to report; by default 0.05 and 0.95.", "--quantile"),
    ] = None,
    metrics: Metrics = None,
    seed: Seed = 1,
    execution: Execution,
    prices: Prices,
) -> None:
    """Run a scenario over a grid of values or a design, with intervals."""
    from orderlab.workflows.sweep.sweep import sweep

    chosen: dict[str, Any] = {"design": design} | ({"quantiles": quantiles} if quantiles else {})
    result = sweep(
        market.load(prices.params()),
        parse_lists(vary or []),
        ranges=parse_ranges(ranges or []) or None,
        runs=runs,
        points=points,
        metrics=metrics or (),
        seed=seed,
        **chosen,
        **execution.arguments("sweep", market.scenario),
    )
    show(result, execution.output.json)
