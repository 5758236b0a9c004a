"""The spread and its causes, before, during and after a crash."""

from typing import ClassVar

import numpy as np

from orderlab.measures.shocks.shock_phases import PhaseMeasure, PhaseParams
from orderlab.params import Metric
from orderlab.stats.spread_components import spread_components
from orderlab.undefined import Columns, Measured, Metrics, Undefined

_PHASES = {
    "before": "before the shock",
    "during": "from the shock until the price settles",
    "after": "once the price has settled",
}
_UNQUOTED = Undefined("the phase had no round with both a bid and an ask")
_PARTS = {
    "spread": "Mean spread",
    "adverse_selection": "Lasting move of the price with an order",
    "processing_cost": "Passing part of the spread",
}


class SpreadPhases(PhaseMeasure):
    """The mean spread in each phase, and its parts by Glosten and Harris (1988)."""

    kind = "spread_phases"
    Params = PhaseParams
    METRICS: ClassVar = {
        f"{part}_{phase}": Metric(f"{meaning}, {when}")
        for part, meaning in _PARTS.items()
        for phase, when in _PHASES.items()
    }

    def measure(self, rounds: Columns, settled: int | Undefined) -> Metrics:
        priced = int(np.isnan(rounds["price"]).argmin())
        phases = {"before": _parts(rounds, priced, self.shock)}
        if isinstance(settled, Undefined):
            phases["during"] = phases["after"] = (settled, settled, settled)
        else:
            phases["during"] = _parts(rounds, self.shock, self.shock + settled)
            phases["after"] = _parts(rounds, self.shock + settled, rounds["price"].size)
        return {
            f"{part}_{phase}": value
            for phase, values in phases.items()
            for part, value in zip(_PARTS, values, strict=True)
        }


def _parts(rounds: Columns, start: int, end: int) -> tuple[Measured, ...]:
    spreads = rounds["spread"][start:end]
    spreads = spreads[np.isfinite(spreads)]
    spread = float(spreads.sum() / spreads.size) if spreads.size else _UNQUOTED
    if start and not np.isnan(rounds["price"][start - 1]):
        start -= 1  # the first change is from the round before
    live = rounds["open"][start:end]
    found = spread_components(rounds["price"][start:end][live], rounds["side"][start:end][live])
    return (spread, found, found) if isinstance(found, Undefined) else (spread, *found)
