"""Time zones, clock changes and the order of rows.

Times stay on the file's own clock. Only when that clock would show one time for two instants, or
no zone describes it, is the whole series put into UTC.
"""

import datetime as dt
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import polars as pl

from orderlab.data.options import option
from orderlab.data.table import CAUTION
from orderlab.data.times import LocalTimes
from orderlab.errors import InputError
from orderlab.units import DAY, HOUR, MINUTE, SECOND

_NAIVE = pl.Datetime("ns")
# Tried first for a file's offsets. Any zone that has them all shows the same clock.
_MARKET_ZONES = ["Asia/Kolkata", "America/New_York", "America/Chicago", "America/Los_Angeles"]
_MARKET_ZONES += ["Europe/London", "Europe/Berlin", "Europe/Athens", "Australia/Sydney"]


class Zones(NamedTuple):
    """The zone that a series' times are in, and the market's own. They differ only for UTC."""

    times: str | None
    market: str | None


def put_in_order(
    frame: pl.DataFrame,
    readings: LocalTimes,
    stated: str | None,
    usual: str | None,
    notes: list[str],
) -> tuple[pl.DataFrame, Zones]:
    """Add `time` to the frame and sort it oldest first."""
    absolute = readings.offset is not None
    moments = readings.wall if readings.offset is None else readings.wall - readings.offset
    frame = frame.with_columns(time=moments.cast(_NAIVE))
    if not moments.is_sorted():
        steps = moments.diff()
        back, forward = int((steps < 0).sum()), int((steps > 0).sum())
        if back > 0.9 * (back + forward) or (back > forward and moments[0] > moments[-1]):
            frame = frame.reverse()
            notes.append("The file runs newest first, and was reversed.")
    if absolute:
        zone: str | None = stated or readings.zone or _zone_of(moments, readings.offset, notes)
        origin = "as given" if stated else "from the file"
    else:
        zone = stated or readings.zone or usual
        customary = f"as usual for this layout; {option('timezone')} overrides it"
        origin = "as given" if stated else "from the file" if readings.zone else customary

    times, market = frame["time"], zone
    if zone is None:
        _refuse_clock_change(times)
        notes.append(f"The file names no time zone; set {option('timezone')} if it matters.")
    elif zone == "UTC":
        notes.append(f"Times are in UTC, {origin}.")
    else:
        if absolute:
            local = times.dt.replace_time_zone("UTC").dt.convert_time_zone(zone)
            local = local.dt.replace_time_zone(None)
        else:
            local = times = _past_skipped_midnights(times, zone)
        repeated = local.dt.replace_time_zone(zone, ambiguous="null", non_existent="null").is_null()
        if repeated.any():
            times = times if absolute else _through_clock_change(local, repeated, zone, notes)
            notes.append(
                f"{CAUTION}the clock in {zone} repeats an hour here, so read_prices gives all "
                f"times in UTC. The commands, given the file itself, keep to {zone}."
            )
            zone = "UTC"
        else:
            times = local
            notes.append(f"Times are in {zone}, {origin}.")
    frame = frame.with_columns(time=times)
    if not times.is_sorted():
        late = int((times.to_physical().diff() < 0).sum())
        notes.append(f"Sorted by time: the file steps back {late:,} time{'s' * (late > 1)}.")
        frame = frame.sort("time", maintain_order=True)
    return frame, Zones(zone, market)


def _past_skipped_midnights(times: pl.Series, zone: str) -> pl.Series:
    """Dates without times start at one o'clock on a day whose midnight the clocks skipped."""
    if (times.to_physical() % DAY != 0).any():
        return times
    skipped = times.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null").is_null()
    return (times.to_physical() + skipped.cast(pl.Int64) * HOUR).cast(_NAIVE)


def _zone_of(moments: pl.Series, offset: pl.Series | int | None, notes: list[str]) -> str:
    if isinstance(offset, int):
        if offset == 0:
            return "UTC"
        if offset % HOUR == 0 and -12 <= offset // HOUR <= 14:
            return f"Etc/GMT{-offset // HOUR:+}"  # the tz database's signs are the other way round
    rows = moments.to_frame("moment").with_columns(offset=offset)
    runs = rows.group_by("offset", day=pl.col("moment") // DAY)
    ends = runs.agg(first=pl.min("moment"), last=pl.max("moment")).drop("day")
    shown = [
        (
            dt.datetime.fromtimestamp(0, dt.UTC) + dt.timedelta(seconds=end // SECOND),
            shift // SECOND,
        )
        for shift, *both in ends.iter_rows()
        for end in both
    ]
    for name in _MARKET_ZONES + sorted(name for name in available_timezones() if "/" in name):
        zone = ZoneInfo(name)
        if all(at.astimezone(zone).utcoffset() == dt.timedelta(seconds=by) for at, by in shown):
            return name
    notes.append(f"{CAUTION}no zone has the file's offsets, so all times were put in UTC.")
    return "UTC"


def _through_clock_change(
    local: pl.Series, odd: pl.Series, zone: str, notes: list[str]
) -> pl.Series:
    """UTC times, taking rows of a repeated hour as its second pass once the clock has gone back."""
    time = pl.col("time")
    # Hourly bars show the change as one time twice, and not as a step back.
    hourly = bool((local.to_physical() % HOUR == 0).all())
    step = time.to_physical().diff()
    back = (step <= 0 if hourly else step < -MINUTE // 2) & pl.col("odd") & pl.col("odd").shift()
    second_pass = back.fill_null(False).cum_sum().over(time.dt.date()) > 0
    frame = pl.DataFrame({"time": local, "odd": odd}).with_columns(second=second_pass)
    which = pl.when("second").then(pl.lit("latest")).otherwise(pl.lit("earliest"))
    zoned = frame.select(time.dt.replace_time_zone(zone, ambiguous=which, non_existent="null"))
    instants = zoned.to_series()
    if instants.has_nulls():
        raise InputError(
            f"the time {local.filter(instants.is_null())[0]} does not exist in {zone}, whose "
            f"clocks skipped it; set {option('timezone')} to the file's real zone"
        )
    if not frame["second"].any():
        notes.append("Rows in the repeated hour were taken as its first pass.")
    return instants.dt.convert_time_zone("UTC").dt.replace_time_zone(None)


def _refuse_clock_change(times: pl.Series) -> None:
    """Sorting would shuffle the two passes of a repeated hour together, so ask for the zone."""
    if times.is_sorted():
        return
    steps = times.to_physical().diff()
    after = times.filter(steps < 0)
    suspect = (
        steps.filter(steps < 0).is_between(-HOUR, -HOUR // 2)
        & (after.dt.weekday() == 7)
        & (after.dt.hour() <= 3)
        & after.dt.month().is_in([4, 10, 11])
    )
    if suspect.any() and len(after) <= max(1, len(times) // 20):
        raise InputError(
            f"the clock goes back to {after.filter(suspect)[0]}, as when summer time ends; "
            f"name the zone with {option('timezone')}, or give UTC to have the rows sorted"
        )
