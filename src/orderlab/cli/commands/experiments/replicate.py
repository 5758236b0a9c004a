from typing import Annotated

from typer import Argument, Option

from orderlab.cli.flags import Execution, PluginFiles, Seed, Settings, flag
from orderlab.cli.output import show
from orderlab.cli.values import parse_settings
from orderlab.errors import InputError


def command(
    study: Annotated[str, Argument(metavar="STUDY", help="A name from `orderlab list studies`.")],
    *,
    quick: Annotated[bool, Option("--quick", help="Few runs, for a first look.")] = False,
    full: Annotated[bool, Option("--full", help="The full size, which may take hours.")] = False,
    only: Annotated[list[str] | None, flag("ID", "Judge only this finding; repeatable.")] = None,
    scenario: Annotated[
        str | None,
        flag("SCENARIO", "For the study policies: your own market, to try its rules in."),
    ] = None,
    settings: Settings = None,
    plugins: PluginFiles = None,
    seed: Seed = 1,
    execution: Execution,
) -> None:
    """Run a paper's experiments, and say which of its findings hold."""
    from orderlab.workflows.replicate.replicate import replicate

    if quick and full:
        raise InputError("give --quick or --full, not both")
    result = replicate(
        study,
        size="quick" if quick else "full" if full else "default",
        only=only or (),
        seed=seed,
        scenario=scenario,
        params=parse_settings(settings or []),
        plugins=plugins or (),
        **execution.arguments("replicate", study),
    )
    show(result, execution.output.json)
