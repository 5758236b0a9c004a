"""From a file's time columns to nanoseconds."""

import datetime as dt
import re
from dataclasses import dataclass
from zoneinfo import available_timezones

import polars as pl

from orderlab.data.epochs import EPOCH_SECONDS, UNITS, epoch_unit, mixed_units
from orderlab.data.names import YEAR_MONTH, role_of
from orderlab.data.options import ReadOptions, TimeUnit, option
from orderlab.data.stamps import midnight, parse_timestamps
from orderlab.data.table import CAUTION, Table
from orderlab.units import DAY, HOUR, MINUTE, SECOND

__all__ = [
    "EPOCH_SECONDS",
    "LocalTimes",
    "TimeReader",
    "count_nanoseconds",
    "is_numeric_time",
    "quick_time_type",
]

_UNITS: dict[TimeUnit, int] = {**UNITS, "days": DAY}
_WORDS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
_SPREADSHEET_1970 = 25569
_SPREADSHEET_DAYS = (3_654, 84_000)  # 1910 to 2129: a smaller number may be a year or a count
_NUMBER = r"^-?\d+(?:[.,]\d*)?(?:[eE]\+?\d+)?$"
_COMPACT = r"^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\d{4}|\d{6}|\d{9})?(?:\.0)?$"
_COMPACT_MONTH = r"^(?:18|19|20)\d\d(?:0[1-9]|1[0-2])$"
_REMEDY = f"correct it, or set {option('time_column')}"


@dataclass
class LocalTimes:
    """Times as a file gives them: on a wall clock, which is `offset` from UTC if that is known."""

    wall: pl.Series
    dated: bool = True
    offset: pl.Series | int | None = None
    zone: str | None = None


def is_numeric_time(sample: pl.Series) -> bool:
    """Whether a column counts units of time, rather than spelling dates or times out."""
    return _mostly(sample, _NUMBER) and not _mostly(sample, _COMPACT)


def _mostly(sample: pl.Series, pattern: str) -> bool:
    return sample.str.contains(pattern).sum() > 0.9 * sample.count()


def quick_time_type(sample: pl.Series) -> type[pl.DataType]:
    """The type in which the CSV parser can read a time column with this sample directly."""
    whole = is_numeric_time(sample) and sample.str.contains(r"^[1-9]\d*$").all()
    return pl.Int64 if whole else pl.String


def count_nanoseconds(cells: pl.Series, unit: int) -> pl.Series:
    """Decimal counts of a unit as exact nanoseconds; null if unreadable or out of range."""
    cell = pl.col(cells.name)
    if cells.dtype.is_integer():
        whole, fraction = cell.cast(pl.Int64, strict=False), pl.lit(0)
    else:
        text = cell.cast(pl.String).str.strip_chars().str.replace(",", ".", literal=True)
        number = text.cast(pl.Float64, strict=False)
        parts = text.str.split_exact(".", 1).struct
        exact = text.str.contains(r"^\d+\.?\d*$")
        whole = pl.when(exact).then(parts[0].cast(pl.Int64, strict=False))
        whole = whole.otherwise(number.floor().cast(pl.Int64, strict=False))
        rest = pl.when(exact).then(("0." + parts[1].fill_null("0")).cast(pl.Float64, strict=False))
        fraction = (rest.otherwise(number % 1) * unit).round().cast(pl.Int64, strict=False)
    total = pl.when(whole.is_between(0, 9 * 10**18 // unit)).then(whole * unit + fraction)
    return cells.to_frame().lazy().select(total).collect().to_series()


def _signed_nanoseconds(cells: pl.Series, unit: int) -> pl.Series:
    """As `count_nanoseconds`, for counts that may be negative."""
    is_text = cells.dtype == pl.String
    negative = cells.str.contains(r"^\s*-") if is_text else cells < 0
    if not negative.any():
        return count_nanoseconds(cells, unit)
    sizes = cells.str.replace("-", "", literal=True) if is_text else cells.abs()
    return count_nanoseconds(sizes, unit) * (1 - 2 * negative.cast(pl.Int64))


def _without_zone_name(cells: pl.Series) -> tuple[pl.Series, str | None]:
    """Take off the name of a zone that follows the times, as in 09:30:00 US/Eastern."""
    named = re.search(r"[ \[]([A-Za-z]+/[A-Za-z_/]+)\]?$", (cells[0] or "")[-50:])
    if named is None or named[1] not in available_timezones():
        return cells, None
    return cells.str.strip_suffix(named[0]), named[1]


def _rounded_days(cells: pl.Series, wall: pl.Series) -> pl.Series:
    """Day numbers are inexact, so take whole minutes or seconds if the digits allow no better."""
    decimals = cells.cast(pl.String).str.extract(r"[.,](\d+)").str.len_bytes().fill_null(0)
    error = max(DAY // 10 ** min(int(decimals.to_numpy().max()), 15) // 2, 500_000)
    for step in (MINUTE, SECOND, 10**6):
        rounded = (wall + step // 2) // step * step
        if ((rounded - wall).abs() <= error).all():
            break
    return rounded


def _strays(wall: pl.Series, modern: pl.Series) -> pl.Series:
    """The fewer rows, if years part those before 1973 from the rest: a 0 is not a time."""
    if modern.all() or not modern.any():
        return pl.Series([False])
    gap = int(wall.filter(modern).to_numpy().min()) - int(wall.filter(~modern).to_numpy().max())
    return (modern != (modern.sum() >= len(modern) / 2)) & (gap > 2 * 366 * DAY)


def _could_be_clock(digits: pl.Series) -> bool:
    """Whether whole numbers all spell a time of day as hhmmss."""
    return bool(((digits < 240_000) & (digits % 100 < 60) & (digits // 100 % 100 < 60)).all())


@dataclass
class TimeReader:
    """Reads the time columns of a loaded table."""

    table: Table
    frame: pl.DataFrame
    options: ReadOptions
    unit: TimeUnit | None

    def read(self, columns: list[str], named_date: dt.date | None) -> LocalTimes:
        """Read one column, a date and a time of day, or a date, hour, minute and second."""
        if len(columns) == 1:
            readings = self._column(columns[0], beside_date=False)
        elif len(columns) == 2:
            readings = self._column(columns[1], beside_date=True)
            # Spreadsheets and pandas put a time of day on a dummy date around 1900.
            if (readings.wall < midnight(dt.date(1900, 1, 2))).all():
                readings = LocalTimes(readings.wall % DAY, dated=False)
        else:
            parts = zip(columns[1:], (HOUR, MINUTE, SECOND), (24, 60, 61), strict=False)
            first, *others = (self._clock_part(*part) for part in parts)
            readings = LocalTimes(sum(others, first), dated=False)
        if readings.dated:
            return readings
        if len(columns) > 1:
            days = self._column(columns[0], beside_date=False, is_date=True)
            self.table.refuse(
                self.frame, pl.Series([not days.dated]), columns[0], f"is no date; {_REMEDY}"
            )
            readings.wall = readings.wall + days.wall // DAY * DAY
        else:
            readings.wall = self._across_midnight(readings.wall) + self._day(named_date)
        return readings

    def _is_named_date(self, key: str) -> bool:
        heading = self.table.headings[int(key) - 1] if self.table.headings else ""
        return "date" in heading.lower() or role_of(heading) == "date"

    def _clock_part(self, key: str, unit: int, limit: int) -> pl.Series:
        part = count_nanoseconds(self.frame[key], unit)
        bad = (part >= limit * unit).fill_null(True)
        self.table.refuse(self.frame, bad, key, f"is not part of a time of day; {_REMEDY}")
        return part

    def _day(self, named_date: dt.date | None) -> int:
        date = self.options.date or named_date
        if date is None:
            self.table.notes.append(
                f"No date is given, so 1970-01-01 stands in; set {option('date')}."
            )
            return 0
        origin = "as given" if self.options.date else "from the file's name"
        self.table.notes.append(f"The date is {date}, {origin}.")
        return midnight(date)

    def _across_midnight(self, wall: pl.Series) -> pl.Series:
        steps = wall.diff().fill_null(0)
        wraps = steps < -DAY * 3 // 4
        if not wraps.any() or (steps < 0).sum() != wraps.sum() or not (steps > 0).any():
            return wall
        self.table.notes.append("The clock passes midnight; later rows are put on the next day.")
        return wall + wraps.cum_sum().cast(pl.Int64) * DAY

    def _column(self, key: str, beside_date: bool, is_date: bool = False) -> LocalTimes:
        cells = self.frame[key]
        if isinstance(cells.dtype, pl.Datetime):
            inside = cells.dt.year().is_between(1700, 2200).fill_null(False)
            self.table.refuse(self.frame, ~inside, key, f"is not a time; {_REMEDY}")
            zone = cells.dtype.time_zone
            if is_date:
                cells = cells.dt.replace_time_zone(None)
            return LocalTimes(cells.dt.epoch("ns"), offset=0 if zone else None, zone=zone)
        if self._is_named_date(key) and _mostly(self.table.sample[key], _COMPACT_MONTH):
            cells = cells.cast(pl.String) + "01"
        elif (
            self.unit and not is_date and _mostly(self.table.sample[key], _NUMBER)
        ) or is_numeric_time(self.table.sample[key]):
            return self._counted(key, beside_date, is_date)
        cells, zone = _without_zone_name(cells.cast(pl.String))
        if _mostly(self.table.sample[key], r"^\d{8,}\.0$"):  # whole numbers, saved as floats
            cells = cells.str.strip_suffix(".0")
        elif _mostly(self.table.sample[key], f"(?i)^{YEAR_MONTH}$"):
            month = cells.str.strip_chars().str.replace(r"^(\w+)\W+(\d{4})$", "$2-$1")
            cells = month.str.replace(r"[Mm年](\d+)月?$", "-$1") + "-01"
        elif beside_date and _mostly(self.table.sample[key], r"^\d\d?\.\d\d\.\d\d$"):
            cells = cells.str.replace_all(".", ":", literal=True)
        stamps = parse_timestamps(cells, self.options.day_first)
        dated, offset = stamps["dated"], stamps["offset"]
        bad = stamps["wall"].is_null() | (dated != dated[0])
        self.table.refuse(self.frame, bad, key, f"is not a time like the others; {_REMEDY}")
        if offset.null_count() == len(offset):
            return LocalTimes(stamps["wall"], dated[0], zone=zone)
        self.table.refuse(self.frame, offset.is_null(), key, "lacks the others' UTC offset; add it")
        return LocalTimes(
            stamps["wall"], dated[0], offset[0] if offset.min() == offset.max() else offset, zone
        )

    def _counted(self, key: str, beside_date: bool, is_date: bool) -> LocalTimes:
        cells, notes = self.frame[key], self.table.notes
        if cells.dtype == pl.String:
            rounded = cells.str.contains(r"^\d[.,]\d{1,5}E\+\d\d$")
            if rounded.all():
                complaint = "has lost digits in a spreadsheet; export the times in full"
                self.table.refuse(self.frame, rounded, key, complaint)
        whole = _signed_nanoseconds(cells, 1)
        self.table.refuse(self.frame, whole.is_null(), key, f"is not a time; {_REMEDY}")
        stated = None if is_date else self.unit
        if stated is None and (mixed := mixed_units(whole)):
            words = " and ".join(_WORDS[unit] for unit in mixed)
            notes.append(f"Times are {words} since 1970, UTC: the unit changes within the file.")
            parts = (
                pl.when(rows).then(count_nanoseconds(cells, UNITS[u])) for u, rows in mixed.items()
            )
            return LocalTimes(pl.select(pl.coalesce(parts)).to_series(), offset=0)
        since_1970 = epoch_unit(whole, bool(re.search("(?i)epoch|unix", self.table.label(key))))
        unit = stated or since_1970 or self._find_unit(key, whole, beside_date, is_date)
        if unit in ("hhmmss", "hhmm"):
            # As in TAQ, three, six or nine more digits are a fraction of a second.
            width = int(
                cells.cast(pl.String).str.extract(r"(\d+)").str.len_bytes().to_numpy().max()
            )
            places = (width - 4) // 3 * 3 if unit == "hhmmss" and 8 <= width <= 15 else 0
            digits = count_nanoseconds(cells, SECOND // 10**places) * (100 if unit == "hhmm" else 1)
            hours, minutes = digits // (10_000 * SECOND), digits // (100 * SECOND) % 100
            seconds = digits % (100 * SECOND)
            bad = ((hours > 24) | (minutes > 59) | (seconds >= MINUTE)).fill_null(True)
            self.table.refuse(self.frame, bad, key, f"is not {unit}; set {option('time_unit')}")
            notes.append(f"Times of day are written as {unit}.")
            return LocalTimes(hours * HOUR + minutes * MINUTE + seconds, dated=False)
        wall = (count_nanoseconds if unit == "days" else _signed_nanoseconds)(cells, _UNITS[unit])
        complaint = (
            f"is not a time in {_WORDS.get(unit, unit)}; correct it, or set {option('time_unit')}"
        )
        self.table.refuse(self.frame, wall.is_null(), key, complaint)
        if unit == "days":
            notes.append("Times are a spreadsheet's day numbers.")
            wall = _rounded_days(cells, wall)
            dated = wall[0] > DAY
            self.table.refuse(self.frame, (wall > DAY) != dated, key, complaint)
            return LocalTimes(wall - _SPREADSHEET_1970 * DAY * dated, dated)
        modern = wall >= EPOCH_SECONDS[0] * SECOND
        old = not beside_date and (unit == since_1970 or (wall.abs() > 2 * DAY).all())
        epoch = bool(modern.any() or old)
        self.table.refuse(self.frame, _strays(wall, modern) if epoch else wall < 0, key, complaint)
        notes.append(
            f"Times are {_WORDS[unit]} {'since 1970, UTC' if epoch else 'after midnight'}."
        )
        return LocalTimes(wall, epoch, 0 if epoch else None)

    def _find_unit(self, key: str, whole: pl.Series, beside_date: bool, is_date: bool) -> TimeUnit:
        """The unit of numbers that are not epoch times."""
        typical, largest = whole[len(whole) // 2], whole.to_numpy().max()
        sample, everywhere = self.table.sample[key], pl.Series([True])
        named_date = is_date or self._is_named_date(key)
        if (named_date and _SPREADSHEET_DAYS[0] < typical < _SPREADSHEET_DAYS[1]) or (
            beside_date and largest <= 1
        ):
            return "days"
        choose = f"set {option('time_unit')}"
        if beside_date and _could_be_clock(whole):
            if largest > 86_400 or sample.str.contains(r"^0\d{5}$").any():
                return "hhmmss"
            self.table.refuse(self.frame, everywhere, key, f"may be hhmmss, hhmm or s; {choose}")
        if not beside_date and whole.is_between(36_526, 51_136).all() and self.options.date is None:
            doubt = "may be seconds after midnight (s) or a spreadsheet's date (days)"
            self.table.refuse(self.frame, everywhere, key, f"{doubt}; {choose}")
        fitting = [unit for unit in UNITS if int(largest) * _UNITS[unit] <= 2 * DAY]
        if named_date or not fitting:
            self.table.refuse(self.frame, everywhere, key, f"is in no usual unit of time; {choose}")
        for per_second in (1, 1000):
            digits = whole // per_second
            telling = largest // per_second > 86_400 or (digits // 100).n_unique() > 20
            if _could_be_clock(digits) and telling and digits.n_unique() > 1:
                doubt = f"may be the digits of a clock (hhmmss) or a count ({fitting[0]})"
                self.table.refuse(self.frame, everywhere, key, f"{doubt}; {choose}")
        if fitting[0] != "s" and not beside_date and "stamp" in self.table.label(key).lower():
            self.table.notes.append(
                f"{CAUTION}these were taken for times of day; if they count from 1970, {choose}."
            )
        return fitting[0]
