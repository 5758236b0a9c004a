"""Times: whole nanoseconds inside, always with a unit outside."""

import re
from decimal import Decimal
from functools import lru_cache

from orderlab.errors import InputError, unknown

SECOND = 10**9
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
LONGEST = 10**18  # 31 years, so that sums of a few times fit 64 bits

_UNITS = {
    spelling: size
    for size, spellings in {
        1: "ns",
        10**3: "us \N{MICRO SIGN}s \N{GREEK SMALL LETTER MU}s",
        10**6: "ms",
        SECOND: "s sec second seconds",
        MINUTE: "m min minute minutes",
        HOUR: "h hour hours",
        DAY: "d day days",
    }.items()
    for spelling in spellings.split()
}
_STEPS = ("step", "steps", "round", "rounds")
_WHOLE = re.compile(r"[0-9]{1,17}")
_TERM = re.compile(r"\s*((?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d{1,2})?)\s*([^\W\d_]+)\s*")
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def micros(count: float) -> int:
    """Microseconds as nanoseconds."""
    return round(count * 10**3)


def millis(count: float) -> int:
    """Milliseconds as nanoseconds."""
    return round(count * 10**6)


def seconds(count: float) -> int:
    """Seconds as nanoseconds."""
    return round(count * SECOND)


def minutes(count: float) -> int:
    """Minutes as nanoseconds."""
    return round(count * MINUTE)


def hours(count: float) -> int:
    """Hours as nanoseconds."""
    return round(count * HOUR)


def parse_duration(text: object, step: int = 0) -> int:
    """Read "250ms", "1h 30m" or, given the length of a step, "50 steps"."""
    return (_remembered_duration if isinstance(text, str) else _read_duration)(text, step)


def _read_duration(text: object, step: int) -> int:
    if text in (0, "0") and not isinstance(text, bool):
        return 0
    if isinstance(text, str) and text.endswith("ns") and _WHOLE.fullmatch(text[:-2]):
        return int(text[:-2])
    spelt = str(text).strip().lower().replace("_", "")
    if spelt.startswith("-"):
        raise InputError(f"a time cannot be negative, as {text!r} is")
    if not spelt or len(spelt) > 100 or _TERM.sub("", spelt):
        example = f"{spelt}s" if re.fullmatch(r"[\d.]+", spelt) else "1.5s"
        raise InputError(
            f'{text!r} is not a time with a unit; write it like "{example}" '
            "(units: ns, us, ms, s, m, h, d, steps)"
        )
    total = Decimal(0)
    for number, unit in _TERM.findall(spelt):
        if unit in _STEPS and not step:
            raise InputError(f'{text!r} counts steps, but there are none; set step = "100ms", say')
        if unit not in _STEPS and unit not in _UNITS:
            raise InputError(unknown("unit of time", unit, [*_UNITS, *_STEPS]))
        total += Decimal(number) * _UNITS.get(unit, step)
    if total > LONGEST:
        raise InputError(f"{text!r} is too long; the limit is 31 years")
    return round(total)


_remembered_duration = lru_cache(maxsize=16384)(_read_duration)  # a run may draw thousands


def is_clock_time(text: object) -> bool:
    return isinstance(text, str) and ":" in text


def parse_clock(text: object) -> int:
    """Read a time of day, "14:30" or "14:30:05.5", as nanoseconds after midnight."""
    match = _CLOCK.fullmatch(str(text).strip())
    if not match or int(match[1]) > 23:
        raise InputError(f'{text!r} is not a time of day; write it like "14:30" or "14:30:05"')
    return int(match[1]) * HOUR + int(match[2]) * MINUTE + round(Decimal(match[3] or 0) * SECOND)


def format_duration(time: int) -> str:
    """Write a time exactly, so that `parse_duration` reads it back."""
    if time >= MINUTE:
        whole = f"{time // HOUR}h" if time >= HOUR else f"{time // MINUTE}m"
        rest = time % (HOUR if time >= HOUR else MINUTE)
        return f"{whole} {format_duration(rest)}" if rest else whole
    for unit, size in (("s", SECOND), ("ms", 10**6), ("us", 10**3)):
        if time >= size:
            return f"{(Decimal(time) / size).normalize():f}{unit}"
    return f"{time}ns" if time else "0s"


def format_clock(time: int) -> str:
    """Write nanoseconds after midnight as HH:MM:SS."""
    return f"{time // HOUR % 24:02}:{time // MINUTE % 60:02}:{time // SECOND % 60:02}"
