"""Which unit numbers count in, if they are times since 1970."""

from itertools import pairwise

import numpy as np
import polars as pl

from orderlab.data.options import TimeUnit
from orderlab.units import DAY, SECOND

UNITS: dict[TimeUnit, int] = {"s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}
# Epoch times from 1973 to 2103 in one unit overlap neither another unit nor a time of day.
EPOCH_SECONDS = (10**8, 42 * 10**8)
_SECONDS_TO_1700 = 85 * 10**8
_BAR_SECONDS = (60, 300, 900, 1800, 3600, 14_400)
_STEPS_SAMPLED = 1000


def is_modern(counts: pl.Series, unit: TimeUnit) -> pl.Series:
    """Whether each count is a time from 1973 to 2103."""
    first, last = (seconds * (SECOND // UNITS[unit]) for seconds in EPOCH_SECONDS)
    return counts.is_between(first, last, closed="left")


def epoch_unit(counts: pl.Series, named: bool) -> TimeUnit | None:
    """The unit, if whole numbers are epoch times, as a heading may have `named` them.

    Near 1970 their size says nothing, so the evidence is a sign or the step from row to row.
    """
    steps = counts.head(_STEPS_SAMPLED).diff().abs().drop_nulls().to_numpy()
    steps = steps[steps > 0]
    for unit, length in UNITS.items():
        days, rest = np.divmod(steps, DAY // length)
        if ((rest == 0) & ((days <= 92) | np.isin(days, (365, 366)))).sum() > steps.size / 2:
            return unit
    typical = counts.slice(len(counts) // 2, 1)
    for unit in UNITS:
        if is_modern(typical, unit).all():
            return unit
    if named or typical[0] < 0 or (counts < -2 * DAY // SECOND).sum() > 1:
        size = int(np.abs(counts.to_numpy()).max())
        fitting = (unit for unit in UNITS if size * UNITS[unit] < _SECONDS_TO_1700 * SECOND)
        return next(fitting, None)
    for unit in ("s", "ms"):
        per_second = SECOND // UNITS[unit]
        late = (counts > 2 * DAY // UNITS[unit]).all()  # for a time of day
        if late and steps.size > 1 and np.gcd.reduce(steps) / per_second in _BAR_SECONDS:
            return unit
    return None


def mixed_units(counts: pl.Series) -> dict[TimeUnit, pl.Series]:
    """The rows in each unit, if the unit changes part-way and the times carry on. Else nothing."""
    ends = pl.Series([counts.min(), counts.max()])
    if any(is_modern(ends, unit).all() for unit in UNITS):
        return {}
    rows = {unit: found for unit in UNITS if (found := is_modern(counts, unit)).any()}
    if sum(found.sum() for found in rows.values()) < len(counts):
        return {}
    spans = sorted(
        (int(part.min()) * UNITS[unit], int(part.max()) * UNITS[unit])
        for unit, found in rows.items()
        for part in [counts.filter(found).to_numpy()]
    )
    gaps = (later[0] - earlier[1] for earlier, later in pairwise(spans))
    return rows if max(gaps) < 366 * DAY else {}
