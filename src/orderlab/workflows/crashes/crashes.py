"""Flash crashes and flare-ups, large and mini, in a price file or a run."""

import math
import os
from typing import Any

import numpy as np
import polars as pl

from orderlab.data.options import ReadOptions, option
from orderlab.errors import InputError
from orderlab.results.calls import repeatable
from orderlab.results.folder import require_free
from orderlab.results.report.page import Block, Figure, Table, Tiles
from orderlab.results.result import Result
from orderlab.stats.crashes import (
    FlashEvent,
    Move,
    flash_events,
    largest_fall,
    largest_rise,
    mini_events,
    minute_sigma,
)
from orderlab.stats.crashes.bars import BarClock
from orderlab.stats.resampling import bars_in, format_interval, resample, session_returns
from orderlab.stats.series import require_positive
from orderlab.undefined import Undefined
from orderlab.units import DAY, SECOND, parse_duration
from orderlab.workflows import sources
from orderlab.workflows.sources import PriceSource, SourceLike

_TIMES = ("start", "extreme_time")
_MOVE = dict.fromkeys(_TIMES, pl.Int64) | dict.fromkeys(
    ("size", "start_price", "extreme_price", "duration"), pl.Float64
)
_MOST_MARKED = 50


class Crashes(Result):
    """Events, largest first. Sizes are signed fractions; durations and recoveries are seconds."""

    kind = "crashes"

    @property
    def events(self) -> pl.DataFrame:
        """Moves past the threshold. `recovery` is null if the price did not come back."""
        return self.tables["events"]

    @property
    def mini_events(self) -> pl.DataFrame:
        """Peaks and troughs that stand out of their ten minutes."""
        return self.tables["mini_events"]

    @property
    def largest(self) -> pl.DataFrame:
        """The largest fall and the largest rise within the window, however small."""
        return self.tables["largest"]

    def _written(self, events: pl.DataFrame) -> pl.DataFrame:
        pattern = "%F %T%.3f" if self.manifest["dated"] else "%T%.3f"
        percent = pl.selectors.by_name("size", "recovered_share", require_all=False)
        seconds = pl.selectors.by_name("duration", "recovery", require_all=False)
        daily = events.height and (events["duration"] >= DAY / SECOND / 2).all()
        length, unit = (DAY / SECOND, " d") if daily else (1, " s")
        return events.with_columns(
            pl.col(_TIMES).dt.to_string(pattern).str.strip_suffix(".000"),
            (percent.as_expr() * 100).round_sig_figs(3).cast(pl.String) + "%",
            pl.col("^.*_price$").round_sig_figs(7).cast(pl.String).str.strip_suffix(".0"),
            (seconds.as_expr() / length).round(1).cast(pl.String).str.strip_suffix(".0") + unit,
        ).rename(lambda name: name.replace("_", " "))

    def blocks(self) -> list[Block]:
        from orderlab.results.charts.events import marked_prices

        dated, close_up = self.manifest["dated"], self.tables["close_up"]
        fall, rise = self.largest["size"]
        tiles = {
            "crashes": f"{(self.events['size'] < 0).sum():,}",
            "flare-ups": f"{(self.events['size'] > 0).sum():,}",
            "mini events": "undefined" if self.undefined else f"{self.mini_events.height:,}",
            "largest fall": f"{fall:+.2%}",
            "largest rise": f"{rise:+.2%}",
        }
        marked = self.events if self.events.height else self.mini_events
        chart = marked_prices(self.tables["prices"], marked.head(_MOST_MARKED), dated)
        which = "events" if self.events.height else "mini events"
        title = f"The price and its largest {which}" if len(marked) else "Price"
        blocks: list[Block] = [Tiles(tiles), Figure("prices", chart, title)]
        if close_up.height:
            chart = marked_prices(close_up, self.events.head(1), dated)
            blocks.append(Figure("largest", chart, "The largest event"))
        return [
            *blocks,
            Table(self._written(self.events), "Crashes and flare-ups"),
            Table(self._written(self.largest), "The largest fall and rise within the window"),
            Table(self._written(self.mini_events), "Mini crashes and flare-ups"),
        ]

    @property
    def undefined(self) -> dict[str, str]:
        """Why there is no list of `mini_events`, if there is none."""
        return dict(self.manifest["undefined"])

    def brief(self) -> list[pl.DataFrame]:
        return [self._written(self.events.head(20)), self._written(self.mini_events.head(5))]

    def to_json(self) -> dict[str, object]:
        def rows(name: str) -> list[dict[str, object]]:
            zoned = self.manifest["timezone"] is not None
            times = pl.col(_TIMES).dt.to_string("%FT%T%.f" + "%:z" * zoned)
            return self.tables[name].with_columns(times).to_dicts()

        found = {name: rows(name) for name in ("events", "mini_events", "largest")}
        return super().to_json() | found | self._entries("timezone", "undefined")


@repeatable(Crashes.kind, files=["source"])
def crashes(
    source: SourceLike,
    *,
    threshold: float = 0.02,
    window: str = "15m",
    recovery_window: str = "1h",
    sigmas: float = 4.0,
    hours: str | None = None,
    venue: str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    **reading: Any,
) -> Crashes:
    """Find the moves of `threshold` or more within `window`, and the mini events of `sigmas`.

    `source` is a price file, a run or its folder, or a frame from `read_prices`, whose arguments
    are taken here too. `hours`, such as "09:30-16:00", keeps part of each day.
    """
    if out is not None:
        require_free(out, overwrite)
    span, recovery = parse_duration(window), parse_duration(recovery_window)
    require_positive(sigmas=sigmas)
    options = ReadOptions(**reading)
    seen = sources.observe(source, options, venue).within(hours)
    sources.refuse_unused([seen], options, venue)
    if seen.long_bar and not bars_in(recovery, seen.long_bar):
        recovery = 4 * max(span, seen.long_bar)  # as the defaults are to each other
    found, largest = _moves(seen, threshold, span, recovery)
    rows = [
        (*_row(event), _seconds(event.recovery), _number(event.recovered_share)) for event in found
    ]
    minis, sigma = _minis(seen, sigmas)
    margin = max(2 * span, 10 * (seen.long_bar or 0))
    around = (found[0].start - margin, found[0].extreme_time + margin) if found else (0, -1)
    tables = {
        "events": _events(seen, rows, "recovery", "recovered_share"),
        "mini_events": _events(seen, minis, "recovery", "sigmas"),
        "largest": _events(seen, [_row(move) for move in largest]),
        "prices": seen.thinned().with_columns(seen.dated(pl.col("time"))),
        "close_up": seen.thinned(*around).with_columns(seen.dated(pl.col("time"))),
    }
    if isinstance(sigma, Undefined):
        about_minis = f"Mini events cannot be found: {sigma.reason}."
    else:
        about_minis = (
            f"Mini events stand out of their ten minutes by {sigmas:g} sigma or more "
            f"({len(minis):,} found). Sigma, the sd of one-minute returns, is {sigma * 1e4:.3g} bp."
        )
    rule = f"of {100 * threshold:g}% or more within {format_interval(span)}"
    result = Crashes.new(
        tables,
        title=f"Crashes in {seen.name}",
        headline=_headline(seen, tables["events"], largest, rule),
        notes=list(
            filter(None, [" ".join(seen.notes), _about_bars(seen, span, recovery), about_minis])
        ),
        inputs=seen.inputs,
        changes={"threshold": threshold, "window": window, "recovery_window": recovery_window}
        | sources.settings(options, sigmas=sigmas, hours=hours, venue=venue),
        timezone=seen.zone,
        dated=not seen.is_run,
        undefined={"mini_events": sigma.reason} if isinstance(sigma, Undefined) else {},
    )
    return sources.save_if_asked(result, out, overwrite)


def _moves(
    seen: PriceSource, threshold: float, window: int, recovery: int
) -> tuple[list[FlashEvent], list[Move]]:
    """The events, and the largest fall and rise."""
    require_positive(window=window, recovery_window=recovery)
    times, clock = seen.times, None
    if seen.long_bar:
        clock = BarClock(times, seen.long_bar)
        times, window, recovery = clock.times, clock.span(window), clock.span(recovery)
    elif window == seen.spacing:  # a window leaves out its left end, where the last bar closed
        window += 1
    found = flash_events(
        times, seen.prices, threshold=threshold, window=window, recovery_window=recovery
    )
    if isinstance(found, Undefined):
        remedy = f"give finer prices or a longer {option('window')}"
        if seen.spacing > SECOND:
            remedy += f", of {format_interval(seen.spacing)} or more"
        remedy = remedy if (seen.prices > 0).all() else "remove such rows"
        raise InputError(f"{seen.name}: {found.reason}; {remedy}")
    moves = [find(times, seen.prices, window) for find in (largest_fall, largest_rise)]
    largest = [move for move in moves if isinstance(move, Move)]
    if clock is None:
        return found, largest
    return [clock.in_real_time(e) for e in found], [clock.in_real_time(m) for m in largest]


def _about_bars(seen: PriceSource, window: int, recovery: int) -> str:
    if not (bar := seen.long_bar):
        return ""
    return (
        f"Windows count bars of {format_interval(bar)}, across weekends and holidays: "
        f"{bars_in(window, bar):,} for a move, and {bars_in(recovery, bar):,} for its recovery."
    )


def _row(move: Move) -> tuple[float | None, ...]:
    prices = move.start_price, move.extreme_price
    return move.start, move.extreme_time, move.size, *prices, move.duration / SECOND


def _number(value: float | Undefined) -> float | None:
    return None if isinstance(value, Undefined) else value


def _seconds(time: int | Undefined) -> float | None:
    return None if isinstance(time, Undefined) else time / SECOND


def _events(seen: PriceSource, rows: list[tuple[float | None, ...]], *more: str) -> pl.DataFrame:
    frame = pl.DataFrame(rows, _MOVE | dict.fromkeys(more, pl.Float64), orient="row")
    return frame.with_columns(seen.dated(pl.col(_TIMES)))


def _minis(
    seen: PriceSource, sigmas: float
) -> tuple[list[tuple[float | None, ...]], float | Undefined]:
    """The mini events of every session, largest first, and the one sigma that they share."""
    if seen.spacing > SECOND:
        spacing = format_interval(seen.spacing)
        return [], Undefined(f"they need a price each second, and these are {spacing} apart")
    sessions = resample(seen.times, seen.prices)
    returns = session_returns(sessions)
    if isinstance(returns, Undefined):
        return [], returns
    sigma = minute_sigma(np.exp(np.append(0, returns.cumsum())))
    if isinstance(sigma, Undefined):
        return [], sigma
    rows = []
    for session in sessions:
        found = mini_events(session.prices, sigmas=sigmas, sigma=sigma)
        for event in () if isinstance(found, Undefined) else found:
            time, price = session.start + event.index * SECOND, float(session.prices[event.index])
            move = Move(time - event.duration * SECOND, time, price / math.exp(event.size), price)
            rows.append((*_row(move), event.recovery, event.sigmas))
    return sorted(rows, key=lambda row: -abs(row[2] or 0)), sigma


def _headline(seen: PriceSource, events: pl.DataFrame, largest: list[Move], rule: str) -> str:
    if events.is_empty():
        fall, rise = (abs(move.size) for move in largest)
        return f"No move {rule}: the largest fall was {fall:.2%} and the largest rise {rise:.2%}."
    first = events.row(0, named=True)
    count = "One move" if events.height == 1 else f"{events.height:,} moves"
    pattern = "on %F" if seen.long_bar else "at %T" if seen.is_run else "at %T on %F"
    when = first["extreme_time"].strftime(pattern)
    return (
        f"{count} {rule}. The largest was a {'fall' if first['size'] < 0 else 'rise'} of "
        f"{abs(first['size']):.2%} that ended {when}{f' ({seen.zone})' if seen.zone else ''}."
    )
