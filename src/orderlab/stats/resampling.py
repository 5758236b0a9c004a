"""From irregular prices to evenly spaced ones, one trading session at a time."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from orderlab.errors import InputError
from orderlab.stats.moments import log_returns
from orderlab.stats.series import Floats, Integers, as_floats, as_series, require_positive
from orderlab.undefined import Undefined
from orderlab.units import DAY, HOUR, MINUTE, SECOND, format_duration

SESSION_GAP = 30 * MINUTE

_MOST_INTERVALS = 100_000_000
_MEDIAN_POINTS = 5
# Shorter than a day, for early closes and changes of the clocks.
_LEAST_DAILY_STEP = 18 * HOUR
# The days that a week, a month, a quarter and a year count as, and the steps that they come in.
_CALENDAR_BARS = {7: (5, 9), 30: (26, 35), 91: (85, 97), 365: (358, 372)}


@dataclass(frozen=True, eq=False)
class Session:
    """The last price of each `interval`, of which the first begins at `start`."""

    start: int
    interval: int
    prices: Floats

    @property
    def times(self) -> Integers:
        """When each interval begins."""
        return self.start + self.interval * np.arange(self.prices.size, dtype=np.int64)


def long_bar(times: Integers) -> int | None:
    """The length of a bar, if these are the times of bars of a day or more."""
    steps = np.diff(times[:10_000])
    steps = steps[steps > 0]
    long = np.sort(steps[steps >= _LEAST_DAILY_STEP])
    if long.size <= 0.75 * steps.size or times.size * DAY > 4 * (int(times[-1]) - int(times[0])):
        return None
    days = (long + DAY // 2) // DAY
    usual = int(days[(days.size - 1) // 2])
    if usual <= 4 and (days.size < 3 or days[0] != days[-1]):  # weekends and holidays
        return DAY
    named = (bar for bar, (least, most) in _CALENDAR_BARS.items() if least <= usual <= most)
    return next(named, usual) * DAY


def format_interval(interval: int) -> str:
    """A duration as text, in days if it is a whole number of them."""
    return format_duration(interval) if interval % DAY else f"{interval // DAY}d"


def bars_in(span: int, bar: int) -> int:
    """How many whole bars a span holds, allowing for months of 28 to 31 days."""
    return (span + (bar // 10 if bar > 7 * DAY else 0)) // bar


def closes(times: Integers, prices: Floats, interval: int) -> Floats:
    """The last price of each interval of a day or more that has one, as one series.

    Weekends and holidays are passed over. `times` are on the market's clock.
    """
    bar = long_bar(times) or DAY
    if bars_in(interval, bar) < 1:
        return prices[:0]
    if long_bar(times) and interval <= bar * 1.1:
        slots = times
    elif bar > 7 * DAY:
        slots = np.arange(times.size) // bars_in(interval, bar)
    else:
        slots = (times + 3 * DAY) // interval  # so that weeks start on a Monday
    return prices.compress(np.append(slots[1:] != slots[:-1], True))


def resample(
    times: ArrayLike, prices: ArrayLike, *, interval: int = SECOND, gap: int | None = None
) -> list[Session]:
    """The last price of each interval, carried forward through intervals that have none.

    A silence longer than `gap` ends a session. By default that is 30 minutes, or one and a half
    intervals if longer. Intervals include their start and lie on multiples of their length.
    """
    gap = max(SESSION_GAP, interval * 3 // 2) if gap is None else gap
    require_positive(interval=interval, gap=gap)
    stamps, values = as_series(times, prices)
    if stamps.size == 0:
        return []
    breaks = session_starts(stamps, gap)
    slots = np.split(stamps // interval, breaks)
    count = sum(int(part[-1] - part[0]) + 1 for part in slots)
    if count > _MOST_INTERVALS:
        raise InputError(
            f"resampling would make {count:,} prices, over the limit of {_MOST_INTERVALS:,}; "
            "use a longer interval or a shorter series"
        )
    # A price stands until the next one's interval, so all but the last of an interval drop out.
    return [
        Session(int(part[0]) * interval, interval, seen.repeat(np.diff(part, append=part[-1] + 1)))
        for part, seen in zip(slots, np.split(values, breaks), strict=True)
    ]


def session_starts(times: Integers, gap: int) -> Integers:
    """The index of each time that follows a silence longer than `gap`."""
    return np.flatnonzero(np.diff(times) > gap) + 1


def session_returns(sessions: Iterable[Session]) -> Floats | Undefined:
    """The log returns within each session, end to end. The gaps between them give none."""
    parts: list[Floats] = [np.empty(0)]
    for session in sessions:
        returns = log_returns(session.prices)
        if isinstance(returns, Undefined):
            return returns
        parts.append(returns)
    return np.concatenate(parts)


def replace_bad_prints(prices: ArrayLike, *, deviations: float = 20.0) -> tuple[Floats, int]:
    """One session's evenly spaced prices without isolated bad prints, and how many there were.

    A price further from the median of the five around it than `deviations` sd of the changes
    becomes that median. A print raises the sd itself, so under 800 prices none stands out by 20.
    """
    from scipy.ndimage import median_filter

    require_positive(deviations=deviations)
    values = as_floats(prices, "prices")
    if values.size < _MEDIAN_POINTS:
        return values.copy(), 0
    medians = median_filter(values, size=_MEDIAN_POINTS, mode="mirror")
    changes = np.diff(values)
    # The median change keeps a steady trend, whose sd is nil, from losing its two ends.
    limit = deviations * max(changes.std(ddof=1), abs(np.median(changes)))
    bad = np.abs(values - medians) > limit
    return np.where(bad, medians, values), int(bad.sum())
