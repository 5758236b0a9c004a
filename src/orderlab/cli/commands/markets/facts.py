from pathlib import Path
from typing import Annotated

from typer import Argument

from orderlab.cli.flags import OrderLayout, Output, Reading, Seed, flag
from orderlab.cli.output import show


def command(
    sources: Annotated[
        list[Path],
        Argument(metavar="FILE|RUN...", help="Price files, order files or stored runs."),
    ],
    output: Output,
    reading: Reading,
    layout: OrderLayout,
    book: Annotated[Path | None, flag("FILE", "LOBSTER's book file, if not beside it.")] = None,
    interval: Annotated[
        str | None, flag("TIME", "Length of a return; by default 1s, or one bar.")
    ] = None,
    hours: Annotated[str | None, flag("HH:MM-HH:MM", "Use only this part of each day.")] = None,
    venue: Annotated[str | None, flag("NAME", "Which venue of a run.")] = None,
    resamples: Annotated[int, flag("N", "Resamples of the bootstrap.")] = 200,
    seed: Seed = 1,
) -> None:
    """Measure the stylised facts of price files, order files or runs."""
    from orderlab.workflows.facts.facts import facts

    result = facts(
        *sources,
        interval=interval,
        hours=hours,
        venue=venue,
        resamples=resamples,
        seed=seed,
        out=output.free_folder("facts", sources[0].name),
        overwrite=output.overwrite,
        **reading.given(),
        **layout.given(),
        **({"book": book} if book else {}),
    )
    show(result, output.json)
