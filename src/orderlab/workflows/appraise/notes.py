"""What a reader of an appraisal should be told."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from orderlab.lab import frames
from orderlab.lab.caveats import caveats
from orderlab.measures.groups.blotter import Horizons
from orderlab.stats.series import Floats
from orderlab.units import format_duration
from orderlab.workflows.appraise.candidate import GROUP
from orderlab.workflows.appraise.result import KEY_METRICS
from orderlab.workflows.appraise.tables import Cell
from orderlab.workflows.appraise.trial import METRICS
from orderlab.workflows.check.shipped import warnings_for


def notes_on(cells: Sequence[Cell], horizons: Horizons) -> list[str]:
    several, notes = len({cell.trader for cell in cells}) > 1, []
    for cell in cells:
        name = f"{cell.trader} in {cell.market}" if several else cell.market
        notes += [*warnings_for(cell.scenario), *cell.scenario.notes()]
        notes += [f"{name}: {note}" for note in _caveats(cell)]
        step = cell.scenario.step
        if short := [text for horizon, text in horizons.names().items() if horizon < step]:
            notes.append(
                f"{cell.market} moves in steps of {format_duration(step)}, so it has no markouts "
                f"at {', '.join(short)}."
            )
        if horizons.adverse < step:
            notes.append(
                f"{cell.market}: the adverse horizon is less than a step, so adverse selection "
                "covers only the step of each fill."
            )
    return list(dict.fromkeys([*notes, *_twins(cells, several)]))


def _caveats(cell: Cell) -> Iterator[str]:
    yield from caveats([cell.sample], KEY_METRICS)
    impacts = frames.defined(cell.values("impact"))
    if _is_skewed(impacts):
        yield (
            "a few seeds sway the mean impact (the median is "
            f"{METRICS['impact'].format(float(np.median(impacts)))}), so its interval may be "
            "too narrow; use more --runs."
        )
    here, everywhere = cell.values("profit"), cell.values(f"with.{GROUP}.profit")
    if not np.allclose(here, everywhere, atol=1e-3, equal_nan=True):
        yield "it traded at other venues too, which these figures leave out."


def _twins(cells: Sequence[Cell], several: bool) -> Iterator[str]:
    """Traders or markets that made no difference to any run."""
    told: set[tuple[str, str]] = set()
    for first, second in combinations(cells, 2):
        if (second.market, second.trader) in told or not np.nansum(second.values("traded")):
            continue
        if not all(
            np.array_equal(first.values(metric), second.values(metric), equal_nan=True)
            for metric in ("traded", "shortfall", "impact", "spread_earned", "fees")
        ):
            continue
        if first.trader == second.trader:
            told.add((second.market, second.trader))
            yield (
                f"{first.trader if several else 'It'} traded exactly alike in {first.market} and "
                f"{second.market}, probably because it had finished before they differ; let it "
                "join later with --start (the seller of gao2024/crash begins at 14:30)."
            )
        elif first.market == second.market:
            told.add((second.market, second.trader))
            step = format_duration(first.scenario.step)
            yield f"{first.trader} and {second.trader} traded exactly alike in {first.market}." + (
                f" It moves in steps of {step}, which shorter times cannot tell apart."
                if first.scenario.step
                else ""
            )


def _is_skewed(values: Floats) -> bool:
    """Whether mean and median are further apart than in about 95% of normal samples."""
    if values.size < 5:
        return False
    return bool(
        abs(values.mean() - np.median(values)) > 1.5 * values.std(ddof=1) / values.size**0.5
    )
