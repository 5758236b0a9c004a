"""Moments of a return series: the nine of Gao et al. (2024), and three more of ours."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from orderlab.errors import InputError
from orderlab.stats import series
from orderlab.undefined import Undefined

Moments = dict[str, float | Undefined]

TRADING_SECONDS_PER_YEAR = 252 * 32_400
RETURN_LAGS = {f"return_acf_{lag}": lag for lag in (30, 60, 90)}
SQUARED_LAGS = {f"squared_acf_{lag}": lag for lag in (1, 30, 60, 90)}
PAPER_MOMENTS = ("hill", "volatility", *RETURN_LAGS, *SQUARED_LAGS)
ALL_MOMENTS = (*PAPER_MOMENTS, "return_acf_1", "log_minute_sd", "log_kurtosis")
SMOOTHED_LAGS = 3
RETURNS_PER_MINUTE = 60

_CONSTANT = Undefined("the series does not vary")
_TOO_SHORT = Undefined("there are too few returns")


def log_returns(prices: ArrayLike) -> series.Floats | Undefined:
    """The changes of the log price."""
    values = series.as_floats(prices, "prices")
    return series.NOT_POSITIVE if (values <= 0).any() else np.diff(np.log(values))


def moments(
    returns: ArrayLike | Undefined, *, periods_per_year: float = TRADING_SECONDS_PER_YEAR
) -> Moments:
    """The twelve `ALL_MOMENTS` of one-second log returns. Lags count returns.

    Autocorrelations are smoothed, except `return_acf_1`. `log_minute_sd` is the log of the sd of
    overlapping sums of 60 returns, and `log_kurtosis` the log of the plain (not excess) kurtosis.
    """
    if isinstance(returns, Undefined):
        return dict.fromkeys(ALL_MOMENTS, returns)
    values = series.as_floats(returns, "returns")
    of_returns = smoothed_autocorrelations(values, RETURN_LAGS.values())
    of_squares = smoothed_autocorrelations(values * values, SQUARED_LAGS.values())
    excess = excess_kurtosis(values)
    return {
        "hill": hill(values),
        "volatility": annualised_volatility(values, periods_per_year=periods_per_year),
        **{name: of_returns[lag] for name, lag in RETURN_LAGS.items()},
        **{name: of_squares[lag] for name, lag in SQUARED_LAGS.items()},
        "return_acf_1": autocorrelations(values, [1])[1],
        "log_minute_sd": _log_minute_sd(values),
        "log_kurtosis": excess if isinstance(excess, Undefined) else math.log(excess + 3),
    }


def hill(returns: ArrayLike, *, tail_share: float = 0.05) -> float | Undefined:
    """Hill's estimate of the inverse tail index of absolute returns: higher is fatter.

    Where the tail would reach down to zero, it is the non-zero returns, over the least of them.
    """
    series.require_fraction(tail_share=tail_share)
    sizes = np.abs(series.as_floats(returns, "returns"))
    count = int(sizes.size * tail_share)
    if count == 0:
        return _TOO_SHORT
    # Sorting beats partitioning here, because tick-sized returns tie so heavily.
    sizes = np.sort(sizes[sizes > 0])
    if sizes.size == 0:
        return _CONSTANT
    threshold = sizes[max(sizes.size - count - 1, 0)]
    return float(np.log(sizes[-count:] / threshold).mean())


def annualised_volatility(
    returns: ArrayLike, *, periods_per_year: float = TRADING_SECONDS_PER_YEAR
) -> float | Undefined:
    """The sd of returns over a year, by default of 252 nine-hour days of one-second returns."""
    series.require_positive(periods_per_year=periods_per_year)
    values = series.as_floats(returns, "returns")
    if values.size < 2:
        return _TOO_SHORT
    return float(values.std(ddof=1)) * math.sqrt(periods_per_year)


def excess_kurtosis(returns: ArrayLike) -> float | Undefined:
    """The fourth standardised moment less 3, which is 0 for a normal distribution."""
    values = series.as_floats(returns, "returns")
    centred = _TOO_SHORT if values.size < 4 else _centred(values)
    if isinstance(centred, Undefined):
        return centred
    squares = centred * centred
    return _dot(squares, squares) / squares.size / float(squares.mean()) ** 2 - 3


def autocorrelations(values: ArrayLike, lags: Iterable[int]) -> dict[int, float | Undefined]:
    """The sample autocorrelation at each lag."""
    return smoothed_autocorrelations(values, lags, width=1)


def smoothed_autocorrelations(
    values: ArrayLike, lags: Iterable[int], *, width: int = SMOOTHED_LAGS
) -> dict[int, float | Undefined]:
    """For each lag, the mean sample autocorrelation over `width` lags from it upwards."""
    series.require_positive(width=width)
    floats = series.as_floats(values)
    centred = _centred(floats)
    total = 0.0 if isinstance(centred, Undefined) else _dot(centred, centred)

    def at(lag: int) -> float | Undefined:
        if lag < 1:
            raise InputError(f"a lag is {lag}; give lags of 1 or more")
        if floats.size <= lag + width:
            return Undefined(f"{floats.size} values are too few for a lag of {lag}")
        if isinstance(centred, Undefined):
            return centred
        products = (_dot(centred[step:], centred[:-step]) for step in range(lag, lag + width))
        return sum(products) / width / total

    return {lag: at(lag) for lag in lags}


def overlapping_sums(returns: series.Floats, horizon: int) -> series.Floats:
    """The return over every stretch of `horizon` returns."""
    path: series.Floats = np.concatenate([[0.0], np.cumsum(returns)])
    return path[horizon:] - path[:-horizon]


def _log_minute_sd(returns: series.Floats) -> float | Undefined:
    if returns.size <= RETURNS_PER_MINUTE:
        return _TOO_SHORT
    deviation = float(overlapping_sums(returns, RETURNS_PER_MINUTE).std(ddof=1))
    if _is_rounding(deviation, returns):
        return Undefined("one-minute returns do not vary")
    return math.log(deviation)


def _centred(values: series.Floats) -> series.Floats | Undefined:
    if values.size == 0 or _is_rounding(float(np.ptp(values)), values):
        return _CONSTANT
    centred: series.Floats = values - values.mean()
    return centred


def _is_rounding(spread: float, values: series.Floats) -> bool:
    # A return is a small difference of large logs, so it has lost about half its digits.
    return spread <= 1e-8 * float(np.abs(values).max())


def _dot(first: series.Floats, second: series.Floats) -> float:
    # Not BLAS: its last digit depends on the thread count, and a run must not.
    return float(np.einsum("i,i", first, second))
