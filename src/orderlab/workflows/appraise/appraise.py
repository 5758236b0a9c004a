"""What a trader does to a market, and what the market does to it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

from orderlab.errors import InputError, unknown
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.options import Options, ProgressLike, as_list
from orderlab.measures.groups.blotter import Horizons
from orderlab.results.calls import repeatable
from orderlab.runs.span import Span
from orderlab.scenario.plugins import PluginLike
from orderlab.scenario.scenario import Plugins, PricesLike, ScenarioLike, load_scenario
from orderlab.traders.recorded.windows import windowed
from orderlab.units import DAY, format_duration, parse_duration
from orderlab.workflows.appraise.candidate import (
    Candidate,
    line_up,
    numbered,
    refuse_market_keys,
    with_own_params,
)
from orderlab.workflows.appraise.markets import (
    Market,
    record_notes,
    recorded_markets,
    windows_table,
)
from orderlab.workflows.appraise.notes import notes_on
from orderlab.workflows.appraise.result import Appraisal
from orderlab.workflows.appraise.tables import Cell, tabulate
from orderlab.workflows.appraise.trial import METRICS

CALM_AND_CRASH = ("gao2024/normal-day", "gao2024/crash")
HORIZONS = ("10ms", "100ms", "1s", "10s", "1m")
_MOST_HORIZONS = 20


@repeatable(Appraisal.kind, scenarios=["scenarios"], files=["trader", "orders"])
def appraise(
    trader: PluginLike | Sequence[PluginLike],
    scenarios: ScenarioLike | Sequence[ScenarioLike] = CALM_AND_CRASH,
    *,
    orders: str | os.PathLike[str] | None = None,
    reading: Mapping[str, object] | None = None,
    window: int | str | None = None,
    hold_back: float | None = None,
    settings: Mapping[str, object] | None = None,
    vary: Mapping[str, object] | None = None,
    rank_by: str | None = None,
    horizons: Sequence[int | str] = HORIZONS,
    adverse_horizon: int | str = "1s",
    start: int | str | None = None,
    end: int | str | None = None,
    runs: int = 10,
    seed: int = 1,
    params: Mapping[str, object] | None = None,
    prices: PricesLike | None = None,
    plugins: Plugins = (),
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
) -> Appraisal:
    """Run each scenario with a trader and without it, on the same seeds.

    `trader` is a class, "FILE.py", "FILE.py:Class" or a kind such as "twap". `settings` are its
    parameters, and its seat's (latency, venue, count). It joins at `start`, and runs stop at
    `end`. Each of `params` is set in the scenarios that have it.

    A list of traders, or lists of settings to `vary`, are ranked by the metric `rank_by`: by
    default shortfall if each has a parent order, and otherwise profit. Markouts are taken at
    `horizons`, and adverse selection is the mid's move within `adverse_horizon` of a fill.

    With `orders`, it backtests on that order file, read with the arguments in `reading`, beside
    any `scenarios` that you name. The sample is then stretches of one `window` between `start`
    and `end` of each day: by default about `runs` of them. The share `hold_back` of the latest
    is reported apart: by default a third if there is anything to rank.
    """
    given = [] if orders is not None and scenarios is CALM_AND_CRASH else as_list(scenarios)
    if orders is None and (reading or window is not None or hold_back is not None):
        raise InputError("window, hold_back and reading are for a record; give one with --orders")
    if not given and orders is None:
        raise InputError("there is no scenario to appraise the trader in; give at least one")
    if not as_list(trader):
        raise InputError("there is no trader to appraise; give at least one")
    for name, table in (("settings", settings), ("vary", vary), ("params", params)):
        if not isinstance(table, Mapping | None) or not all(type(k) is str for k in table or ()):
            raise InputError(f"{name} should be a dict of keys and values, not {table!r}")
    if len(seeds := run_seeds(seed, runs)) < 2:
        raise InputError("an interval takes at least 2 runs; ask for more")
    waits = _horizons(horizons, adverse_horizon)
    meanings = METRICS | waits.metrics()
    if rank_by is not None and rank_by not in meanings and not str(rank_by).startswith("trader."):
        raise InputError(f"rank_by: {unknown('metric', rank_by, meanings)}")
    loaded = [load_scenario(each, None, None, plugins) for each in given]
    if orders is not None:
        if hold_back is None:
            hold_back = 1 / 3 if as_list(trader)[1:] or vary else 0.0
        document, windows = windowed(orders, reading, runs, window, start, end, hold_back)
        loaded.append(load_scenario(document, None, None, plugins))
    kinds = [Candidate.of(each, loaded[0]) for each in as_list(trader)]
    for kind in kinds:
        kind.refuse_own_keys(params or {}, loaded)
    refuse_market_keys(vary or {}, kinds, loaded)
    candidates = line_up(kinds, settings or {}, vary or {})
    if rank_by is not None and len(candidates) < 2:
        raise InputError("rank_by needs something to rank; give several traders, or --vary")
    loaded, markets = with_own_params(loaded, params or {}), {}
    if orders is not None:
        markets = recorded_markets(orders, loaded.pop(), windows, seed)
        loaded = [each.with_params({"duration": f"{windows.length}ns"}) for each in loaded]
        start = end = None
    for name, each in zip(numbered([each.name for each in loaded]), loaded, strict=True):
        priced = load_scenario(each, None, prices)
        markets[name] = Market(priced, seeds, Span.of(priced, start, end))
    seated = {
        (name, label): candidate.seated(market.scenario)
        for name, market in markets.items()
        for label, candidate in candidates.items()
    }
    requests = [
        Request(
            each,
            markets[name].seeds,
            {"scenario": name} | ({"trader": label} if len(candidates) > 1 else {}),
            markets[name].trial(waits),
        )
        for (name, label), each in seated.items()
    ]
    identity = [[request.fingerprint() for request in requests], seed]
    with Lab(Options(jobs, cluster, out, overwrite, progress), Appraisal.kind, identity) as lab:
        samples = lab.run(requests, "Appraising")
        cells = [Cell(*key, seated[key], each) for key, each in zip(seated, samples, strict=True)]
        have_parents = all(cell.mean("completion")[0] or cell.sample.errors for cell in cells)
        rank_by = rank_by or ("shortfall" if have_parents else "profit")
        sources = {key: each.provenance() for key, each in seated.items()}
        names, first = ", ".join(each.kind.name for each in kinds), next(iter(candidates))
        changes = [sources[next(iter(markets)), label]["changes"] for label in candidates]
        result = Appraisal.new(
            tabulate(cells, waits, rank_by)
            | ({} if orders is None else {"windows": windows_table(markets)}),
            title=f"Appraisal of {names}",
            trader=names,
            variants=dict(zip(candidates, changes, strict=True)),
            ranking=rank_by,
            adverse_horizon=format_duration(waits.adverse),
            name=", ".join(markets),
            changes={k: v for k, v in changes[0].items() if all(c.get(k) == v for c in changes)},
            plugins=list(
                {str(p): p for each in sources.values() for p in each["plugins"]}.values()
            ),
            inputs={path: sha for each in seated.values() for path, sha in each.inputs.items()},
            scenarios={
                name: {**sources[name, first], **each.described()} for name, each in markets.items()
            },
            meanings={name: [metric.meaning, metric.unit] for name, metric in meanings.items()},
            notes=[*record_notes(markets), *notes_on(cells, waits)],
            seed=seed,
            runs=runs,
        )
        return lab.finish(result)


def _horizons(markouts: object, adverse: object) -> Horizons:
    def nanoseconds(given: object) -> int:
        try:
            time = given if type(given) is int else parse_duration(given)
        except InputError as error:
            raise InputError(f"horizon: {error}") from None
        if not 0 < time <= 365 * DAY:
            raise InputError(
                f'a horizon is {given!r}; give a time above 0 and up to a year, as "1s"'
            )
        return time

    times = sorted(set(map(nanoseconds, as_list(markouts))))
    if not 0 < len(times) <= _MOST_HORIZONS:
        raise InputError(f"there are {len(times)} horizons; give from 1 to {_MOST_HORIZONS}")
    return Horizons(tuple(times), nanoseconds(adverse))
