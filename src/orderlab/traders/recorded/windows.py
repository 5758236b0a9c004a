"""Stretches of a record as scenarios. They are its sample, as seeds are a model's."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self

import polars as pl

from orderlab.data.orders.options import OrderOptions
from orderlab.data.orders.reader import open_record
from orderlab.data.orders.record import OrderRecord
from orderlab.errors import InputError
from orderlab.units import (
    DAY,
    SECOND,
    format_clock,
    format_duration,
    is_clock_time,
    parse_clock,
    parse_duration,
)

_LEAST_DAYS = 6  # for whole days to be the sample unasked


def record_scenario(
    file: str | os.PathLike[str],
    options: OrderOptions | None = None,
    start: int | None = None,
    end: int | None = None,
    queue: Literal["cautious", "hopeful"] = "cautious",
) -> dict[str, object]:
    """A scenario in which the group "record" plays a file at the venue "main".

    `start` and `end` are times like `OrderRecord.first` and `last`; by default all of it is played.
    """
    options = options or OrderOptions()
    record = open_record(file, options)
    start = record.first // SECOND * SECOND if start is None else start
    end = record.last + 1 if end is None else min(end, record.last + 1)
    if not record.midnight <= start < end:
        raise InputError(
            f"{file} runs from {record.clock(record.first)} to {record.clock(record.last)}; "
            "choose a window within that"
        )
    day, time = divmod(start - record.midnight, DAY)
    reading = options.model_dump(mode="json", exclude_none=True)
    for name in {"columns", "actions"} & set(reading):
        reading[name] = dict(reading[name])
    trader = {"kind": "replay", "file": os.fspath(file), "day": day, "queue": queue}
    trader |= {f"{name}_file": reading.pop(name) for name in ("book", "trades") if name in reading}
    return {
        "start": format_clock(time) + (f".{time % SECOND:09}" if time % SECOND else ""),
        "duration": f"{end - start}ns",
        "venues": {"main": {"tick": record.tick}},
        "traders": {"record": trader | {"reading": reading}},
    }


@dataclass(frozen=True)
class Windows:
    """Stretches of one `length` that do not overlap, in order of time.

    `starts` count from the record's first `midnight`, and the last `held_back` are kept apart.
    """

    length: int
    starts: tuple[int, ...]
    midnight: int
    held_back: int

    @classmethod
    def of(
        cls,
        record: OrderRecord,
        count: int,
        length: int | str | None = None,
        start: int | str | None = None,
        end: int | str | None = None,
        hold_back: float = 0.0,
    ) -> Self:
        """Tile each day's trading from `start` to `end`: by `length`, or else in about `count`."""
        if isinstance(hold_back, bool) or not (
            isinstance(hold_back, int | float) and 0 <= hold_back < 1
        ):
            raise InputError(f"hold_back is {hold_back!r}; give a share from 0 to below 1")
        days = [
            (_within(start, first, first), _within(end, first, last), first, last)
            for first, last in _trading_hours(record)
        ]
        hours = [(max(a, first), min(b, last)) for a, b, first, last in days]
        hours = [(a, b) for a, b in hours if b > a]
        lengths = sorted(b - a for a, b in hours) or [0]
        if length == "day" or (length is None and len(hours) >= _LEAST_DAYS):
            # A half day is left out, or it would shorten all the others.
            size = min(each for each in lengths if each >= 0.9 * lengths[len(lengths) // 2])
        elif length is None:
            size = lengths[-1] // -(-count // max(len(hours), 1)) // SECOND * SECOND
        else:
            size = length if type(length) is int else parse_duration(length)
            if size < SECOND or size % SECOND:
                raise InputError(f'window is {length!r}; give whole seconds, as "5m", or "day"')
        starts = [at for a, b in hours if size for at in range(a, b - size + 1, size)]
        held = round(hold_back * len(starts))
        if len(starts) - held < 2 or (hold_back and held < 2):
            need = "2 before those held back, and 2 of those" if hold_back else "at least 2"
            raise InputError(
                f"the record runs from {record.clock(record.first)} to "
                f"{record.clock(record.last)}, which gives {len(starts)} windows of "
                f"{format_duration(size)} here, and an interval takes {need}; choose a shorter "
                "window, an earlier start or a later end"
            )
        return cls(size, tuple(starts), record.midnight, held)

    def numbers(self, held_back: bool) -> range:
        split = len(self.starts) - self.held_back
        return range(split, len(self.starts)) if held_back else range(split)

    def params(self, number: int) -> dict[str, object]:
        """What moves the scenario of `windowed` to one window."""
        day, time = divmod(self.starts[number], DAY)
        return {"start": format_clock(time), "traders.record.day": day}


def windowed(
    file: str | os.PathLike[str],
    reading: Mapping[str, object] | None,
    count: int,
    length: int | str | None,
    start: int | str | None,
    end: int | str | None,
    hold_back: float,
) -> tuple[dict[str, object], Windows]:
    """A record's windows, and the scenario of the first, with cash in the file's own units."""
    if not isinstance(reading, Mapping | None):
        raise InputError(f"reading should be a dict of read_orders' arguments, not {reading!r}")
    options = OrderOptions(**(reading or {}))
    record = open_record(file, options)
    try:
        windows = Windows.of(record, count, length, start, end, hold_back)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    scenario = record_scenario(file, options, record.midnight + windows.starts[0])
    venues = {"main": {"tick": record.tick, "multiplier": record.lot}}
    return scenario | {"duration": f"{windows.length}ns", "venues": venues}, windows


def _trading_hours(record: OrderRecord) -> list[tuple[int, int]]:
    """Each day's whole seconds from its first trade to its last, or else from its events."""
    time = pl.col("time").dt.epoch("ns") - record.midnight
    extremes = time.min().alias("first"), time.max().alias("last")
    days = pl.concat(
        batch.filter(~pl.col("snapshot"))
        .group_by(day=time // DAY, traded=pl.col("kind") == "trade")
        .agg(*extremes)
        for batch in record.batches()
    )
    days = days.filter(pl.col("traded") | ~pl.col("traded").any(), pl.col("day") >= 0)
    hours = days.group_by("day").agg(pl.min("first"), pl.max("last")).sort("day")
    return [(-(-a // SECOND) * SECOND, b // SECOND * SECOND) for _, a, b in hours.iter_rows()]


def _within(given: int | str | None, opening: int, default: int) -> int:
    """A time of day, or a time after the day's opening."""
    if given is None:
        return default
    if is_clock_time(given):
        return opening // DAY * DAY + parse_clock(given) // SECOND * SECOND
    return opening + (given if type(given) is int else parse_duration(given)) // SECOND * SECOND
