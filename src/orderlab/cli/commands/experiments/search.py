from typing import Annotated, Any

from typer import Option

from orderlab.cli.flags import Execution, Market, Prices, Seed, flag
from orderlab.cli.output import show
from orderlab.cli.values import parse_ranges, parse_value, split_setting


def command(
    market: Market,
    *,
    ranges: Annotated[
        list[str] | None, flag("KEY=LOW..HIGH", "A key to search; repeatable.", "--range")
    ] = None,
    objectives: Annotated[
        list[str] | None, flag("METRIC=min|max|VALUE", "What is wanted; repeatable.", "--objective")
    ] = None,
    method: Annotated[str, flag("nsga2|genetic|genetic-text", "The algorithm.")] = "nsga2",
    ranking: Annotated[
        str, flag("rank-sum|ordered", "Weigh objectives equally, or in turn.")
    ] = "rank-sum",
    population: Annotated[int, flag("N", "Settings in a generation.")] = 20,
    generations: Annotated[int, flag("N", "Generations, with the first.")] = 10,
    runs: Annotated[int, flag("N", "Runs of each setting.")] = 2,
    open_ended: Annotated[
        bool, Option("--open-ended", help="Let a genetic method go above the ranges.")
    ] = False,
    winners: Annotated[int, flag("N", "Settings to measure afresh.")] = 5,
    fresh_runs: Annotated[int, flag("N", "New runs of each winner.")] = 20,
    seed: Seed = 1,
    execution: Execution,
    prices: Prices,
) -> None:
    """Find the settings that give a wanted behaviour."""
    from orderlab.workflows.search.search import search

    goals = [split_setting(text, "crash_amplitude=max") for text in objectives or ()]
    chosen: dict[str, Any] = {"method": method, "ranking": ranking}
    result = search(
        market.load(prices.params()),
        parse_ranges(ranges or []),
        {metric: parse_value(goal) for metric, goal in goals},
        population=population,
        generations=generations,
        runs=runs,
        open_ended=open_ended,
        winners=winners,
        fresh_runs=fresh_runs,
        seed=seed,
        **chosen,
        **execution.arguments("search", market.scenario),
    )
    show(result, execution.output.json)
