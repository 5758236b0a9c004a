from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from orderlab.cli.flags import OrderReading, Output, flag
from orderlab.cli.output import show


def command(
    messages: Annotated[Path, Argument(metavar="FILE", help="An order file, or a folder of them.")],
    output: Output,
    reading: OrderReading,
    book: Annotated[Path | None, flag("FILE", "LOBSTER's book file, to check against.")] = None,
    resync: Annotated[
        bool, Option(help="Correct the book from each row of the book file, once it is compared.")
    ] = True,
) -> None:
    """Replay LOBSTER, Databento, ITCH, Tardis or other orders through the engine's book."""
    from orderlab.workflows.replay.replay import replay

    result = replay(
        messages,
        book,
        resync=resync,
        out=output.free_folder("replay", messages.name),
        overwrite=output.overwrite,
        **reading.given(),
    )
    show(result, output.json)
