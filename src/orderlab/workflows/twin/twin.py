"""Fit a twin to an order file, and score a first fit on the part that it never saw."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from orderlab.data.orders.options import OrderOptions
from orderlab.data.orders.reader import open_record
from orderlab.data.source import naming
from orderlab.errors import InputError
from orderlab.lab.frames import defined
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.lab.options import Options, ProgressLike
from orderlab.lab.sample import Sample
from orderlab.results.calls import repeatable
from orderlab.results.folder import require_free
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Scenario, load_scenario
from orderlab.stats import Estimate, mean_interval
from orderlab.stats.series import Floats
from orderlab.traders.recorded.windows import record_scenario
from orderlab.traders.twin.fit import Fit
from orderlab.units import MINUTE, SECOND, format_duration
from orderlab.workflows.sources import fingerprints, save_if_asked
from orderlab.workflows.twin import scoring, trials
from orderlab.workflows.twin.fitting import fit_to, require_enough
from orderlab.workflows.twin.result import Twin
from orderlab.workflows.twin.scenarios import recorded_toml, twin_toml
from orderlab.workflows.twin.scoring import DISTRIBUTIONS, FIGURES, shares, total_variation
from orderlab.workflows.twin.tape import stretch_of

_DRAWN = 10 * MINUTE  # of the record and of one run, whose books the report shows
_PARTICIPATIONS = (0.025, 0.1, 0.4)
_Samples = Mapping[str, Mapping[str, Floats]]  # by part of the record, then by distribution


@repeatable(Twin.kind, files=["file", "book"])
def twin(
    file: str | os.PathLike[str],
    *,
    book: str | os.PathLike[str] | None = None,
    start: str | None = None,
    end: str | None = None,
    held_out: float = 1 / 3,
    runs: int = 10,
    seed: int = 1,
    jobs: int | None = None,
    cluster: object = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: ProgressLike = None,
    **reading: object,
) -> Twin:
    """Fit a market that looks like an order file and reacts. `out` then holds its `twin.toml`.

    `start` and `end` are times of day, or times after the record begins. A first fit is scored on
    the last share `held_out`, and the twin that is kept uses the whole. `book` is LOBSTER's book
    file, and `reading` takes `tick`, `lot` and the other arguments of `read_orders`.
    """
    if len(seeds := run_seeds(seed, runs)) < 2:
        raise InputError("an interval takes at least 2 runs; ask for more")
    if not (isinstance(held_out, float) and 0.1 <= held_out <= 0.9):
        raise InputError(f"held_out is {held_out!r}; give a share from 0.1 to 0.9")
    if out is not None:
        require_free(out, overwrite)
    reading_options = OrderOptions(book=book, **reading)
    record = open_record(file, reading_options)
    with naming(Path(file)):
        stretch = stretch_of(record, start, end)
        tape = stretch.tape
        require_enough(tape)
        split = round(tape["time"][-1] * (1 - held_out))
        parts = {"fitted": tape.filter(pl.col("time") < split)}
        parts |= {"later": tape.filter(pl.col("time") >= split)}
        for part, rows in parts.items():
            require_enough(rows, f"its {part} part", share=0.1)
    real = {part: scoring.measured(rows) for part, rows in (parts | {"whole": tape}).items()}
    samples = {part: real[part][0] for part in parts}
    bins = {part: scoring.deciles(samples[part]) for part in parts}
    first, whole = (fit_to(stretch, record.tick, record.lot, until) for until in (split, None))
    name = record.reading.symbol or Path(file).resolve().name
    texts = [twin_toml(fit, record, stretch.start, name) for fit in (first, whole)]
    volume = whole.header.volume * trials.WORKED_OVER / SECOND
    sizes = sorted({max(round(float(f"{share * volume:.2g}")), 1) for share in _PARTICIPATIONS})

    options = Options(jobs, cluster, progress=progress)
    with tempfile.TemporaryDirectory() as scratch, Lab(options) as lab:
        early, kept = map(partial(_scenario, Path(scratch)), (first, whole), texts)
        markets = {"twin": early, "control": early.with_params({"traders.market.blind": True})}
        markets["kept"] = kept
        alone = partial(trials.left_alone, bins=bins, levels=stretch.levels)
        requests = [Request(market, seeds, {}, alone) for market in markets.values()]
        more = run_seeds(seed, 2 * runs)
        requests += [Request(kept, more, {}, partial(trials.pushed, size=size)) for size in sizes]
        found = lab.run(requests, "Scoring")
        last = min(stretch.end, stretch.start + _DRAWN)
        replay = record_scenario(file, reading_options, stretch.start // SECOND * SECOND, last)
        drawn = {"record": Simulation.from_scenario(replay).run()}
        drawn["twin"] = Simulation.of(kept, seeds[0], "trades").run(last - stretch.start)
    if errors := [error for sample in found for error in sample.errors.values()]:
        raise InputError(f"{file}: its twin could not be run ({errors[0]}); try another stretch")
    made = dict(zip(markets, found, strict=False))
    mids = scoring.mids_each_second(tape.filter("live"))
    tables = {
        "scores": _scores(samples, bins, made),
        "figures": _figures({part: figures for part, (_, figures) in real.items()}, made),
        "distributions": _distributions(samples, bins["later"], made),
        "prices": _prices(mids, made["kept"], record.tick),
        "impact": _impact(dict(zip(sizes, found[len(markets) :], strict=True)), volume),
        "fit": whole.actions,
        **{
            f"{source}_{name}": run.tables[name].drop("venue", "^(buy|sell).*$", strict=False)
            for source, run in drawn.items()
            for name in ("book", "quotes", "trades")
        },
    }
    lengths = (format_duration(each // SECOND * SECOND) for each in (tape["time"][-1], split))
    fitted = "It is fitted from {} to {}, which is {} of open market; the first fit saw {} of it."
    result = Twin.new(
        tables,
        title=f"A twin of {name}",
        notes=[
            fitted.format(*map(record.clock, (stretch.start, stretch.end)), *lengths),
            *record.notes,
        ],
        inputs=fingerprints(*record.reading.files),
        texts={
            "twin.toml": texts[1],
            "recorded.toml": recorded_toml(tape, record.tick),
            "fit.json": whole.header_text,
        },
        seed=seed,
        runs=runs,
    )
    return save_if_asked(result, out, overwrite)


def _scenario(scratch: Path, fit: Fit, text: str) -> Scenario:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    fit.write(folder)
    (folder / "twin.toml").write_text(text, "utf-8", "replace")
    return load_scenario(folder / "twin.toml")


def _scores(samples: _Samples, bins: _Samples, made: Mapping[str, Sample]) -> pl.DataFrame:
    rows = []
    for name in DISTRIBUTIONS:
        real = {part: shares(samples[part][name], bins[part][name]) for part in samples}
        earlier = shares(samples["fitted"][name], bins["later"][name])
        row = {"distribution": name, "floor": float(total_variation(earlier, real["later"]))}
        for part in ("later", "fitted"):
            for market in ("twin", "control"):
                apart = total_variation(made[market].path(f"{part}.{name}"), real[part])
                row[f"{market}_{part}"] = float(apart.mean())
        rows.append(row)
    return pl.DataFrame(rows)


def _figures(real: Mapping[str, Mapping[str, float]], made: Mapping[str, Sample]) -> pl.DataFrame:
    def mean(market: str, name: str) -> float:
        known = defined(made[market][name])
        return float(known.mean()) if known.size else np.nan

    rows = [
        {"figure": name, "record": real["whole"][name], "twin": mean("kept", name)}
        | {"fitted_part": real["fitted"][name], "first_fit": mean("twin", name)}
        | {"later_part": real["later"][name], "control": mean("control", name)}
        for name in FIGURES
    ]
    return pl.DataFrame(rows).fill_nan(None)


def _distributions(
    samples: _Samples, bins: Mapping[str, Floats], made: Mapping[str, Sample]
) -> pl.DataFrame:
    rows = []
    for name, edges in bins.items():
        sources = {f"{part} part": shares(samples[part][name], edges) for part in samples}
        for market in ("twin", "control"):
            sources[market] = made[market].path(f"later.{name}").mean(axis=0)
        for source, values in sources.items():
            ends = zip([*edges.tolist(), None], values.tolist(), strict=True)
            rows += [(name, source, up_to, share) for up_to, share in ends]
    return pl.DataFrame(rows, ["distribution", "source", "up_to", "share"], orient="row")


def _prices(mids: Floats, sample: Sample, tick: float) -> pl.DataFrame:
    paths = {"record": trials.thinned(mids)}
    paths |= {f"twin, run {run}": path for run, path in enumerate(sample.path("mids")[:3], 1)}
    minutes = mids.size * SECOND / MINUTE
    return pl.concat(
        pl.DataFrame(
            {"source": source, "minute": np.linspace(0, minutes, path.size), "mid": path * tick}
        )
        for source, path in paths.items()
    )


def _impact(samples: Mapping[int, Sample], volume: float) -> pl.DataFrame:
    rows = [
        (when, size, size / volume, found.value, found.low, found.high)
        for when in trials.WHEN
        for size, sample in samples.items()
        if isinstance(found := mean_interval(defined(sample[when])), Estimate)
    ]
    return pl.DataFrame(rows, ["when", "qty", "participation", "mean", "low", "high"], orient="row")
