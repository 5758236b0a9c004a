"""The demonstration: what a large seller does to a market, and what a halt does to the crash."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from orderlab.lab.lab import run_seeds
from orderlab.lab.options import ProgressLike
from orderlab.results.calls import repeatable
from orderlab.runs.run import Run
from orderlab.runs.side_by_side import SideBySide
from orderlab.runs.simulation import run
from orderlab.units import MINUTE, SECOND
from orderlab.workflows.compare.compare import compare

_MARKET = "policies/realistic"  # gao2024/realistic from 14:00, at a fraction of its cost
_SELLER, _CALM, _HALT = "With the seller", "Without the seller", "With the seller and a halt"
_CHANGES: dict[str, dict[str, object]] = {
    _SELLER: {},
    _CALM: {"sell_rate": 0},
    _HALT: {
        "venues.main.safeguards.circuit_breaker": {"move": 0.02, "window": "5m", "pause": "5m"}
    },
}
_SEEDS_DRAWN = 5
_DRAWN_FROM, _DRAWN_EVERY = 25 * MINUTE, 5 * SECOND
_OURS = (
    "This market is our tuned variant of Gao et al. (2024), gao2024/realistic, from 14:00 to "
    "15:30. For the paper's own, run: orderlab run gao2024/crash"
)
_METHOD = (
    "From 14:30 the seller aims to sell 120,000 contracts, at 9% of the volume. The halt stops "
    "trading for five minutes after a move of 2% in five minutes. A fall runs from the price at "
    "14:00 to the lowest mid, and includes the fundamental value's own. The three markets have "
    "the same seeds, and the intervals allow for there being two tests, by Holm's method."
)


@repeatable(SideBySide.kind)
def crash_beside_control(
    seed: int,
    params: Mapping[str, object],
    runs: int = 30,
    jobs: int | None = None,
    progress: ProgressLike = None,
) -> SideBySide:
    comparison = compare(
        _MARKET,
        [_CHANGES[_CALM], _CHANGES[_HALT]],
        labels=[_CALM, _HALT],
        metrics=["crash_amplitude"],
        params=params,
        runs=runs,
        seed=seed,
        jobs=jobs,
        progress=progress,
    )
    # A comparison keeps only metrics, so its first few seeds are run again for their prices.
    seeds = run_seeds(seed, runs)[:_SEEDS_DRAWN]
    drawn = {
        name: [run(_MARKET, s, params={**params, **changes}) for s in seeds]
        for name, changes in _CHANGES.items()
    }
    paths = [
        _path(each, name, number)
        for name in (_CALM, _SELLER, _HALT)
        for number, each in enumerate(drawn[name], 1)
    ]
    result = SideBySide.of({name: each[0] for name, each in drawn.items()}, "", [])
    result.tables = {
        **result.tables,
        "paths": pl.concat(paths),
        "effects": comparison.effects,
        "runs": comparison.runs,
    }
    result.manifest["title"] = "Does a large seller crash the market, and would a halt help?"
    result.manifest["headline"] = headline(*comparison.effects.to_dicts())
    result.manifest["seed"] = seed
    # Notes on a user's own prices lead the report; those on the shipped market follow the picture.
    leading, following = (comparison.notes, []) if params else ([], comparison.notes)
    result.manifest["notes"] = [_OURS, *leading]
    result.manifest["source"] = "\n\n".join([_METHOD, *following])
    return result


def _path(made: Run, market: str, number: int) -> pl.DataFrame:
    time, mid = pl.col("time"), pl.col("mid")
    change = 100 * (mid / mid.filter(time < 5 * MINUTE).mean() - 1)  # as `crash_amplitude` has it
    path = made.quotes.select(time, market=pl.lit(market), run=number, change=change)
    return path.filter(time >= _DRAWN_FROM, time % _DRAWN_EVERY == 0)


def headline(calm: Mapping[str, Any], halt: Mapping[str, Any]) -> str:
    """From two rows of a comparison's effects, whose baseline is the market with the seller."""
    if calm["difference"] is None or halt["difference"] is None:
        return "Too few runs gave a fall in the price to compare."
    return (
        f"Over {calm['runs']} seeds the price fell {calm['value']:.1%} on average without the "
        f"seller, {calm['baseline']:.1%} with it, and {halt['value']:.1%} under a halt. "
        f"The seller {_effect(calm, -1)}; the halt {_effect(halt, 1)}."
    )


def _effect(row: Mapping[str, Any], sign: int) -> str:
    if not row["significant"]:
        low, high = sorted(100 * sign * (row[end] or 0) for end in ("low", "high"))
        return f"makes no clear difference ({low:z.1f} to {high:z.1f} points)"
    low, size, high = sorted(100 * abs(row[key]) for key in ("low", "difference", "high"))
    verb = "adds" if sign * row["difference"] > 0 else "takes off"
    return f"{verb} {size:.1f} points ({100 * row['level']:g}% interval {low:.1f} to {high:.1f})"
