"""Repeat chosen runs of a stored experiment, to see their prices."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from orderlab.engine.samplers import QuoteSampler
from orderlab.errors import InputError
from orderlab.lab.frames import label_frame
from orderlab.lab.lab import Lab, Request
from orderlab.results.repeating import stored_scenario
from orderlab.results.result import Result
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Scenario
from orderlab.undefined import Measured
from orderlab.units import SECOND

_POINTS = 400


def _with_path(scenario: Scenario, seed: int) -> Mapping[str, Measured]:
    simulation = Simulation.of(scenario, seed)
    venue = next(iter(simulation.world.venues.values()))
    interval = max((scenario.duration or 0) // _POINTS, scenario.step, 1)
    sampler = venue.shared(QuoteSampler, interval)
    simulation.advance()
    quotes = sampler.columns()
    path = {"path.time": quotes["time"] / SECOND, "path.mid": quotes["mid"] * venue.tick}
    return simulation.metrics() | path


def _setting(result: Result, run: Mapping[str, object]) -> dict[str, object]:
    """A run's keys as they were given. Its table holds a list or a table as text."""
    setting = {key: run[key] for key in result.manifest["keys"]}
    for key, values in result.manifest.get("vary", {}).items():
        written = label_frame([{key: value} for value in values])[key].to_list()
        setting[key] = values[written.index(run[key])]
    return setting


def typical_paths(
    lab: Lab, chosen: Mapping[str, tuple[Result, int]], plugins: list[Path]
) -> pl.DataFrame:
    """`cluster`, `time` in seconds and the first venue's `mid`, for each result's numbered run."""
    requests, runs = [], []
    for result, row in chosen.values():
        runs.append(run := result.tables["runs"].row(row, named=True))
        base = stored_scenario(
            str(result.folder or f"the {result.kind}"), result.manifest, plugins, None
        )
        requests.append(
            Request(base.with_params(_setting(result, run)), [run["seed"]], {}, _with_path)
        )
    tables = []
    for name, run, sample in zip(chosen, runs, lab.run(requests, "Typical runs"), strict=True):
        if sample.errors or any(sample[key][0] != run.get(key) for key in ("trades", "volume")):
            raise InputError("its runs no longer repeat, as a part has changed; make it again")
        time, mid = (sample.path(f"path.{column}")[0] for column in ("time", "mid"))
        tables.append(pl.DataFrame({"cluster": name, "time": time, "mid": mid}, nan_to_null=True))
    return pl.concat(tables)
