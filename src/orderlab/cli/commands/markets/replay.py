from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from orderlab.cli.flags import Output, flag
from orderlab.cli.output import show


def command(
    messages: Annotated[Path, Argument(metavar="MESSAGES", help="A LOBSTER message file.")],
    output: Output,
    book: Annotated[Path | None, flag("FILE", "Its book file, to check each row against.")] = None,
    resync: Annotated[
        bool, Option(help="Correct the book from each row of the book file, once it is compared.")
    ] = True,
    scale: Annotated[float, flag("X", "Divide the files' prices by this.")] = 10_000,
    member: Annotated[str | None, flag("NAME", "Which message file, in a zip of several.")] = None,
) -> None:
    """Replay LOBSTER messages through the engine's book."""
    from orderlab.workflows.replay.replay import replay

    result = replay(
        messages,
        book,
        resync=resync,
        scale=scale,
        member=member,
        out=output.free_folder("replay", messages.name),
        overwrite=output.overwrite,
    )
    show(result, output.json)
