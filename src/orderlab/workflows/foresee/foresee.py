"""Measure early-warning indicators on a record, or score them on a market that crashes."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from orderlab.data.orders.flow import flow_of
from orderlab.data.orders.options import OrderOptions
from orderlab.data.orders.reader import open_record
from orderlab.errors import InputError, unknown
from orderlab.lab import frames
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.options import Options, ProgressLike, as_list
from orderlab.lab.sample import Sample
from orderlab.results.calls import repeatable
from orderlab.runs.wording import scenario_manifest
from orderlab.scenario.scenario import Plugins, Scenario, ScenarioLike, load_scenario
from orderlab.stats import mean_interval
from orderlab.units import format_clock, format_duration, parse_duration
from orderlab.workflows.check.check import without_shocks
from orderlab.workflows.foresee.indicators import (
    INDICATORS,
    SAMPLES,
    SLOW,
    crash_onset,
    indicators,
)
from orderlab.workflows.foresee.result import Foresight
from orderlab.workflows.foresee.scoring import scores
from orderlab.workflows.foresee.trial import watched

_MOST_POINTS, _MOST_SAMPLES = 300, 5_000_000
_PATHS = {"indicator": pl.String, "series": pl.String, "time": pl.Int64}
_PATHS_SCHEMA = _PATHS | dict.fromkeys(("mean", "low", "high"), pl.Float64)


@repeatable(Foresight.kind, files=["orders"])
def foresee(
    scenario: ScenarioLike = "policies/realistic",
    *,
    orders: str | os.PathLike[str] | None = None,
    reading: Mapping[str, object] | None = None,
    fall: float = 0.02,
    window: int | str = "1m",
    horizon: int | str = "2m",
    makers: str | Sequence[str] = (),
    runs: int = 30,
    seed: int = 1,
    params: Mapping[str, object] | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> Foresight:
    """Score how well each indicator foretells a crash within `horizon`, at the first venue.

    Indicators look back one `window`, and a crash is a `fall` within five. `makers` names the
    groups whose inventory a regulator watches. With `orders`, it draws the public indicators of
    that order file instead, read with the arguments in `reading`.
    """
    span, ahead = (t if type(t) is int else parse_duration(t) for t in (window, horizon))
    interval = span // SAMPLES
    if not 0 < interval <= ahead:
        raise InputError(f"give a window above 0, and a horizon of at least 1/{SAMPLES} of it")
    if isinstance(fall, bool) or not (isinstance(fall, int | float) and 0 < fall < 1):
        raise InputError(f"fall is {fall!r}; give a fraction of the price, as 0.02 for 2%")
    if orders is not None:
        result = _of_record(orders, reading or {}, interval, fall)
        if out is not None:
            result.save(out, overwrite=overwrite)
        return result
    market = load_scenario(scenario, params, None, plugins)
    _require_length(market.name, market.hours().duration, interval)
    calm, shocks = without_shocks(market)
    trial = partial(watched, window=span, fall=fall, makers=_makers(market, as_list(makers)))
    requests = [
        Request(market, run_seeds(seed, runs), {"days": "trial"}, trial),
        Request(calm, run_seeds(seed, runs), {"days": "calm"}, trial),
        Request(calm, run_seeds(seed, runs, runs), {"days": "thresholds"}, trial),
    ]
    identity = [[each.fingerprint() for each in requests], seed, ahead]
    with Lab(Options(jobs, cluster, out, overwrite, progress), Foresight.kind, identity) as lab:
        days, quiet, setting = samples = lab.run(requests, "Watching")
        for sample in (each for each in samples if not each.paths):
            raise InputError(f"every run failed: {min(sample.errors.values())}")
        length = days.path("depth").shape[1]
        crashes = [int((each["onset"] < length).sum()) for each in (days, quiet)]
        without = f"without {', '.join(shocks)}" if shocks else "as it is, having no large order"
        notes = [
            f"A crash is a fall of the mid by {fall:.2%} within {format_duration(SLOW * span)}, "
            f"and a warning counts up to {format_duration(ahead)} before it is complete. "
            f"{crashes[0]} of {runs} runs crashed, and {crashes[1]} of the calm days, which are "
            f"the same market {without}.",
            *frames.caveats(samples, ()),
        ]
        paths = [_paths(days, "With the shock", interval), _paths(quiet, "Calm days", interval)]
        result = Foresight.new(
            {
                "scores": scores(days, quiet, setting, ahead // interval, interval, seed),
                "paths": pl.concat(paths),
            },
            scenario_manifest(market, ()),
            title=f"Early warnings in {market.name}",
            notes=[*notes, *market.notes()],
            seed=seed,
            runs=runs,
        )
        return lab.finish(result)


def _require_length(name: object, length: int, interval: int) -> None:
    if not (SLOW + 1) * SAMPLES <= length // interval <= _MOST_SAMPLES:
        raise InputError(
            f"{name} lasts {format_duration(length)}, which must be from {SLOW + 1} to "
            f"{_MOST_SAMPLES // SAMPLES:,} windows; choose another --window"
        )


def _makers(market: Scenario, named: Sequence[str]) -> tuple[str, ...]:
    groups = market.plan.groups
    for name in (each for each in named if each not in groups):
        raise InputError(unknown("group", name, groups))
    signals = {name: getattr(g.recipe.kind.cls, "signal_name", "") for name, g in groups.items()}
    return tuple(named or (name for name, signal in signals.items() if signal == "quoting"))


def _paths(sample: Sample, series: str, interval: int) -> pl.DataFrame:
    rows = []
    for name in INDICATORS:
        values = sample.path(name)
        for at in range(SLOW * SAMPLES, values.shape[1], max(values.shape[1] // _MOST_POINTS, 1)):
            found = mean_interval(frames.defined(values[:, at]))
            rows.append((name, series, at * interval, *frames.bounds(found)))
    return pl.DataFrame(rows, _PATHS_SCHEMA, orient="row").drop_nulls("mean")


def _of_record(
    file: str | os.PathLike[str], reading: Mapping[str, object], interval: int, fall: float
) -> Foresight:
    record = open_record(file, OrderOptions(**reading))
    flow = flow_of(record)
    depth = pl.when(pl.col("bid").is_not_null()).then(pl.sum_horizontal("^depth_.*$"))
    quotes = flow.quotes.with_columns(depth=depth)
    if quotes["bid"].count() < 2:
        raise InputError(f"{file} gives no book with both sides; LOBSTER's may need its --book")
    first, last = quotes.drop_nulls("bid")["time"][0], quotes["time"][-1]
    _require_length(file, last - first, interval)
    times = np.arange(first, last + 1, interval)
    table = indicators(quotes, flow.trades.filter(pl.col("time") >= first), times)
    onset = crash_onset(table["mid"], fall)
    paths = table.drop("mid").slice(SLOW * SAMPLES).gather_every(max(times.size // 5000, 1))
    paths = paths.unpivot(index="time", variable_name="indicator", value_name="mean")
    paths = paths.with_columns(
        pl.col("time") - record.midnight, series=pl.lit(Path(file).name), low="mean", high="mean"
    )
    crash = "never fell" if onset is None else "first fell"
    when = "" if onset is None else f" at {format_clock(int(times[onset]) - record.midnight)}"
    return Foresight.new(
        {"paths": paths.select(*_PATHS_SCHEMA).drop_nulls("mean")},
        title=f"Early warnings in {Path(file).name}",
        headline=f"The mid {crash} {fall:.2%} within {format_duration(SLOW * SAMPLES * interval)}"
        f"{when}. One record cannot say how well an indicator foretells that.",
        notes=record.notes,
        start=0,
    )
