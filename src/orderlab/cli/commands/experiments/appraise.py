from pathlib import Path
from typing import Annotated

from typer import Argument

from orderlab.cli.flags import Execution, OrderLayout, Prices, Seed, flag
from orderlab.cli.output import show
from orderlab.cli.values import parse_lists, parse_settings, split_values


def command(
    trader: Annotated[
        list[str],
        Argument(
            metavar="TRADER",
            help="FILE.py, FILE.py:Class, or a kind such as twap; several are ranked.",
        ),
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
    vary: Annotated[
        list[str] | None,
        flag(
            "KEY=A,B,C", "Values of a parameter of the trader, or its latency; repeat for a grid."
        ),
    ] = None,
    rank_by: Annotated[
        str | None, flag("METRIC", "By default shortfall for parent orders, or else profit.")
    ] = None,
    horizons: Annotated[
        str | None, flag("T,T,T", "When markouts are taken; by default 10ms,100ms,1s,10s,1m.")
    ] = None,
    adverse_horizon: Annotated[
        str, flag("TIME", "How long after a fill the mid's move counts as adverse selection.")
    ] = "1s",
    scenarios: Annotated[
        list[str] | None,
        flag(
            "SCENARIO",
            "A market to try it in; repeatable. By default a calm day and the 2010 crash.",
            "--scenario",
        ),
    ] = None,
    orders: Annotated[
        Path | None, flag("FILE", "Backtest on this order file, or folder of them.")
    ] = None,
    window: Annotated[
        str | None, flag("TIME|day", "Length of each stretch of it; by default --runs fill it.")
    ] = None,
    hold_back: Annotated[
        float | None, flag("SHARE", "Latest windows to report apart; a third when ranking.")
    ] = None,
    book: Annotated[Path | None, flag("FILE", "LOBSTER's book file, if not beside it.")] = None,
    layout: OrderLayout,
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
    """Explain a trader's profit, costs and market impact, or rank several."""
    from orderlab.workflows.appraise.appraise import CALM_AND_CRASH, HORIZONS, appraise

    reading, changed = layout.given() | ({"book": book} if book else {}), prices.params()
    if orders is not None and prices.file is None:  # then the flags for a file are about this one
        reading, changed = reading | prices.reading.given(), {}
    result = appraise(
        trader if trader[1:] else trader[0],
        scenarios or (() if orders else CALM_AND_CRASH),
        orders=orders,
        reading=reading,
        window=window,
        hold_back=hold_back,
        settings=parse_settings(own or []),
        vary=parse_lists(vary or []),
        rank_by=rank_by,
        horizons=HORIZONS if horizons is None else split_values(horizons),
        adverse_horizon=adverse_horizon,
        start=start,
        end=end,
        runs=runs,
        seed=seed,
        params=parse_settings(changes or []) | changed,
        plugins=plugins or [],
        **execution.arguments("appraise", *trader),
    )
    show(result, execution.output.json)
