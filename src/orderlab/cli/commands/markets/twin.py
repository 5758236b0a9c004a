from pathlib import Path
from typing import Annotated

from typer import Argument

from orderlab.cli.flags import Execution, OrderReading, Seed, flag
from orderlab.cli.output import show


def command(
    file: Annotated[Path, Argument(metavar="FILE", help="An order file, or a folder of them.")],
    *,
    book: Annotated[Path | None, flag("FILE", "LOBSTER's book file.")] = None,
    start: Annotated[
        str | None, flag("TIME", "Fit from then; by default a warm-up after the first trade.")
    ] = None,
    end: Annotated[str | None, flag("TIME", "Fit until then; by default the record's end.")] = None,
    held_out: Annotated[
        float, flag("SHARE", "The later part that the score is taken on; by default a third.")
    ] = 1 / 3,
    runs: Annotated[int, flag("N", "Seeds to score.")] = 10,
    seed: Seed = 1,
    execution: Execution,
    reading: OrderReading,
) -> None:
    """Fit a market that looks like an order file and reacts, and score it."""
    from orderlab.workflows.twin.twin import twin

    arguments = execution.arguments()
    arguments["out"] = execution.output.free_folder("twin", file.name)
    result = twin(
        file,
        book=book,
        start=start,
        end=end,
        held_out=held_out,
        runs=runs,
        seed=seed,
        **arguments,
        **reading.given(),
    )
    show(result, execution.output.json)
