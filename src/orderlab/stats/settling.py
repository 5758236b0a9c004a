"""When a series settles, and how steady it is from then on."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from orderlab.errors import InputError
from orderlab.stats.series import NOT_POSITIVE, Floats, as_floats, require_positive
from orderlab.undefined import Undefined


class Variability(NamedTuple):
    """Mean coefficients of variation: over time within a run, and over runs at one time."""

    within_runs: float
    between_runs: float
    ratio: float


def _block_means(values: Floats, block: int) -> Floats:
    """Measured from the last value, so that a flat stretch is exactly zero."""
    whole = values[: values.size // block * block] - values[-1]
    means: Floats = whole.reshape(-1, block) @ np.ones(block) / block
    return means


def settling_point(values: ArrayLike, block: int = 5, least_steady: int = 100) -> int | Undefined:
    """How many values to drop so that the mean of the rest is surest: MSER, by White (1997).

    It works on means of `block` values, and leaves at least `least_steady` values.
    """
    require_positive(block=block, least_steady=least_steady)
    series = as_floats(values)
    last = series.size // block - math.ceil(least_steady / block)
    if last < 0:
        return Undefined(f"there are fewer than {max(least_steady, block)} rounds to settle in")
    backwards = _block_means(series, block)[::-1]
    counts = np.arange(1.0, backwards.size + 1)
    squares = (backwards * backwards).cumsum() - backwards.cumsum() ** 2 / counts
    errors = (squares / (counts * counts))[::-1]
    return block * int(errors[: last + 1].argmin())


def runs_test(values: ArrayLike, window: int = 1) -> float | Undefined:
    """The normal score of Wald and Wolfowitz's test, on the means of windows about their mean.

    It is below zero if the series stays on one side for longer than chance would have it.
    """
    require_positive(window=window)
    series = as_floats(values)
    count = series.size // window
    if count < 3:
        return Undefined("a runs test needs three windows")
    means = _block_means(series, window)
    is_above = means > means.sum() / count
    above = np.count_nonzero(is_above)
    expected = 2 * above * (count - above) / count + 1
    variance = (expected - 1) * (expected - 2) / (count - 1)
    if variance <= 0:
        return Undefined("too few windows lie on one side of the mean")
    runs = 1 + np.count_nonzero(is_above[1:] != is_above[:-1])
    return float((runs - expected) / math.sqrt(variance))


def variation(prices: ArrayLike) -> float | Undefined:
    """The coefficient of variation: the sample deviation over the mean."""
    series = as_floats(prices, "prices")
    if series.size < 2:
        return Undefined("a deviation needs two prices")
    return float(series.std(ddof=1) / series.mean()) if series.min() > 0 else NOT_POSITIVE


def variability(paths: ArrayLike) -> Variability | Undefined:
    """Of prices with a row for each run. A ratio well below 1 means that runs go their own ways."""
    table = np.asarray(paths, dtype=np.float64)
    if table.ndim != 2 or not np.isfinite(table).all():
        raise InputError("paths must be finite numbers, with a row for each run")
    if min(table.shape) < 2:
        return Undefined("it needs two runs of two prices")
    if table.min() <= 0:
        return NOT_POSITIVE
    if (table == table[0]).all():
        return Undefined("the runs do not differ")
    within, between = (float((table.std(k, ddof=1) / table.mean(k)).mean()) for k in (1, 0))
    return Variability(within, between, within / between)
