"""What is run for a twin's report: the market left alone, and a large order in it."""

from collections.abc import Mapping

import numpy as np

from orderlab.engine.logs import OrderLog
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Scenario
from orderlab.stats.series import Floats
from orderlab.traders.execution.round_trip import RoundTrip, RoundTripParams
from orderlab.undefined import Measured
from orderlab.units import MINUTE, SECOND
from orderlab.workflows.twin.scoring import measured, mids_each_second, shares
from orderlab.workflows.twin.tape import tape_of_run

WORKED_OVER, AFTERWARDS = 5 * MINUTE, 15 * MINUTE
WHEN = {"when it ends": WORKED_OVER, "15 minutes later": WORKED_OVER + AFTERWARDS}
_MOST_PRICES = 1000


def thinned(mids: Floats) -> Floats:
    return mids[:: -(-mids.size // _MOST_PRICES)]


def left_alone(
    scenario: Scenario, seed: int, *, bins: Mapping[str, Mapping[str, Floats]], levels: int
) -> Mapping[str, Measured]:
    """The figures, and each distribution's shares in the bins of each part of the record."""
    simulation = Simulation.of(scenario, seed)
    log = simulation.world.venues["main"].shared(OrderLog)
    simulation.advance()
    tape = tape_of_run(log.columns(), levels)
    samples, figures = measured(tape)
    found: dict[str, Measured] = {**figures}
    for part, edges in bins.items():
        found |= {f"{part}.{name}": shares(samples[name], edges[name]) for name in edges}
    mids = mids_each_second(tape.filter("live"))
    seconds = np.arange((scenario.duration or 0) // SECOND)
    return found | {"mids": thinned(mids[np.minimum(seconds, mids.size - 1)])}


def pushed(scenario: Scenario, seed: int, *, size: int) -> Mapping[str, Measured]:
    """Ticks by which the mid stands beyond the fundamental, in the order's direction."""
    simulation, side = Simulation.of(scenario, seed), 1 - 2 * (seed % 2)
    order = {"quantity": size, "entry": WORKED_OVER, "wait": 2 * AFTERWARDS}
    simulation.add(RoundTrip(RoundTripParams(side="buy" if side > 0 else "sell", **order)))
    venue, found = simulation.world.venues["main"], {}
    for when, time in WHEN.items():
        gaps = []
        for second in range(1, 31):
            simulation.advance(time + second * SECOND)
            gaps.append(venue.quote.mid - venue.value_at(simulation.now))
        found[when] = side * float(np.mean(gaps))
    return found
