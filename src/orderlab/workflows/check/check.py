"""Probe a market on paired seeds, and say which of a sound market's properties it has."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, astuple, replace
from functools import partial
from math import ceil

import numpy as np
import polars as pl

from orderlab.errors import InputError, unknown
from orderlab.lab import frames
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.options import Options, ProgressLike
from orderlab.lab.sample import Sample
from orderlab.results.calls import repeatable
from orderlab.runs.span import Span
from orderlab.runs.wording import scenario_manifest
from orderlab.scenario.scenario import Plugins, PricesLike, Scenario, ScenarioLike, load_scenario
from orderlab.units import MINUTE, format_duration
from orderlab.workflows.check.probes import Design, probe, survey
from orderlab.workflows.check.result import AT_RISK, CheckUp
from orderlab.workflows.check.verdicts import FAILS, PROPERTIES, UNCLEAR

_WINDOW = 5 * MINUTE  # unless the run is short, or too few trades fall in it
_LEAST_TRADES = 100
# Each probe is the larger of a share of the window's volume and a multiple of the touch.
_SIZES = ((0.025, 0.5), (0.1, 2), (0.4, 8))
_SURVEYS = 4
_LOOKS = (20, 60)


@repeatable(CheckUp.kind, scenarios=["scenario"])
def check(
    scenario: ScenarioLike,
    *,
    venue: str | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    runs: int | None = None,
    seed: int = 1,
    params: Mapping[str, object] | None = None,
    prices: PricesLike | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> CheckUp:
    """Test whether a market is fit for questions of cost, profit and speed.

    Probes begin at `start`, by default after a warm-up, and runs stop at
    `end`. Groups that work a large order are a shock, so they are left out. By default it
    takes 20 seeds, and 60 if none fails but some are unclear.
    """
    looks = _LOOKS if runs is None else (runs,)
    if len(run_seeds(seed, looks[0])) < 2:
        raise InputError("an interval takes at least 2 runs; ask for more")
    given = load_scenario(scenario, params, prices, plugins)
    market, shocks = without_shocks(given)
    design = _design(market, venue, start, end, _WINDOW)
    identity = [market.fingerprint, astuple(design), seed]
    with Lab(Options(jobs, cluster, out, overwrite, progress), CheckUp.kind, identity) as lab:
        pilot = _survey(lab, market, design, seed)
        if 0 < pilot["trades"] < _LEAST_TRADES:
            longer = design.window * _LEAST_TRADES / pilot["trades"]
            design = _design(market, venue, start, end, ceil(longer / MINUTE) * MINUTE)
            pilot = _survey(lab, market, design, seed)
        design = replace(design, sizes=_sizes(pilot["volume"], pilot["touch"]))
        for count in looks:
            request = Request(market, run_seeds(seed, count), {}, partial(probe, design=design))
            [sample] = lab.run([request], "Probing")
            tables = _judged(sample, design)
            judged = tables["verdicts"].filter(pl.col("id").is_in(list(AT_RISK)))["verdict"]
            if FAILS in judged or UNCLEAR not in judged:
                break
        notes = [f"The group {name!r} works a large order, so it is left out." for name in shocks]
        result = CheckUp.new(
            {**tables, "runs": frames.runs_frame([{}], [sample])},
            scenario_manifest(given, ()),
            title=f"Check-up of {given.name}",
            notes=[*given.notes(), *notes, *frames.caveats([sample], ()), *_alike(sample)],
            design=asdict(design),
            seed=seed,
            runs=count,
        )
        return lab.finish(result)


def without_shocks(given: Scenario) -> tuple[Scenario, list[str]]:
    """The same market without the groups that work a large order, and their names."""
    shocks = [
        name
        for name, group in given.plan.groups.items()
        if group.count and hasattr(group.recipe.kind.cls, "parent_order")
    ]
    return given.with_params({f"traders.{name}.enabled": False for name in shocks}), shocks


def _design(
    market: Scenario,
    venue: str | None,
    start: int | str | None,
    end: int | str | None,
    longest: int,
) -> Design:
    if venue is not None and venue not in market.plan.venues:
        raise InputError(unknown("venue", venue, market.plan.venues))
    span, step = Span.of(market, start, end), max(market.step, 1)
    first = span.start if start is not None else min(span.end // 4, longest) // step * step
    window = min((span.end - first) // 3, longest) // step * step
    if window < max(step, 1000):
        raise InputError(
            f"{market.name}: {format_duration(span.end - first)} is too short to probe; "
            "give it a longer duration, or an earlier start"
        )
    delays = {10**power for power in range(3, 11)} | {market.step, 2 * market.step}
    tried = tuple(sorted(delay for delay in delays if 1 < delay <= window // 12))
    return Design(venue or next(iter(market.plan.venues)), first, window, span.end, (), tried)


def _survey(lab: Lab, market: Scenario, design: Design, seed: int) -> dict[str, float]:
    request = Request(market, run_seeds(seed, _SURVEYS), {}, partial(survey, design=design))
    [sample] = lab.run([request], "Sizing the probes")
    return {name: float(np.nan_to_num(values).mean()) for name, values in sample.values.items()}


def _sizes(volume: float, touch: float) -> tuple[int, ...]:
    """Three round sizes, each at least twice the one before."""
    sizes = [0]
    for share, multiple in _SIZES:
        size = float(f"{max(share * volume, multiple * touch):.2g}")
        sizes.append(max(round(size), 2 * sizes[-1], 1))
    return tuple(sizes[1:])


def _judged(sample: Sample, design: Design) -> dict[str, pl.DataFrame]:
    verdicts, evidence = [], []
    for name, (claim, judge) in PROPERTIES.items():
        found = judge(sample, design)
        verdicts.append((name, claim, found.finding, found.verdict))
        evidence += [(name, case, size, *astuple(each)) for case, size, each in found.evidence]
    numbers = dict.fromkeys(("mean", "low", "high"), pl.Float64)
    schema = {"id": pl.String, "case": pl.String, "qty": pl.Int64, **numbers}
    return {
        "verdicts": pl.DataFrame(verdicts, ["id", "property", "finding", "verdict"], orient="row"),
        "evidence": pl.DataFrame(evidence, schema, orient="row"),
    }


def _alike(sample: Sample) -> list[str]:
    if any(np.unique(frames.defined(sample[name])).size > 1 for name in ("mid", "late.volume")):
        return []
    return ["Every seed gives the same market, so these verdicts are about that one run alone."]
