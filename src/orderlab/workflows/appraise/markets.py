"""The markets that a trader is tried in: scenarios over seeds, and a record over its windows."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import polars as pl

from orderlab.lab.lab import MOST_RUNS, run_seeds
from orderlab.lab.worker import Trial
from orderlab.measures.groups.blotter import Horizons
from orderlab.runs.span import Span
from orderlab.scenario.scenario import Scenario
from orderlab.traders.recorded.windows import Windows
from orderlab.undefined import Measured
from orderlab.units import format_duration
from orderlab.workflows.appraise.trial import paired_trial

HELD_BACK = ", held back"


@dataclass(frozen=True)
class Market:
    """With `windows`, the last digits of a run's seed are the number of its window."""

    scenario: Scenario
    seeds: Sequence[int]
    span: Span
    windows: Windows | None = None

    def trial(self, horizons: Horizons) -> Trial:
        if self.windows is None:
            return partial(paired_trial, **vars(self.span), horizons=horizons)
        return partial(window_trial, windows=self.windows, horizons=horizons)

    def described(self) -> dict[str, object]:
        clock = self.scenario.start if self.windows is None else None
        return {"clock": clock, **vars(self.span), "recorded": self.windows is not None}


def window_trial(
    scenario: Scenario, seed: int, *, windows: Windows, horizons: Horizons
) -> Mapping[str, Measured]:
    moved = scenario.with_params(windows.params(seed % MOST_RUNS))
    return paired_trial(moved, seed, start=0, end=windows.length, horizons=horizons)


def recorded_markets(
    file: str | os.PathLike[str], scenario: Scenario, windows: Windows, seed: int
) -> dict[str, Market]:
    name, span = Path(file).name, Span(0, windows.length)
    parts = {name: windows.numbers(False), name + HELD_BACK: windows.numbers(True)}
    return {
        label: Market(scenario, run_seeds(seed, len(numbers), numbers[0]), span, windows)
        for label, numbers in parts.items()
        if numbers
    }


def windows_table(markets: Mapping[str, Market]) -> pl.DataFrame:
    rows = [
        (name, seed, windows.midnight + windows.starts[seed % MOST_RUNS], windows.length)
        for name, market in markets.items()
        if (windows := market.windows)
        for seed in market.seeds
    ]
    table = pl.DataFrame(rows, ["scenario", "seed", "start", "end"], orient="row")
    return table.with_columns(end=pl.col("start") + pl.col("end")).with_columns(
        pl.col("start", "end").cast(pl.Datetime("ns", "UTC"))
    )


def record_notes(markets: Mapping[str, Market]) -> list[str]:
    """What a backtest is, and how its record was read."""
    name, market = next(iter(markets.items()))
    if (windows := market.windows) is None:
        return []
    length = format_duration(windows.length)
    notes = [
        f"{name} is a record, and does not react: nobody in it answers your orders, so it "
        "understates the impact of large ones. `orderlab twin` fits a market that does react.",
        f"Its sample is {len(windows.starts):,} windows of {length}, not seeds, and the trader "
        "starts each afresh. Neighbouring windows are alike, so other days will differ by more "
        "than these intervals.",
    ]
    if windows.held_back:
        notes.append(
            f"The last {windows.held_back:,} windows are held back. They test a choice made on the "
            "earlier ones, but only until you choose by them too."
        )
    if any(each.windows is None for each in markets.values()):
        notes.append(f"Each run of a scenario lasts {length}, as a window does.")
    replay = market.scenario.plan.groups["record"].recipe.settings.typical
    record = replay.open()  # type: ignore[attr-defined]
    if record.lot != 1:
        notes.append(f"A size of 1 is {record.lot:g} of the file's. Cash is in the file's units.")
    if record.reading.by_level:
        notes.append(
            "The file has levels and no orders, so places in a queue are assumed. Try "
            "--set traders.record.queue=hopeful as well as the default, cautious."
        )
    return [*notes, *record.notes]
