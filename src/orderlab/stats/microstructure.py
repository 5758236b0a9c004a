"""Stylised facts across horizons, and of the flow of orders."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from orderlab.errors import InputError
from orderlab.stats import series
from orderlab.stats.moments import autocorrelations, excess_kurtosis, overlapping_sums
from orderlab.stats.resampling import SESSION_GAP, session_starts
from orderlab.undefined import Undefined

_LAGS = (1, 2, 5, 10, 20, 50, 100)
_FEWEST_STRETCHES = 20


def kurtosis_by_horizon(
    returns: ArrayLike, horizons: Iterable[int] = (1, 5, 15, 60, 300, 900)
) -> dict[int, float | Undefined]:
    """The excess kurtosis of overlapping sums of so many returns.

    In real markets it falls towards 0 as the horizon grows: aggregational Gaussianity.
    """
    values = series.as_floats(returns, "returns")

    def at(horizon: int) -> float | Undefined:
        series.require_positive(horizon=horizon)
        if values.size < _FEWEST_STRETCHES * horizon:
            return Undefined(
                f"{values.size} returns hold fewer than {_FEWEST_STRETCHES} stretches of {horizon}"
            )
        return excess_kurtosis(overlapping_sums(values, horizon))

    return {horizon: at(horizon) for horizon in horizons}


def order_sign_memory(
    signs: ArrayLike, lags: Iterable[int] = _LAGS
) -> dict[int, float | Undefined]:
    """The autocorrelation of the aggressors' signs (1 buys, -1 sells), so many orders apart."""
    return autocorrelations(_as_signs(signs), lags)


def price_impact(
    order_times: ArrayLike,
    signs: ArrayLike,
    times: ArrayLike,
    mids: ArrayLike,
    horizons: Iterable[int],
    *,
    gap: int = SESSION_GAP,
) -> dict[int, float | Undefined]:
    """The mean move of the log mid in an order's direction, from just before it until so many
    nanoseconds later: the response function of Bouchaud et al. (2004), in clock time.

    No move is measured past the last mid of a session, which a silence longer than `gap` ends.
    """
    series.require_positive(gap=gap)
    sides = _as_signs(signs)
    sent, (stamps, values) = series.as_times(order_times, sides.size), series.as_series(times, mids)
    if (values <= 0).any():
        return dict.fromkeys(horizons, series.NOT_POSITIVE)
    before = stamps.searchsorted(sent) - 1
    quoted = before >= 0
    sides, sent, before = sides[quoted], sent[quoted], before[quoted]
    ends = np.append(session_starts(stamps, gap), stamps.size) - 1
    closes, logs = stamps[ends[ends.searchsorted(before)]], np.log(values)

    def at(horizon: int) -> float | Undefined:
        series.require_positive(horizon=horizon)
        after = stamps.searchsorted(sent + horizon, side="right") - 1
        moves = (sides * (logs[after] - logs[before]))[sent + horizon <= closes]
        return float(moves.mean()) if moves.size else Undefined("no quotes follow for that long")

    return {horizon: at(horizon) for horizon in horizons}


def _as_signs(signs: ArrayLike) -> series.Floats:
    values = series.as_floats(signs, "signs")
    wrong = np.abs(values) != 1
    if wrong.any():
        index = wrong.argmax()
        raise InputError(f"signs[{index}] is {values[index]:g}; use 1 for a buy and -1 for a sale")
    return values
