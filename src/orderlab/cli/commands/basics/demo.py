from orderlab.cli.flags import Output, Prices, Seed
from orderlab.cli.output import show


def command(output: Output, prices: Prices, seed: Seed = 1) -> None:
    """The 2010 flash crash, with and without the seller, as a report."""
    from orderlab.studies.gao2024.demo import crash_beside_control

    folder = output.free_folder("demo")
    result = crash_beside_control(seed, prices.params())
    result.save(folder, overwrite=output.overwrite)
    show(result, output.json)
