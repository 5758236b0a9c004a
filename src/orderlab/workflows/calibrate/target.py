"""The series that a model is fitted to: one session of evenly spaced prices."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl

from orderlab.data.options import ReadOptions
from orderlab.data.prices.reader import load_prices
from orderlab.errors import InputError
from orderlab.fingerprints import file_digest
from orderlab.results import folder as folders
from orderlab.runs.run import Run
from orderlab.stats.resampling import replace_bad_prints, resample
from orderlab.stats.series import Floats, Integers
from orderlab.units import DAY, format_clock, format_duration
from orderlab.workflows.calibrate import trading_day

Series = str | os.PathLike[str] | pl.DataFrame | Run

SMOOTHED, OWN = "smoothed", "scenario"
FEWEST_PRICES, MOST_PRICES = 200, 1_000_000


@dataclass(frozen=True, eq=False)
class Target:
    """`start` is a time of day. `values` is the true fundamental at each price, if it is known.

    `knobs` are those of the run that made a simulated series.
    """

    name: str
    prices: Floats
    interval: int
    start: int | None = None
    zone: str | None = None
    tick: float | None = None
    values: Floats | None = None
    knobs: Mapping[str, object] = field(default_factory=dict)
    inputs: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def duration(self) -> int:
        return self.prices.size * self.interval

    def first(self, duration: int) -> Self:
        count = -(-duration // self.interval)
        if count >= self.prices.size:
            return self
        _require_enough(count, self.interval)
        return replace(
            self,
            prices=self.prices[:count],
            values=None if self.values is None else self.values[:count],
            notes=(*self.notes, f"Only the first {format_duration(duration)} of it is used."),
        )


@dataclass(frozen=True)
class Sampling:
    """What the user said about turning a source into a target."""

    reading: ReadOptions = field(default_factory=ReadOptions)
    hours: object = None
    interval: int | None = None
    fundamental: Series | None = None


@dataclass(frozen=True)
class _Source:
    """Rows of `time` and `price`. A simulated one counts time from `start`, a time of day."""

    frame: pl.DataFrame
    name: str
    zone: str | None = None
    is_simulated: bool = False
    start: int | None = None
    tick: float | None = None
    knobs: Mapping[str, object] = field(default_factory=dict)
    inputs: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def load_target(series: Series, sampling: Sampling) -> Target:
    """Take a price file, a frame of `time` and `price`, or a run, its folder or its quotes."""
    source = _open(series, sampling.reading)
    try:
        return _sampled(source, series, sampling)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None


def _sampled(source: _Source, series: Series, sampling: Sampling) -> Target:
    frame = source.frame
    if not source.is_simulated:
        frame = trading_day.one_day(frame, sampling.reading.date)
    hours = sampling.hours or ("all" if source.is_simulated else None)
    frame, remarks = trading_day.trading_hours(frame, source.zone, hours)
    times = trading_day.steady_clock(frame["time"], frame["time"])
    prices = frame["price"].to_numpy()
    if (prices <= 0).any():
        raise InputError("it has prices of zero or less, which have no returns; leave them out")
    if source.is_simulated and times.size > 1:
        interval = sampling.interval or int(times[1] - times[0])
    else:
        interval = sampling.interval or trading_day.natural_interval(times)
    if (times[-1] - times[0]) // interval > MOST_PRICES:
        raise InputError(f"that is over {MOST_PRICES:,} prices; give a longer --interval")
    sessions = resample(times, prices, interval=interval)
    session = max(sessions, key=lambda each: each.prices.size)
    _require_enough(session.prices.size, interval)
    if len(sessions) > 1:
        remarks.append(f"Long silences split it in {len(sessions)}, and the longest part is used.")
    cleaned, replaced = (
        (session.prices, 0) if source.is_simulated else replace_bad_prints(session.prices)
    )
    day = f"{frame['time'][0]:%Y-%m-%d}"
    name = f"{source.name} ({day})" if sampling.reading.date else source.name
    has_clock = not source.is_simulated or source.start is not None
    end = session.start + cleaned.size * interval
    summary = (
        f"From {name} come {cleaned.size:,} prices, {format_duration(interval)} apart"
        + (f", from {format_clock(session.start)} to {format_clock(end)}" if has_clock else "")
        + (". It is simulated." if source.is_simulated else f"; bad prints replaced: {replaced}.")
    )
    quoted = frame["bid"].drop_nulls().to_numpy() if "bid" in frame else prices
    values, inputs = _true_values(source, series, sampling, session.times, frame["time"])
    return Target(
        name,
        cleaned,
        interval,
        session.start % DAY if has_clock else None,
        source.zone,
        source.tick or trading_day.tick_of(quoted if quoted.size else prices),
        values,
        source.knobs,
        {**source.inputs, **inputs},
        (" ".join([summary, *remarks, *source.notes]),),
    )


def _require_enough(count: int, interval: int) -> None:
    if count < FEWEST_PRICES:
        raise InputError(
            f"the series has {count:,} prices {format_duration(interval)} apart, and its moments "
            f"need {FEWEST_PRICES}; give a longer one, or finer prices and a shorter --interval"
        )


def _true_values(
    source: _Source, series: Series, sampling: Sampling, times: Integers, stamps: pl.Series
) -> tuple[Floats | None, Mapping[str, str]]:
    given, reading = sampling.fundamental, sampling.reading
    if given is None and not source.is_simulated:
        return None, {}
    if isinstance(given, str) and given in (SMOOTHED, OWN):
        return None, {}
    if given is None:
        known = source
    elif isinstance(given, str) and not Path(given).expanduser().exists():
        if not isinstance(series, str | os.PathLike) or source.is_simulated:
            raise InputError(f'--fundamental is "{SMOOTHED}", "{OWN}" or a file, not {given!r}')
        try:
            known = _open(series, reading.model_copy(update={"price_column": given}))
        except InputError as error:
            raise InputError(
                f'--fundamental {given!r} is not "{SMOOTHED}", "{OWN}", a file or a column: {error}'
            ) from None
    else:
        known = _open(given, ReadOptions(timezone=reading.timezone, date=reading.date))
    column = known.frame.get_column("fundamental" if known.is_simulated else "price", default=None)
    if column is None or column.null_count():
        if given is None:
            return None, {}
        raise InputError(f"{known.name} has no fundamental; give a file of its values")
    if all(getattr(each.dtype, "time_zone", None) for each in (known.frame["time"], stamps)):
        at = trading_day.steady_clock(known.frame["time"], stamps)
    else:
        at = trading_day.wall_clock(known.frame["time"], known.zone, source.zone)
    if known.is_simulated != source.is_simulated:  # a run has no date
        at = at + (times[0] // DAY - at[0] // DAY) * DAY
    if np.mean((at[0] <= times) & (times <= at[-1])) < 0.9:
        raise InputError(f"the fundamental in {known.name} misses its times; give the same day")
    return np.interp(times - times[0], at - times[0], column.to_numpy()), known.inputs


def _open(series: Series, reading: ReadOptions) -> _Source:
    if isinstance(series, Run):
        return _of_run(series)
    if isinstance(series, pl.DataFrame):
        return _of_frame(series, "the price table", reading.timezone)
    if not isinstance(series, str | os.PathLike):
        raise InputError("prices should be a file's path, a frame from read_prices, or a run")
    path = Path(series).expanduser()
    if os.path.isfile(path / folders.MANIFEST):
        manifest = folders.read_manifest(path)
        if manifest["kind"] != Run.kind:
            raise InputError(f"{path} holds a {manifest['kind']}; give the folder of one run")
        return _of_run(Run(manifest, folders.read_tables(path, manifest)))
    loaded = load_prices(series, reading)
    inputs = {str(path.absolute()): file_digest(path)}
    return _Source(loaded.zoned(), path.name, loaded.market_zone, inputs=inputs, notes=loaded.notes)


def _of_run(run: Run) -> _Source:
    manifest = run.manifest
    name = f"a run of {manifest['name']} (seed {run.seed})"
    venue, tick = next(iter(manifest["ticks"].items()))
    source = _of_frame(run.quotes.filter(venue=venue), name, None, manifest["start"])
    return replace(source, tick=tick, knobs=manifest["scenario"].get("params", {}))


def _of_frame(
    frame: pl.DataFrame, name: str, zone: str | None, start: int | None = None
) -> _Source:
    time = frame.schema.get("time", pl.Null())
    price = next((column for column in ("price", "mid") if column in frame), None)
    is_timed = time.is_integer() or isinstance(time, pl.Datetime)
    if not is_timed or price is None or not frame[price].dtype.is_numeric():
        raise InputError(f"{name} needs the columns time and price, as read_prices gives them")
    frame = frame.with_columns(price=pl.col(price).cast(pl.Float64).fill_nan(None))
    frame = frame.drop_nulls(["time", "price"]).sort("time", maintain_order=True)
    if frame.is_empty():
        raise InputError(f"{name} has no prices; give a series that has some")
    if not time.is_integer():
        return _Source(frame, name, getattr(time, "time_zone", None) or zone)
    clock = (pl.col("time").cast(pl.Int64) + (start or 0)).cast(pl.Datetime("ns"))
    rows = frame.unique("time", keep="last", maintain_order=True).with_columns(clock)
    return _Source(rows, name, is_simulated="mid" in frame, start=start)
