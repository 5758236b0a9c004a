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
from orderlab.stats.resampling import format_interval, long_bar
from orderlab.stats.series import Floats, Integers
from orderlab.units import DAY, MINUTE, SECOND, format_clock, format_duration, parse_clock

if TYPE_CHECKING:
    import polars as pl

    from orderlab.data.options import ReadOptions

LONG_GAP = 600 * SECOND
# The regular hours of the main stock exchange, as evidence of a file's zone.
_SESSIONS = {
    "America/New_York": ("09:30", "16:00"),
    "America/Chicago": ("08:30", "15:00"),
    "Europe/London": ("08:00", "16:30"),
    "Europe/Berlin": ("09:00", "17:30"),
    "Europe/Paris": ("09:00", "17:30"),
    "Asia/Hong_Kong": ("09:30", "16:00"),
    "Asia/Shanghai": ("09:30", "15:00"),
    "Asia/Kolkata": ("09:15", "15:30"),
}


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
    found = from_frame(loaded.zoned(), hours, loaded.market_zone, name, options.date)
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
    times = frame["time"]
    if (bar := long_bar(times.dt.epoch("ns").to_numpy())) and bar > hours.duration:
        raise InputError(
            f"{name} has a price every {format_interval(bar)}, and the scenario lasts "
            f"{format_duration(hours.duration)}; give prices from within one day"
        )
    if hours.start is None:
        instants = times.dt.epoch("ns").to_numpy()
        notes = [f"The run starts at its first price, at {times[0].replace(tzinfo=None)}."]
        return _each_second(instants - instants[0], prices, hours, notes)
    zone, remarks = getattr(times.dtype, "time_zone", None) or zone, []
    if zone is None and hours.timezone:
        zone, reason = _likely_zone(times, hours, name)
        remarks.append(
            f"The file names no time zone. It was read as {zone}, {reason}; "
            "--timezone overrides that."
        )
    if zone and hours.timezone and zone != hours.timezone:
        remarks.append(f"Its times were converted from {zone} to {hours.timezone}.")
    local = _in_zone(times, zone, hours.timezone)
    clock = _wall_clock(local) - hours.start
    day = _day(clock, hours, name, date)
    # From its first price on, the run keeps true time through a change of the clocks.
    instants, first = local.dt.epoch("ns").to_numpy(), int((clock >= day * DAY).argmax())
    elapsed = np.maximum.accumulate(instants - instants[first] + clock[first] - day * DAY)
    notes = [f"The day is {dt.date(1970, 1, 1) + dt.timedelta(days=day)}.", *remarks]
    return _each_second(elapsed, prices, hours, notes)


def _likely_zone(times: pl.Series, hours: TradingHours, name: str) -> tuple[str, str]:
    """Whether times without a zone are the scenario's or UTC, and the evidence."""
    own = hours.timezone or "UTC"
    clocks = {zone: _wall_clock(_in_zone(times, zone, own)) for zone in (own, "UTC")}
    if np.array_equal(clocks[own], clocks["UTC"]):
        return own, "the scenario's"
    if session := _SESSIONS.get(own):
        opens, closes = map(parse_clock, session)
        fitting = [zone for zone, clock in clocks.items() if _keeps_hours(clock, opens, closes)]
        if len(fitting) == 1:
            return fitting[0], f"since it then opens at {session[0]} and closes at {session[1]}"
    covered = {}
    for zone, clock in clocks.items():
        since_start = (clock - (hours.start or 0)) % DAY
        covered[zone] = np.unique(since_start[since_start < hours.duration] // MINUTE).size
    worse, better = sorted(covered, key=lambda zone: covered[zone])
    if covered[worse] > 0.75 * covered[better]:
        raise InputError(
            f"{name} names no time zone, and fits the scenario's hours as well in {own} as in "
            "UTC; name its zone with --timezone (prices.timezone), or give a frame's times one"
        )
    return better, "in which it covers far more of the scenario's hours"


def _keeps_hours(clock: Integers, opens: int, closes: int) -> bool:
    """Whether prices come far faster just inside both ends of a session than just outside."""

    def count(start: int) -> int:
        return int(np.count_nonzero((clock - start) % DAY < 30 * MINUTE))

    opening = count(opens) > 3 * count(opens - 30 * MINUTE)
    return opening and count(closes - 30 * MINUTE) > 3 * count(closes + MINUTE)


def _in_zone(times: pl.Series, zone: str | None, wanted: str | None) -> pl.Series:
    """Times of `zone` on the clock of `wanted`. One that the clocks skipped takes the last's."""
    if zone and not getattr(times.dtype, "time_zone", None):
        known = times.dt.replace_time_zone(
            _checked(zone), ambiguous="earliest", non_existent="null"
        )
        times = known.forward_fill().backward_fill()
    return times.dt.convert_time_zone(_checked(wanted)) if zone and wanted else times


def _checked(zone: str) -> str:
    try:
        ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        raise InputError(f"timezone: {zone!r} is not a zone like America/New_York") from None
    return zone


def _wall_clock(times: pl.Series) -> Integers:
    return np.maximum.accumulate(times.dt.replace_time_zone(None).dt.epoch("ns").to_numpy())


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
