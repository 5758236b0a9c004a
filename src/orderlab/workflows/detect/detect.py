"""Run a market with its manipulators and without, and score what a detector makes of the tape."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial

from orderlab.errors import InputError, unknown
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.options import Options, ProgressLike
from orderlab.results.calls import repeatable
from orderlab.runs.span import Span
from orderlab.runs.wording import scenario_manifest
from orderlab.scenario.plugins import CLASS_IN_FILE, PluginLike, kind_in_file
from orderlab.scenario.registry import Kind, kind_of
from orderlab.scenario.scenario import Plugins, PricesLike, Scenario, ScenarioLike, load_scenario
from orderlab.scenario.validation import checked
from orderlab.units import DAY, parse_duration
from orderlab.workflows.detect.result import Detection
from orderlab.workflows.detect.scoring import CLEAN, MANIPULATED, tabulate
from orderlab.workflows.detect.trial import BASELINE, Watch, watched_run
from orderlab.workflows.export.labels import INNOCENT

SURVEILLANCE = "sandbox/surveillance"
_CAST = ("spoofer", "layerer", "washers", "patient")
_CROWDED = 0.5  # of the time labelled, beyond which a hit says little


@repeatable(Detection.kind, scenarios=["scenario"], files=["detector"])
def detect(
    detector: PluginLike = "large_cancel",
    scenario: ScenarioLike = SURVEILLANCE,
    *,
    settings: Mapping[str, object] | None = None,
    accounts: bool = False,
    grace: int | str = "5s",
    venue: str | None = None,
    end: int | str | None = None,
    runs: int = 20,
    seed: int = 1,
    params: Mapping[str, object] | None = None,
    prices: PricesLike | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> Detection:
    """Score a detector of manipulation against the labels, over seeds.

    `detector` is a subclass of `Detector`, "FILE.py", "FILE.py:Class" or the baseline, and
    `settings` are its arguments. It hears one venue's tape until `end`, with the `accounts` if
    asked. An alert within a labelled period, or within `grace` after it, is a hit. A market with
    no manipulator of its own is given those of sandbox/surveillance.
    """
    if len(seeds := run_seeds(seed, runs)) < 2:
        raise InputError("an interval takes at least 2 runs; ask for more")
    for name, table in (("settings", settings), ("params", params)):
        if not isinstance(table, Mapping | None) or not all(type(k) is str for k in table or ()):
            raise InputError(f"{name} should be a dict of keys and values, not {table!r}")
    kind, source = _detector(detector)
    given = load_scenario(load_scenario(scenario, None, None, plugins), None, None, source)
    if venue is not None and venue not in given.plan.venues:
        raise InputError(unknown("venue", venue, given.plan.venues))
    venue = venue or next(iter(given.plan.venues))
    market, notes = _with_manipulators(given, params or {}, venue)
    market = load_scenario(market, None, prices)
    checked(kind.params, dict(settings or {}), kind.name, market.plan.calendar)
    clean = market.with_params({f"traders.{name}.enabled": False for name in _culprits(market)})
    watch = Watch(
        kind.name if source else None,
        dict(settings or {}),
        bool(accounts or kind.cls.needs_accounts),
        venue,
        Span.of(market, None, end).end,
        _grace(grace, market.step),
    )
    trial = partial(watched_run, watch=watch)
    markets = {MANIPULATED: market, CLEAN: clean}
    requests = [Request(each, seeds, {"market": name}, trial) for name, each in markets.items()]
    identity = [[request.fingerprint() for request in requests], seed]
    with Lab(Options(jobs, cluster, out, overwrite, progress), Detection.kind, identity) as lab:
        samples = dict(zip(markets, lab.run(requests, "Detecting"), strict=True))
        for name, sample in samples.items():
            if sample.errors:  # leaving runs out would flatter a detector that fails on hard ones
                failed, error = min(sample.errors.items())
                raise InputError(
                    f"{len(sample.errors)} of {runs} runs failed ({name}), so there is no fair "
                    f"score; under seed {failed}: {error}"
                )
        tables = tabulate(samples, watch.grace, watch.end)
        heard = "the tape and its accounts" if watch.accounts else "the anonymous tape"
        notes.append(f"The detector heard {heard} at the venue {venue!r}.")
        if not tables["periods"].height:
            notes.append(
                f"No labelled order came from {', '.join(_culprits(market))}. Check their settings "
                "and their venue, or run for longer."
            )
        is_replay = any(each.recipe.kind.name == "replay" for each in market.plan.groups.values())
        if is_replay or tables["runs"].filter(market=CLEAN)["messages"].n_unique() == 1:
            notes.append(
                "Without the manipulators every seed gives much the same order flow, so the "
                "intervals of false alarms and precision are too narrow."
            )
        hours = tables["runs"].filter(market=MANIPULATED).select("^.*labelled_hours$").sum().row(0)
        if (share := hours[0] / sum(hours)) > _CROWDED:
            notes.append(
                f"Manipulation fills {share:.0%} of the runs that have it, so nearly any alert "
                "there is a hit. Judge by the false alarms in runs with no manipulator."
            )
        result = Detection.new(
            tables,
            scenario_manifest(market, ()),
            title=f"{kind.name} in {market.name}",
            notes=[*market.notes(), *notes],
            detector=kind.name,
            grace=watch.grace,
            seed=seed,
            runs=runs,
        )
        return lab.finish(result)


def _detector(given: PluginLike) -> tuple[Kind, list[PluginLike]]:
    """Its kind, and the plug-in that defines it."""
    if isinstance(given, str | os.PathLike):
        if named := CLASS_IN_FILE.fullmatch(os.fspath(given)):
            return kind_in_file("detector", named[1], named[2]), [named[1]]
        if given != BASELINE.name:
            raise InputError(f"{unknown('detector', str(given), [BASELINE.name])} (or a FILE.py)")
        return BASELINE, []
    kind = kind_of(given)
    if kind is None or kind.category != "detector":
        raise InputError(
            f"cannot score {given!r}; give a subclass of orderlab.Detector (the class, not an "
            "object), or a Python file"
        )
    return kind, [given]


def _culprits(scenario: Scenario) -> list[str]:
    return [
        name
        for name, group in scenario.plan.groups.items()
        if group.count and getattr(group.recipe.kind.cls, "conduct", None) not in (None, *INNOCENT)
    ]


def _with_manipulators(
    given: Scenario, params: Mapping[str, object], venue: str
) -> tuple[Scenario, list[str]]:
    """The market with its `params`, which may also set keys of the groups that are added."""
    absent = [name for name in _CAST if name not in given.resolved.get("traders", ())]
    theirs = tuple(f"traders.{name}." for name in absent)
    own = given.with_params({k: v for k, v in params.items() if not k.startswith(theirs)})
    if _culprits(given) or _culprits(own):
        market, notes = given.with_params(params), []
    else:
        tables = load_scenario(SURVEILLANCE).resolved["traders"]
        names = [name for name in absent if name not in own.resolved.get("traders", ())]
        market = own.with_params({f"traders.{n}": tables[n] | {"venue": venue} for n in names})
        market = market.with_params({k: v for k, v in params.items() if k.startswith(theirs)})
        notes = [f"The market has no manipulator, so these groups were added: {', '.join(names)}."]
    if not _culprits(market):
        raise InputError(f"{given.name}: that leaves no manipulator to find; keep at least one")
    return market, notes


def _grace(given: object, step: int) -> int:
    try:
        time = given if type(given) is int else parse_duration(given, step)
    except InputError as error:
        raise InputError(f"grace: {error}") from None
    if not 0 <= time <= 365 * DAY:
        raise InputError(f'grace is {given!r}; give a time from 0 to a year, such as "5s"')
    return time
