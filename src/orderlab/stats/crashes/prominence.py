"""Mini crashes and flare-ups by topographic prominence, after Gao et al. (2024)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orderlab.errors import InputError
from orderlab.stats.moments import RETURNS_PER_MINUTE, log_returns
from orderlab.stats.series import NOT_POSITIVE, Floats, as_floats, require_positive
from orderlab.undefined import Undefined

# Per second: well above the rounding of a log price, and far below any tick.
_TILT = 1e-13


@dataclass(frozen=True)
class MiniEvent:
    """A trough (negative size) or peak at `index` of a one-second series.

    `size` is its prominence in log price, so 0.0001 is a basis point, and `sigmas` the same
    without sign in units of sigma. The price left the level from which that is measured
    `duration` seconds before the extreme, and was back at it `recovery` seconds after.
    """

    index: int
    size: float
    sigmas: float
    duration: int
    recovery: int


def minute_sigma(prices: ArrayLike) -> float | Undefined:
    """The sd of the successive one-minute log returns of one-second prices."""
    returns = log_returns(as_floats(prices, "prices")[::RETURNS_PER_MINUTE])
    if isinstance(returns, Undefined):
        return returns
    if returns.size < 2:
        return Undefined("the series is shorter than two minutes")
    sigma = float(returns.std(ddof=1))
    return sigma if sigma > _TILT else Undefined("one-minute returns do not vary")


def mini_events(
    prices: ArrayLike, *, sigmas: float = 2.0, sigma: float | None = None, window: int = 600
) -> list[MiniEvent] | Undefined:
    """Peaks and troughs of one-second prices with a prominence of `sigmas` or more, in time order.

    Prominence is taken within `window` seconds centred on each. Sigma is the series' own
    `minute_sigma` unless given; that rises with the events, so fix it to compare markets.
    Of twin peaks of equal height the first counts as the higher, so the pair is one event unless
    the dip between them is itself deep enough. Filter on `MiniEvent.sigmas` for higher thresholds.
    """
    if window < 2:
        raise InputError(f"window is {window}; give 2 seconds or more")
    require_positive(sigmas=sigmas)
    values = as_floats(prices, "prices")
    scale = minute_sigma(values) if sigma is None else sigma
    if isinstance(scale, Undefined):
        return scale
    require_positive(sigma=scale)
    if (values <= 0).any():
        return NOT_POSITIVE
    logs = np.log(values)
    events = [event for sign in (-1, 1) for event in _peaks(logs, sign, sigmas, scale, window)]
    return sorted(events, key=lambda event: event.index)


def _peaks(logs: Floats, sign: int, sigmas: float, sigma: float, window: int) -> list[MiniEvent]:
    from scipy.signal import find_peaks, peak_widths

    heights = sign * logs
    # A slight tilt breaks every tie in favour of the earlier point; sizes are taken without it.
    peaks, found = find_peaks(
        heights - _TILT * np.arange(heights.size),
        prominence=sigmas * sigma - _TILT * window,
        wlen=window // 2 * 2 + 1,
    )
    left, right = found["left_bases"], found["right_bases"]
    sizes = heights[peaks] - np.maximum(heights[left], heights[right])
    large = sizes >= sigmas * sigma
    peaks, sizes = peaks[large], sizes[large]
    *_, begins, ends = peak_widths(
        heights, peaks, rel_height=1 - 1e-6, prominence_data=(sizes, left[large], right[large])
    )
    columns = (peaks, sizes, np.floor(begins).astype(int), np.ceil(ends).astype(int))
    return [
        MiniEvent(peak, sign * size, size / sigma, peak - begin, end - peak)
        for peak, size, begin, end in zip(*(column.tolist() for column in columns), strict=True)
    ]
