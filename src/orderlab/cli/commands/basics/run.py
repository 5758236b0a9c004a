from typing import Annotated, Any

from orderlab.cli.flags import Market, Output, Prices, flag
from orderlab.cli.output import show


def command(
    market: Market,
    output: Output,
    prices: Prices,
    seed: Annotated[int | None, flag("N", "Seed; by default 1.")] = None,
    record: Annotated[
        str | None, flag("LEVEL", "Keep metrics, series, trades (the default) or orders.")
    ] = None,
) -> None:
    """Run a scenario once. Given a result folder, repeat that run."""
    from orderlab.results.manifest import Manifest
    from orderlab.results.repeating import stored_manifest, stored_scenario
    from orderlab.runs.simulation import Simulation

    stored: Manifest = stored_manifest(market.scenario) or {}
    if stored:
        scenario = stored_scenario(market.scenario, stored, market.plugins or [], prices.file)
        scenario = scenario.with_params(market.params() | prices.params())
    else:
        scenario = market.load(prices.params())
    folder = output.free_folder(scenario.name)
    seed = stored.get("seed", 1) if seed is None else seed
    level: Any = record or stored.get("record", "trades")
    until = None if market.settings else stored.get("until")
    result = Simulation.of(scenario, seed, level).run(until)
    result.save(folder, overwrite=output.overwrite)
    show(result, output.json)
