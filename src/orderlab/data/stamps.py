"""Dates and times written as text."""

import datetime as dt
import re

import polars as pl

from orderlab.data.names import MONTH_NAME, MONTH_START, MONTHS
from orderlab.data.options import option
from orderlab.errors import InputError
from orderlab.units import DAY, HOUR, MINUTE, SECOND

_ROWS_AT_ONCE = 250_000  # bounds the memory that the parts of times take

# Only abbreviations with one meaning: CST, IST and BST each have several.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cdt": -5, "pst": -8, "pdt": -7}
_ZONES |= {"cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?:(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)|"
    rf"(?P<a>\d{{1,4}}|{MONTH_NAME})(?P<gap>[-/., 年년]+)"
    rf"(?P<b>\d\d?|{MONTH_NAME})(?:st|nd|rd|th)?"
    r"[-/., 月월]+(?P<c>\d{4}|\d\d?)[.日일]?)"
)
_CLOCK = (
    r"(?:(?P<h>\d\d?)[:.h](?P<min>\d\d)(?:[:.](?P<s>\d\d)(?:[.,:](?P<f>\d+))?)?|"
    r"(?P<h2>\d\d)(?P<min2>\d\d)(?:(?P<s2>\d\d)[ .,]?(?P<f2>\d+)?)?)\s*(?:(?P<half>[ap])\.?m\.?)?"
)
_OFFSET = (
    rf"(?P<zone>{'|'.join(_ZONES)})?\s*(?:(?P<sign>[-+])(?P<oh>\d\d?):?(?P<om>\d\d)?)?(?: utc)?"
)
_STAMP = rf"^(?:{_DATE})?(?:[-td_,\s]*{_CLOCK}\s*{_OFFSET})?$"


def date_in(text: str) -> dt.date | None:
    """The first date, year first, in a file's name."""
    for found in re.finditer(r"(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)(?!\d)", text):
        try:
            return dt.date(int(found[1]), int(found[3]), int(found[4]))
        except ValueError:
            continue
    return None


def midnight(date: dt.date) -> int:
    """The start of a day in nanoseconds since 1970."""
    if not 1700 <= date.year <= 2200:
        raise InputError(f"the date {date} is not in the years 1700 to 2200; set {option('date')}")
    return (date - dt.date(1970, 1, 1)).days * DAY


def parse_timestamps(texts: pl.Series, day_first: bool | None) -> pl.DataFrame:
    """Nanoseconds on the wall clock (`wall`, null if unreadable), `dated` and the UTC `offset`."""
    quick = _by_minute(texts, day_first)
    if quick is not None:
        return quick
    if day_first is None:
        dates = texts.str.extract(rf"(?i)^\W*({_DATE})").unique(maintain_order=True)
        day_first = _find_day_first(_parts(dates))
    step = _ROWS_AT_ONCE
    return pl.concat(
        _parse(_parts(texts[at : at + step]), day_first) for at in range(0, len(texts), step)
    )


def _by_minute(texts: pl.Series, day_first: bool | None) -> pl.DataFrame | None:
    """Parse each minute once and add the seconds, if they stand at the same place in every row."""
    shape = re.fullmatch(r"(.*?\d:\d\d:)\d\d(?:\.\d+)?(Z|[-+]\d\d:?\d\d)?", texts[0] or "")
    if shape is None:
        return None
    text, suffix = pl.col("text"), shape[2] or ""
    seconds = text.str.slice(len(shape[1]))
    if suffix:
        seconds = pl.when(text.str.ends_with(suffix)).then(seconds.str.strip_suffix(suffix))
    minutes, fractions = [], []
    for piece in texts.alias("text").to_frame().iter_slices(_ROWS_AT_ONCE):
        split = piece.select(
            minute=text.str.head(len(shape[1])), seconds=seconds.cast(pl.Float64, strict=False)
        )
        if not split["seconds"].is_between(0, 60, closed="left").fill_null(False).all():
            return None
        minutes.append(split["minute"].rechunk().rle().struct.unnest())
        fractions.append((split["seconds"] * SECOND + 0.5).cast(pl.Int64))
    runs, within = pl.concat(minutes), pl.concat(fractions)
    if not runs["value"].str.ends_with(":").all():
        return None
    parts = _parts(runs["value"] + f"00{suffix}")
    starts = _parse(parts, _find_day_first(parts) if day_first is None else day_first)
    if starts["wall"].has_nulls() or starts["dated"].n_unique() > 1:
        return None
    wall = pl.Series("wall", starts["wall"].to_numpy().repeat(runs["len"].to_numpy()))
    dated, offset = pl.lit(starts["dated"][0]), pl.lit(starts["offset"][0], pl.Int64)
    return (wall + within).to_frame().with_columns(dated=dated, offset=offset)


def _parts(texts: pl.Series) -> pl.DataFrame:
    tidy = texts.str.to_lowercase().str.strip_chars(" \t'\"=\u00a0").str.replace_all(r"\s+", " ")
    return tidy.str.extract_groups(_STAMP).struct.unnest()


def _number(*names: str) -> pl.Expr:
    return pl.coalesce(names).cast(pl.Int64, strict=False)


def _find_day_first(parts: pl.DataFrame) -> bool:
    """Whether the day comes first, which a number over 12 anywhere in the file settles."""
    open_ = parts.filter((pl.col("a").str.len_bytes() <= 2) & _number("b").is_not_null())
    changes = {name: int((open_[name] != open_[name].shift()).sum()) for name in "abc"}
    if (open_["c"].str.len_bytes() <= 2).all() and changes["c"] > changes["a"] + changes["b"]:
        raise InputError(
            f"the date {_first_date(open_)!r} may have the year first; write years with four "
            "digits, or if the year is last give --day-first or --month-first (day_first=)"
        )
    days, months = ((open_.select(_number(name)).to_series() > 12).sum() for name in "ab")
    differing = open_.filter(_number("a") != _number("b"))
    if days or months or differing.is_empty():
        return days >= months
    raise InputError(
        f"the date {_first_date(differing)!r} may have the day or the month first; "
        "choose with --day-first or --month-first (day_first=True or False)"
    )


def _first_date(parts: pl.DataFrame) -> str:
    row = parts.row(0, named=True)
    return str(row["gap"].join(row[name] for name in "abc"))


def _parse(parts: pl.DataFrame, day_first: bool) -> pl.DataFrame:
    named_a, named_b = (
        pl.col(name)
        .str.extract(f"^({MONTH_START})")
        .replace_strict(MONTHS, default=None, return_dtype=pl.Int64)
        for name in "ab"
    )
    a, b, c = pl.coalesce(named_a, _number("a")), pl.coalesce(named_b, _number("b")), _number("c")
    year_first = named_a.is_null() & (pl.col("a").str.len_bytes() == 4)
    day_leads = named_b.is_not_null() | (named_a.is_null() & day_first)
    full_year = pl.when(c >= 100).then(c).when(c >= 69).then(c + 1900).otherwise(c + 2000)
    year = pl.coalesce(_number("y"), pl.when(year_first).then(a).otherwise(full_year))
    month = pl.coalesce(_number("m"), pl.when(year_first | day_leads).then(b).otherwise(a))
    day = pl.coalesce(
        _number("d"), pl.when(year_first).then(c).when(day_leads).then(a).otherwise(b)
    )
    date = pl.format("{}-{}-{}", year, month, day).str.to_date("%Y-%m-%d", strict=False)
    days = pl.when(year.is_between(1700, 2200)).then(date.cast(pl.Int64))

    written, half = _number("h", "h2"), pl.col("half")
    hour = pl.when(half.is_null()).then(written).otherwise(written % 12 + 12 * (half == "p"))
    minute, second = _number("min", "min2"), _number("s", "s2").fill_null(0)
    fraction = pl.coalesce("f", "f2").str.head(9).str.pad_end(9, "0").cast(pl.Int64, strict=False)
    clock = hour * HOUR + minute * MINUTE + second * SECOND + fraction.fill_null(0)
    valid = (minute < 60) & (second <= 60) & ((written < 24) | (clock == DAY))
    dated = pl.coalesce("y", "a").is_not_null()
    wall = pl.when(dated).then(days * DAY).otherwise(0) + (
        pl.when(valid).then(clock).when(written.is_null() & dated).then(0)
    )
    shift = _number("oh") * HOUR + _number("om").fill_null(0) * MINUTE
    wall = pl.when(shift.fill_null(0) <= 14 * HOUR).then(wall)
    offset = pl.coalesce(
        pl.when(pl.col("sign") == "-").then(-shift).otherwise(shift),
        pl.col("zone").replace_strict(_ZONES, default=None, return_dtype=pl.Int64) * HOUR,
    )
    return parts.lazy().select(wall=wall, dated=dated, offset=offset).collect()
