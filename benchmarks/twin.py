"""How well twins of real records do: scores, check-up, a hunt for round trips, and a whole day.

    python benchmarks/twin.py FILE ... [--levels]

With --levels, FILE is the E-mini hour of replay.py, and its order ids are hidden first.
"""

import argparse
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from replay import without_ids

import orderlab as ol
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.options import Options
from orderlab.scenario.scenario import Scenario, load_scenario
from orderlab.workflows.twin.result import Twin

ALONE = {"jobs": 1, "progress": False}
JUDGED = "^volatility|mean_spread|messages|trades|response"


def scores(twin: Twin) -> None:
    score = twin.score
    print("score:", *(f"{name} {value:.3f}" for name, value in score.items()))
    print(f"  {score['twin_later'] / score['floor']:.2f} times the floor")
    for row in twin.figures.filter(twin.figures["figure"].str.contains(JUDGED)).to_dicts():
        print(f"  {row['figure']}: {row['first_fit'] / row['fitted_part'] - 1:+.0%}")
    print("impact:", twin.impact.select("when", "qty", "mean", "low", "high").rows())


def check(twin: Twin) -> None:
    checked = ol.check(twin.scenario, runs=60, **ALONE)
    print(checked.headline, *checked.verdicts["finding"], sep="\n  ")


def round_trips(twin: Twin) -> None:
    """The value stands still, so that no luck in it hides a profit."""
    largest = int(twin.impact["qty"].to_numpy().max())
    trip = {"kind": "round_trip", "start": "30s"}
    ranges = {"quantity": (max(largest // 100, 1), largest // 2)}
    times = {name: ("0s", "2m") for name in ("entry", "wait", "exit")}
    found = ol.search(
        twin.scenario,
        {f"traders.trip.{name}": ends for name, ends in (ranges | times).items()},
        {"trip.profit": "max"},
        params={"traders.trip": trip, "duration": "7m", "volatility": 0},
        runs=8,
        fresh_runs=200,
        **ALONE,
    )
    print("round trips:", found.headline, *found.winners.rows(), sep="\n  ")


def _hours(scenario: Scenario, seed: int) -> Mapping[str, float]:
    simulation, found = ol.Simulation.of(scenario, seed), {}
    venue = simulation.world.venues["main"]
    for hour, begin in (("first", 0), ("last", 330)):
        seen = []
        for second in range(10, 3601, 10):
            simulation.advance(ol.minutes(begin) + ol.seconds(second))
            depth = sum(size for side in (venue.bids, venue.asks) for _, size in side.levels(10))
            whole = venue.bids.depth + venue.asks.depth
            seen.append((venue.quote.ask - venue.quote.bid, depth, whole))
        means = zip(("spread", "ten levels", "whole book"), np.mean(seen, axis=0), strict=True)
        found |= {f"{hour} {name}": mean for name, mean in means}
    return found


def day(twin: Twin) -> None:
    with Lab(Options(**ALONE)) as lab:
        [found] = lab.run([Request(load_scenario(twin.scenario), run_seeds(1, 10), {}, _hours)])
    for name in ("spread", "ten levels", "whole book"):
        change = found[f"last {name}"].mean() / found[f"first {name}"].mean() - 1
        print(f"last hour of 6.5 against the first, {name}: {change:+.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--levels", action="store_true")
    parser.add_argument("--only", nargs="*", default=["scores", "day", "check", "round_trips"])
    given = parser.parse_args()
    for file in given.files:
        print(f"# {file.name}")
        with tempfile.TemporaryDirectory() as name:
            reading, source = {}, Path(name, "levels.parquet") if given.levels else file
            if given.levels:
                reading = without_ids(file, source).model_dump(exclude_none=True)
            twin = ol.twin(source, out=Path(name, "twin"), **ALONE, **reading)
            for part in (scores, day, check, round_trips):
                if part.__name__ in given.only:
                    part(twin)


if __name__ == "__main__":
    main()
