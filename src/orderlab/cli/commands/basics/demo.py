from typing import Annotated

from orderlab.cli.flags import Output, Prices, Seed, flag
from orderlab.cli.output import show


def command(
    output: Output,
    prices: Prices,
    seed: Seed = 1,
    runs: Annotated[int, flag("N", "Seeds for each of the three markets.")] = 30,
    jobs: Annotated[int | None, flag("N", "Processes to use; by default all cores.")] = None,
) -> None:
    """A flash crash without its seller, with it, and under a halt, as a report."""
    from orderlab.studies.gao2024.demo import crash_beside_control

    folder = output.free_folder("demo")
    result = crash_beside_control(seed, prices.params(), runs, jobs)
    result.save(folder, overwrite=output.overwrite)
    show(result, output.json)
