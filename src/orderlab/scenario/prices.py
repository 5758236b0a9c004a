"""Real prices, lined up with a scenario's clock."""

from __future__ import annotations

import datetime as dt
import hashlib
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np

from orderlab.errors import InputError
from orderlab.fingerprints import file_digest
from orderlab.fundamentals.smoothed_path import MOST_SECONDS
from orderlab.scenario.document import Document
from orderlab.stats.series import Floats, Integers
from orderlab.units import DAY, SECOND, format_clock, format_duration

if TYPE_CHECKING:
    import polars as pl

    from orderlab.data.options import ReadOptions

LONG_GAP = 600 * SECOND


@dataclass(frozen=True, eq=False)
class PricePath:
    """A price for each second of a run. Those from `first` to `last` are real; the rest, held."""

    each_second: Floats
    first: int
    last: int
    notes: tuple[str, ...] = ()

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.each_second.tobytes()).hexdigest()


@dataclass(frozen=True)
class TradingHours:
    """When a scenario runs: its time of day, if it has one, for how long, and in which zone."""

    start: int | None
    duration: int
    timezone: str | None


def from_file(table: Document, hours: TradingHours) -> PricePath:
    """Read the file of a scenario's [prices] table."""
    from orderlab.data.options import ReadOptions

    if not isinstance(table.get("file"), str):
        raise InputError('prices.file: give the path of a price file, as file = "ticks.csv"')
    options = ReadOptions(**{k: v for k, v in table.items() if k not in ("file", "fundamental")})
    return _from_file(table["file"], file_digest(table["file"]), options, hours)


@lru_cache(maxsize=8)
def _from_file(path: str, sha256: str, options: ReadOptions, hours: TradingHours) -> PricePath:
    from orderlab.data.prices.reader import load_prices

    loaded = load_prices(path, options)
    name = Path(path).name
    found = from_frame(loaded.frame, hours, loaded.timezone, name, options.date)
    notes = (f"The fundamental follows {name}. {' '.join(loaded.notes)}", *found.notes)
    return replace(found, notes=notes)


def from_frame(
    frame: pl.DataFrame,
    hours: TradingHours,
    zone: str | None = None,
    name: str = "the price table",
    date: dt.date | None = None,
) -> PricePath:
    """Line up the columns `time` and `price`. `zone` is that of the times, if it is known."""
    import polars as pl

    if not (isinstance(frame.schema.get("time"), pl.Datetime) and "price" in frame.columns):
        raise InputError(f"{name} needs the columns time and price, as read_prices gives them")
    if hours.duration > MOST_SECONDS * SECOND:
        raise InputError(f"prices cover at most {MOST_SECONDS:,} seconds; shorten the duration")
    frame = frame.drop_nulls(["time", "price"]).sort("time", maintain_order=True)
    prices = frame["price"].cast(pl.Float64).to_numpy()
    if prices.size < 2 or not np.isfinite(prices).all():
        raise InputError(f"{name} needs at least two prices, all finite")
    if hours.start is None:
        times = frame["time"].dt.epoch("ns").to_numpy()
        notes = [f"The run starts at its first price, at {frame['time'][0]}."]
        return _each_second(times - times[0], prices, hours, notes)
    zone = getattr(frame["time"].dtype, "time_zone", None) or zone
    wall = frame["time"].dt.replace_time_zone(None)
    guesses = [zone] if zone or not hours.timezone else [hours.timezone, "UTC"]
    clocks = {guess: _wall_clock(wall, guess, hours.timezone) - hours.start for guess in guesses}
    chosen = max(clocks, key=lambda guess: np.count_nonzero(clocks[guess] % DAY < hours.duration))
    day = _day(clocks[chosen], hours, name, date)
    notes = [f"The day is {dt.date(1970, 1, 1) + dt.timedelta(days=day)}."]
    if len(guesses) > 1:
        notes.append(
            f"The file names no time zone. It was read as {chosen}, which puts the most prices "
            "within the scenario's hours; --timezone overrides that."
        )
    if chosen and hours.timezone and chosen != hours.timezone:
        notes.append(f"Its times were converted from {chosen} to {hours.timezone}.")
    return _each_second(clocks[chosen] - day * DAY, prices, hours, notes)


def _wall_clock(times: pl.Series, zone: str | None, wanted: str | None) -> Integers:
    if zone and wanted and zone != wanted:
        try:
            ZoneInfo(wanted)
        except (KeyError, ValueError, OSError):
            raise InputError(f"timezone: {wanted!r} is not a zone like America/New_York") from None
        zoned = times.dt.replace_time_zone(zone, ambiguous="earliest")
        times = zoned.dt.convert_time_zone(wanted).dt.replace_time_zone(None)
    return np.maximum.accumulate(times.dt.epoch("ns").to_numpy())


def _day(times: Integers, hours: TradingHours, name: str, date: dt.date | None) -> int:
    """The day on which the run starts. `times` count from the scenario's time of day."""
    days = [int(day) for day in np.unique(times[times % DAY < hours.duration] // DAY)]
    start = hours.start or 0
    if not days:
        raise InputError(
            f"{name} runs from {format_clock(times[0] + start)} to "
            f"{format_clock(times[-1] + start)}, outside the scenario's {format_clock(start)} to "
            f"{format_clock(start + hours.duration)}; set --timezone, or the scenario's start"
        )
    dates = {dt.date(1970, 1, 1) + dt.timedelta(days=day): day for day in days}
    if date in dates:
        return dates[date]
    if len(days) > 1 and (date or hours.duration <= DAY):
        raise InputError(
            f"{name} has prices on {len(days)} days, from {min(dates)} to {max(dates)}; "
            "choose one of them with --date (prices.date)"
        )
    return days[0]


def _each_second(
    times: Integers, prices: Floats, hours: TradingHours, notes: list[str]
) -> PricePath:
    """Join the last price of each second by straight lines."""
    inside = (times >= 0) & (times <= hours.duration)
    seconds, prices = -(-times[inside] // SECOND), prices[inside]
    latest = np.append(seconds[1:] != seconds[:-1], True)
    seconds, prices = seconds[latest], prices[latest]
    first, last, end = int(seconds[0]), int(seconds[-1]), -(-hours.duration // SECOND)

    def at(second: int) -> str:
        time = second * SECOND
        return format_duration(time) if hours.start is None else format_clock(hours.start + time)

    if first > 60:
        notes.append(f"It has no prices from {at(0)} to {at(first)}, so its first is held flat.")
    if end - last > 60:
        notes.append(f"It has no prices from {at(last)} to {at(end)}, so its last is held flat.")
    if gaps := int(np.count_nonzero(np.diff(seconds) * SECOND > LONG_GAP)):
        notes.append(f"Straight lines bridge gaps of over ten minutes ({gaps} in all).")
    if left_out := int(np.count_nonzero(~inside)):
        notes.append(f"{left_out:,} prices outside the scenario's hours are not used.")
    return PricePath(
        np.interp(np.arange(end + 1), seconds, prices), first, last, (" ".join(notes),)
    )
