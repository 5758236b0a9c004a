"""The course of the price on one seed, on each side of a comparison."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.lab.frames import values_of
from orderlab.lab.lab import Lab, Request
from orderlab.lab.options import Options
from orderlab.lab.sample import Sample
from orderlab.mechanisms.safeguards.halt import halt_spans
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Scenario
from orderlab.undefined import Measured
from orderlab.workflows.compare.sides import Mixed, Side

MOST_SIDES = 9
_STRETCHES = 600
_SCHEMA = {"variant": pl.String, "seed": pl.Int64, "time": pl.Int64, "price": pl.Float64}
_HALT_SCHEMA = {"variant": pl.String, "start": pl.Int64, "end": pl.Int64}


class _Extremes(Observer):
    """The lowest and highest trade of each stretch, so that no bad print is thinned away."""

    def __init__(self, stretch: int) -> None:
        self.stretch = stretch
        self.lows: dict[int, tuple[float, int]] = {}
        self.highs: dict[int, tuple[float, int]] = {}

    def on_trade(self, trade: Trade) -> None:
        place, point = self.now // self.stretch, (trade.price * self.venue.tick, self.now)
        self.lows[place] = min(self.lows.get(place, point), point)
        self.highs[place] = max(self.highs.get(place, point), point)


@dataclass(frozen=True)
class _Traced:
    mixed: Mixed | None

    def __call__(self, scenario: Scenario, seed: int) -> Mapping[str, Measured]:
        simulation = (self.mixed.simulation if self.mixed else Simulation.of)(scenario, seed)
        venue = next(iter(simulation.world.venues.values()))
        kept = venue.shared(_Extremes, max((scenario.duration or 0) // _STRETCHES, 1))
        simulation.advance()
        points = sorted({(t, price) for price, t in (*kept.lows.values(), *kept.highs.values())})
        return {"points": np.array(points), "halts": np.array(halt_spans(venue))}


def path_tables(
    sides: Sequence[Side], samples: Sequence[Sample], metric: str
) -> dict[str, pl.DataFrame]:
    """Make again the baseline's run with the median of the metric, and each side's matching run."""
    values = values_of(samples[0], metric)
    place = np.argsort(values, kind="stable")[np.isfinite(values).sum() // 2]
    points, halts = [], []
    for side, sample in zip(sides[:MOST_SIDES], samples, strict=False):
        seed = int(sample.seeds[place])
        request = Request(side.scenario, [seed], trial=_Traced(side.mixed))
        (traced,) = Lab(Options(jobs=1, progress=False)).run([request], may_fail=True)
        if not traced.errors:
            pairs = traced.path("points").reshape(-1, 2).tolist()
            points += [(side.name, seed, int(time), price) for time, price in pairs]
            halts += [(side.name, *map(int, each)) for each in traced.path("halts").reshape(-1, 2)]
    return {
        "paths": pl.DataFrame(points, schema=_SCHEMA, orient="row"),
        "halts": pl.DataFrame(halts, schema=_HALT_SCHEMA, orient="row"),
    }
