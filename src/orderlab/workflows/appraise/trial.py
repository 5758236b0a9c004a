"""One run of a market with a trader and without it, and all that is measured of the two."""

from collections.abc import Mapping

import numpy as np

from orderlab.measures.groups import blotter
from orderlab.measures.groups.ledger import Ledger
from orderlab.measures.groups.performance import Performance, PerformanceParams
from orderlab.params import Metric
from orderlab.runs.simulation import Simulation, sample_interval
from orderlab.scenario.scenario import Scenario
from orderlab.scenario.seating import seat_group
from orderlab.stats.series import Floats, Integers
from orderlab.undefined import Measured, Undefined
from orderlab.workflows.appraise.candidate import GROUP

METRICS = {
    **Performance.METRICS,
    "impact": Metric("How far it had moved the mid against itself, on average as it traded", "bp"),
    "lasting_impact": Metric("How far the mid stayed moved its way in the last tenth", "bp"),
    **blotter.METRICS,
}
PATHS = ("inventory", "impact", "profit")
_MOST_POINTS = 180


def paired_trial(
    scenario: Scenario, seed: int, *, start: int, end: int, horizons: blotter.Horizons
) -> Mapping[str, Measured]:
    """Seat the scenario's appraised group at `start`, under one seed."""
    without = Simulation.of(scenario.with_params({f"traders.{GROUP}.enabled": False}), seed)
    group = scenario.plan.groups[GROUP]
    if start:  # the two are the same until the trader joins, so that time is run only once
        without.advance(start)
        joined = without.copy()
        seat_group(joined.world, GROUP, group, seed)
    else:
        joined = Simulation.of(scenario, seed)
    return measure_pair(joined, without, group.venue, end, horizons)


def measure_pair(
    joined: Simulation, without: Simulation, venue: str, end: int, horizons: blotter.Horizons
) -> dict[str, Measured]:
    """Run two markets on to `end`, which are alike but that the trader has just joined one.

    This gives its metrics, `path.` and `fills.`, and the markets' metrics as `with.` and
    `without.`. It does not matter where the two came from.
    """
    interval, place = sample_interval(joined.scenario), joined.world.venues[venue]
    performance = place.shared(Performance, PerformanceParams(group=GROUP, interval=interval))
    kept = place.shared(blotter.Blotter, GROUP, interval, horizons, joined.scenario.step)
    baseline = without.world.venues[venue].shared(Ledger, GROUP, interval)
    joined.advance(end)
    without.advance(end)

    samples, others = performance.ledger.columns(), baseline.columns()
    mids = np.where(others["mid"] > 0, others["mid"], np.nan)
    gaps = 1e4 * (samples["mid"] - mids) / mids
    # A quote that stands still in only one market is no gap, unless the trader just moved it.
    is_idle = np.diff(samples["net_bought"], prepend=0) == 0
    gaps[(samples["open"] != others["open"]) & is_idle] = np.nan
    paths = {
        "time": samples["time"],
        "inventory": samples["inventory"],
        "impact": gaps,
        "profit": samples["profit"] * place.tick_value,
    }
    found: dict[str, Measured] = performance.metrics() | impacts(samples["net_bought"], gaps)
    found |= kept.metrics() | {f"fills.{name}": values for name, values in kept.fills().items()}
    found |= {f"path.{name}": _thinned(values) for name, values in paths.items()}
    for prefix, simulation in (("with", joined), ("without", without)):
        metrics = simulation.metrics()
        found |= {f"{prefix}.{k}": v for k, v in metrics.items() if not isinstance(v, np.ndarray)}
    return found


def impacts(net_bought: Integers, gaps: Floats) -> dict[str, float | Undefined]:
    """`gaps` are the mid with the trader less the mid without it, in basis points."""
    known = np.isfinite(gaps)
    flow = np.diff(net_bought, prepend=0)
    late = known & (np.arange(gaps.size) >= int(0.9 * gaps.size))
    no_price = Undefined("the market had no price above zero to compare")
    found: dict[str, float | Undefined] = {"impact": no_price, "lasting_impact": no_price}
    if not flow.any():
        found["impact"] = Undefined("its inventory never changed")
    elif flow[known].any():
        found["impact"] = float(flow[known] @ gaps[known] / np.abs(flow[known]).sum())
    if not net_bought[-1]:
        found["lasting_impact"] = Undefined("it ended with the inventory that it began with")
    elif late.any():
        found["lasting_impact"] = float(np.sign(net_bought[-1]) * gaps[late].mean())
    return found


def _thinned(values: Floats | Integers) -> Floats:
    """The means of equal stretches, and the last value as it is."""
    body = np.asarray(values[:-1], dtype=np.float64)
    stretch = np.arange(body.size) * min(body.size, _MOST_POINTS) // max(body.size, 1)
    known = np.isfinite(body)
    counts = np.bincount(stretch, known)
    means = np.bincount(stretch, np.where(known, body, 0.0)) / np.where(counts, counts, np.nan)
    return np.append(means, values[-1])
