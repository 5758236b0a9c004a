from pathlib import Path
from typing import Annotated

from typer import Argument

from orderlab.cli.flags import Output, Reading, flag
from orderlab.cli.output import show


def command(
    source: Annotated[Path, Argument(metavar="FILE|RUN", help="A price file or a stored run.")],
    output: Output,
    reading: Reading,
    threshold: Annotated[float, flag("FRACTION", "Least move that is a crash or flare-up.")] = 0.02,
    window: Annotated[str, flag("TIME", "Longest that the move may take.")] = "15m",
    recovery_window: Annotated[
        str, flag("TIME", "How long to wait for the price to come back.")
    ] = "1h",
    sigmas: Annotated[float, flag("X", "Least mini event, in sd of one-minute returns.")] = 4.0,
    hours: Annotated[str | None, flag("HH:MM-HH:MM", "Use only this part of each day.")] = None,
    venue: Annotated[str | None, flag("NAME", "Which venue of a run.")] = None,
) -> None:
    """Find flash crashes and flare-ups in a price file or a run."""
    from orderlab.workflows.crashes.crashes import crashes

    result = crashes(
        source,
        threshold=threshold,
        window=window,
        recovery_window=recovery_window,
        sigmas=sigmas,
        hours=hours,
        venue=venue,
        out=output.free_folder("crashes", source.name),
        overwrite=output.overwrite,
        **reading.given(),
    )
    show(result, output.json)
