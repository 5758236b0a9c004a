from typing import Annotated

from orderlab.cli.flags import Execution, Market, Prices, Seed, flag
from orderlab.cli.output import show


def command(
    market: Market,
    *,
    venue: Annotated[str | None, flag("NAME", "The venue to probe; by default the first.")] = None,
    start: Annotated[
        str | None, flag("TIME", "When probes begin; by default after a warm-up.")
    ] = None,
    end: Annotated[
        str | None, flag("TIME", "When runs stop; by default with the scenario.")
    ] = None,
    runs: Annotated[
        int | None, flag("N", "Seeds; by default 20, or 60 if those are unclear.")
    ] = None,
    seed: Seed = 1,
    execution: Execution,
    prices: Prices,
) -> None:
    """Test whether a market is fit for questions of cost, profit and speed."""
    from orderlab.workflows.check.check import check

    result = check(
        market.load(prices.params()),
        venue=venue,
        start=start,
        end=end,
        runs=runs,
        seed=seed,
        **execution.arguments("check", market.scenario),
    )
    show(result, execution.output.json)
