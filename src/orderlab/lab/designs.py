"""Which points of a parameter space to run, and what each key does to a metric."""

import itertools
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import prod
from numbers import Integral, Real
from pathlib import Path
from typing import Literal

import numpy as np

from orderlab.errors import InputError, require_known
from orderlab.scenario.files import plain
from orderlab.stats import Estimate
from orderlab.stats.series import Floats
from orderlab.units import format_duration, parse_duration

Design = Literal["sobol", "lhs"]
MOST_CELLS = 100_000
_RESAMPLES = 500


@dataclass(frozen=True)
class Range:
    """From `low` to `high`: whole numbers if both are, and times if both have a unit."""

    low: float
    high: float
    kind: Literal["real", "whole", "time"]

    @classmethod
    def of(cls, key: str, ends: object, step: int = 0) -> "Range":
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise InputError(f"the range of {key} is {ends!r}; give its two ends, as (0.01, 0.1)")
        if any(isinstance(end, str) for end in ends):
            try:
                found = cls(parse_duration(ends[0], step), parse_duration(ends[1], step), "time")
            except InputError as error:
                raise InputError(f"the range of {key}: {error}") from None
        elif all(isinstance(end, Real) and np.isfinite(float(end)) for end in ends):
            whole = all(isinstance(end, Integral) for end in ends)
            found = cls(float(ends[0]), float(ends[1]), "whole" if whole else "real")
        else:
            raise InputError(f"the range of {key} is {ends!r}; give two finite numbers or times")
        if not found.low < found.high:
            raise InputError(f"the range of {key} is {ends!r}; give the lower end first")
        return found

    def at(self, share: float) -> float | str:
        """The value that lies this far through the range, as a scenario would write it."""
        if self.kind == "whole":
            return int(min(np.floor(self.low + share * (self.high - self.low + 1)), self.high))
        value = float(self.low + share * (self.high - self.low))
        return format_duration(round(value)) if self.kind == "time" else value


def grid(vary: Mapping[str, object]) -> list[dict[str, object]]:
    """Every combination, with the last key changing fastest."""
    lists = {}
    for key, values in vary.items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"the values of {key} should be a list, as [{values!r}]")
        taken = [plain(each, Path(), key) for each in itertools.islice(values, MOST_CELLS + 1)]
        lists[key] = list({repr(value): value for value in taken}.values())
        if not lists[key]:
            raise InputError(f"there are no values of {key}; give at least one")
    _require_few(prod(map(len, lists.values())))
    return [dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values())]


def unit_points(design: str, keys: int, points: int, seed: int) -> Floats:
    """Points of the unit cube, as [block, point, key].

    A Latin hypercube is one block. Sobol's indices need keys + 2: A, B, and A with each key from B.
    """
    from scipy.stats import qmc

    require_known("design", design, ("sobol", "lhs"))
    if not isinstance(points, Integral) or points < 4:
        raise InputError(f"a design cannot have {points!r} points; give 4 or more")
    _require_few(points * (keys + 2 if design == "sobol" else 1))
    if design == "lhs":
        return np.array([qmc.LatinHypercube(keys, rng=seed).random(points)])
    if points & (points - 1):
        raise InputError(f"a Sobol design needs a power of two, such as {1 << points.bit_length()}")
    both = qmc.Sobol(2 * keys, rng=seed).random(points)
    first, second = both[:, :keys], both[:, keys:]
    return np.array([first, second, *(np.where(own, second, first) for own in np.eye(keys) > 0)])


def sensitivity(cube: Floats, outputs: Floats, seed: int) -> dict[str, list[Estimate]]:
    """Each key's share of the variance of `outputs[block, point]`, with bootstrap intervals.

    `first order` is its share alone, and `total` includes its interactions with the others.
    """
    usable = np.flatnonzero(np.isfinite(outputs).all(axis=0))
    if usable.size < 4 or np.ptp(outputs[:, usable]) == 0:
        return {}
    estimator = _binned if len(outputs) == 1 else _saltelli
    rng = np.random.default_rng(seed)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        found = estimator(cube[:, usable], outputs[:, usable])
        picks = rng.choice(usable, (_RESAMPLES, usable.size))
        # The spread of resamples, about the estimate itself: repeated points bias their centre.
        errors = np.nanstd([estimator(cube[:, rows], outputs[:, rows]) for rows in picks], axis=0)
    return {
        name: [Estimate(v, v - 1.96 * e, v + 1.96 * e) for v, e in zip(row, error, strict=True)]
        for name, row, error in zip(("first order", "total"), found, errors, strict=False)
    }


def _saltelli(cube: Floats, outputs: Floats) -> Floats:
    """Saltelli et al. (2010), table 2: estimators (b) and (f)."""
    centred = outputs - outputs[:2].mean()
    first, second, mixed = centred[0], centred[1], centred[2:]
    shares = [(second * (mixed - first)).mean(axis=1), ((first - mixed) ** 2).mean(axis=1) / 2]
    found: Floats = np.array(shares) / centred[:2].var()
    return found


def _binned(cube: Floats, outputs: Floats) -> Floats:
    """The variance between bins of a key, less what noise alone would put there."""
    values, count = outputs[0], outputs.shape[1]
    bins, shares = max(2, round(count ** (1 / 3))), []
    for column in cube[0].T:
        groups = np.array_split(values[np.argsort(column, kind="stable")], bins)
        within = sum(((group - group.mean()) ** 2).sum() for group in groups) / (count - bins)
        shares.append(1 - within / values.var(ddof=1))
    return np.array([shares])


def _require_few(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"that is over {MOST_CELLS:,} settings to run; use fewer values or points")
