"""Which of a file's prices make one day's trading, how far apart they are, and their tick."""

import datetime as dt

import numpy as np
import polars as pl
from numpy.typing import NDArray

from orderlab.errors import InputError
from orderlab.stats.resampling import format_interval, long_bar
from orderlab.stats.series import Floats, Integers
from orderlab.units import DAY, HOUR, MINUTE, SECOND, format_clock, parse_clock

NEW_YORK = "America/New_York"
_REGULAR_OPEN, _REGULAR_LENGTH = 9 * HOUR + 30 * MINUTE, 6 * HOUR + 30 * MINUTE
_THIN = 1 / 3  # of the trading in regular hours
_MOST = 0.75  # of prices, since some trades print between ticks
_TICKS = sorted(
    {float(f"{digits}e{power}") for digits in (1, 2, 2.5, 5) for power in range(-10, 4)}
    | {0.5**halvings for halvings in range(3, 9)},
    reverse=True,
)


def wall_clock(times: pl.Series, zone: str | None = None, wanted: str | None = None) -> Integers:
    """Nanoseconds on the clock of `wanted`. They stand still while a clock is put back."""
    times = times.dt.replace_time_zone(None)
    if zone and wanted and zone != wanted:
        zoned = times.dt.replace_time_zone(zone, ambiguous="earliest")
        times = zoned.dt.convert_time_zone(wanted).dt.replace_time_zone(None)
    return np.maximum.accumulate(times.dt.epoch("ns").to_numpy())


def steady_clock(times: pl.Series, anchor: pl.Series) -> Integers:
    """Nanoseconds on the clock of the first of `anchor`, running on through any change of it."""
    first = anchor.head(1)
    offset = wall_clock(first)[0] - first.dt.epoch("ns")[0]
    steady: Integers = times.dt.epoch("ns").to_numpy() + offset
    return steady


def one_day(frame: pl.DataFrame, date: dt.date | None) -> pl.DataFrame:
    """The rows of `date`, or all of them if they span a day at most."""
    if bar := long_bar(frame["time"].dt.epoch("ns").to_numpy()):
        raise InputError(
            f"its prices are {format_interval(bar)} apart, and a model is fitted to one day's "
            "trading; give prices from within a day"
        )
    first, last = frame["time"][0], frame["time"][-1]
    if date is None and last - first < dt.timedelta(days=1):
        return frame
    chosen = frame.filter(pl.col("time").dt.date() == date) if date else frame.clear()
    if chosen.is_empty():
        raise InputError(
            f"its prices run from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
            + (f", with none on {date}" if date else "")
            + "; choose one of its days with --date"
        )
    return chosen


def trading_hours(
    frame: pl.DataFrame, zone: str | None, hours: object
) -> tuple[pl.DataFrame, list[str]]:
    """The rows within `hours`; by default New York's regular hours, if the rest are thin."""
    if hours == "all":
        return frame, []
    if hours is not None:
        if not isinstance(hours, list | tuple) or len(hours) != 2:
            raise InputError(f'hours is {hours!r}; give "all" or two times, as 09:30..16:00')
        opens, closes = map(parse_clock, hours)
        times = wall_clock(frame["time"])
        inside = (times - opens) % DAY < ((closes - opens) % DAY or DAY)
        if not inside.any():
            raise InputError(
                f"its prices run from {format_clock(times[0])} to {format_clock(times[-1])}, "
                "outside those --hours; give hours on the file's own clock"
            )
        return frame.filter(inside), []
    times = wall_clock(frame["time"], zone, NEW_YORK)
    if not _is_thin_outside_regular_hours(times):
        return frame, []
    inside = _is_regular(times)
    return frame.filter(inside), [
        f"Trading is thin outside 09:30 to 16:00{' in New York' if zone else ''}, so "
        f"{np.count_nonzero(~inside):,} prices there were left out; --hours overrides that."
    ]


def _is_regular(times: Integers) -> NDArray[np.bool_]:
    return (times - _REGULAR_OPEN) % DAY < _REGULAR_LENGTH


def _is_thin_outside_regular_hours(times: Integers) -> bool:
    span = np.arange(times[0] // MINUTE, times[-1] // MINUTE + 1) * MINUTE
    regular_minutes, regular_prices = _is_regular(span).sum(), _is_regular(times).sum()
    if regular_minutes < 60 or regular_prices == times.size:
        return False
    other_rate = (times.size - regular_prices) / (span.size - regular_minutes)
    return bool(other_rate < _THIN * regular_prices / regular_minutes)


def natural_interval(times: Integers) -> int:
    """A second, or the length of the file's bars if that is longer."""
    return max(int(np.gcd.reduce(np.diff(times), initial=0)), SECOND)


def tick_of(prices: Floats) -> float | None:
    """The coarsest usual tick that most prices lie on, or halfway between, as mids do."""
    moved = prices[np.append(True, np.diff(prices) != 0)]
    moved = moved[:: moved.size // 20_000 + 1]
    for tick in _TICKS:
        ticks = moved / tick
        if 20 <= np.abs(ticks).max() <= 1e8:
            for offset in (0.0, 0.5):
                if np.mean(np.abs(ticks + offset - np.round(ticks + offset)) < 1e-3) >= _MOST:
                    return tick
    return None
