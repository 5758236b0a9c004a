from dataclasses import replace
from typing import Annotated, Any

from typer import Option

from orderlab.cli.flags import Execution, Market, Metrics, Prices, Seed, flag
from orderlab.cli.output import show
from orderlab.cli.values import (
    parse_lists,
    parse_settings,
    parse_value,
    split_setting,
    split_values,
)
from orderlab.errors import InputError


def command(
    market: Market,
    *,
    variants: Annotated[
        list[str],
        flag(
            "KEY=VALUE",
            "A variant; repeatable. KEY=A,B gives two, KEY=A,OTHER=B one with both changes, "
            "and a scenario's name or file is a variant too.",
            "--with",
        ),
    ],
    labels: Annotated[
        list[str] | None,
        flag("NAME", "What to call each variant, in order; repeatable.", "--label"),
    ] = None,
    runs: Annotated[int, flag("N", "Runs of each.")] = 30,
    paired: Annotated[
        bool, Option("--paired/--unpaired", help="Give all the same seeds, or each its own.")
    ] = True,
    ranks: Annotated[
        bool,
        Option("--ranks", help="Test ranks, not means: Wilcoxon, or if unpaired Mann-Whitney."),
    ] = False,
    alpha: Annotated[float, flag("P", "Level of significance.")] = 0.05,
    power: Annotated[
        list[int] | None,
        flag("N", "Give the chance that N runs detect each difference; repeatable."),
    ] = None,
    calm: Annotated[
        str | None,
        flag("SCENARIO", "A calm day, or KEY=VALUE that makes one: sets costs beside benefits."),
    ] = None,
    fall: Annotated[
        list[str] | None,
        flag("SIZE", "Give the chance of a fall beyond this, such as 5%; repeatable."),
    ] = None,
    quantile: Annotated[
        list[str] | None, flag("SHARE", "Give effects on this quantile, such as 0.9; repeatable.")
    ] = None,
    paths: Annotated[
        bool, Option("--paths", help="Draw each side's prices on one seed, as --calm does.")
    ] = False,
    adapt: Annotated[
        list[str] | None,
        flag("GROUP.KEY=A,B,C", "Let that group choose among these anew on each side; repeatable."),
    ] = None,
    metrics: Metrics = None,
    seed: Seed = 1,
    execution: Execution,
    prices: Prices,
) -> None:
    """Test what variants change, against a baseline on the same seeds."""
    from orderlab.workflows.compare.compare import compare

    def read(text: str) -> list[Any]:
        if "=" in text:
            return _changes(text)
        return [replace(market, scenario=text).load(prices.params())]

    result = compare(
        market.load(prices.params()),
        [variant for text in variants for variant in read(text)],
        labels=labels or (),
        runs=runs,
        paired=paired,
        test="ranks" if ranks else "means",
        alpha=alpha,
        power=power or (),
        calm=parse_settings(split_values(calm)) if calm and "=" in calm else calm,
        falls=[parse_value(each) for text in fall or () for each in split_values(text)],
        quantiles=[parse_value(each) for text in quantile or () for each in split_values(text)],
        paths=paths,
        adapt=parse_lists(adapt or ()),
        metrics=metrics or (),
        plugins=market.plugins or (),
        seed=seed,
        **execution.arguments("compare", market.scenario),
    )
    show(result, execution.output.json)


def _changes(text: str) -> list[dict[str, object]]:
    first, *rest = split_values(text)
    are_settings = ["=" in piece and piece[0] not in "[{\"'" for piece in rest]
    if all(are_settings):
        return [parse_settings([first, *rest])]
    if any(are_settings):
        raise InputError(f"--with {text} mixes values and keys; give each variant its own --with")
    key, value = split_setting(first)
    return [{key: parse_value(each)} for each in (value, *rest)]
