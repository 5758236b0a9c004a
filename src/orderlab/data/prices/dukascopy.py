"""Dukascopy's hourly .bi5 tick files, whose paths carry the instrument, the day and the hour."""

import datetime as dt
import re
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import polars as pl

from orderlab.data.options import ReadOptions, option
from orderlab.data.prices.layouts import Layout, in_order
from orderlab.data.source import listed, naming, open_source
from orderlab.data.stamps import date_in, midnight
from orderlab.data.table import Table, frame_table
from orderlab.errors import InputError
from orderlab.units import HOUR

_RECORD = np.dtype(
    [("ms", ">u4"), ("ask", ">u4"), ("bid", ">u4"), ("ask_size", ">f4"), ("bid_size", ">f4")]
)
_CURRENCY = "AUD|CAD|CHF|CNH|DKK|EUR|GBP|HKD|MXN|NOK|NZD|PLN|SEK|SGD|TRY|USD|ZAR"
_FILING = r"(?<![A-Z\d])(?:\d+H?|TICKS?|BI5|RAW|DATA)(?![A-Z\d])"


def is_ticks(head: bytes) -> bool:
    """Whether unpacked bytes start with tick records: a time within the hour, an ask and a bid."""
    ticks = np.frombuffer(head, _RECORD, len(head) // _RECORD.itemsize)
    spreads = np.abs(ticks["ask"] - ticks["bid"].astype(float))
    near = (ticks["bid"] > 0) & (spreads < ticks["bid"] / 2)
    return (
        len(ticks) > 0
        and bool(((ticks["ms"] < 3_600_000) & near).all())
        and head[1:20:2].count(0) < 10
        and head[:20:2].count(0) < 10
    )


def read_ticks(path: Path, options: ReadOptions) -> tuple[Table, Layout]:
    """One hour's file, or every hour under a folder."""
    folder = path.is_dir()
    files = (
        sorted(f for f in path.rglob("[!.]*") if f.suffix.lower() == ".bi5") if folder else [path]
    )
    if not files:
        raise InputError("it is a folder without .bi5 files; give the path of a price file")
    if len(instruments := sorted({_instrument(file.absolute()) for file in files})) > 1:
        raise InputError(f"it holds {listed(instruments)}; read one instrument's folder at a time")
    hours: dict[int, pl.DataFrame] = {}
    for file in files:
        if file.stat().st_size:  # an hour without ticks is served as an empty file
            with naming(file.relative_to(path)) if folder else nullcontext():
                start = _start(file.absolute(), options.date)
                if start in hours:
                    raise InputError(
                        "another file has the same hour; read one instrument at a time"
                    )
                hours[start] = _hour(file, start)
    if not hours:
        raise InputError("its .bi5 files are all empty; fetch hours when the market was open")
    table = frame_table(pl.concat(hours[start] for start in sorted(hours)))
    table.row_word = "record"
    table.notes.append(
        f"Read {len(hours)} hourly file(s), dated by their paths unless a date was given."
    )
    columns = in_order(*table.headings or [])
    return table, Layout("Dukascopy .bi5", columns, options.scale or _scale(instruments[0]))


def _hour(file: Path, start: int) -> pl.DataFrame:
    with open_source(file) as source:
        content = source.whole()
    if len(content) % _RECORD.itemsize or not is_ticks(content[:200]):
        raise InputError("it is truncated or holds no Dukascopy ticks; fetch the tick file again")
    ticks = np.frombuffer(content, _RECORD)
    time = pl.Series(start + ticks["ms"].astype(np.int64) * 10**6).cast(pl.Datetime("ns", "UTC"))
    prices = {side: ticks[side].astype(np.int64) for side in ("bid", "ask")}
    sizes = {side: ticks[side].astype(float).round(6) for side in ("bid_size", "ask_size")}
    return pl.DataFrame({"time": time, **prices, **sizes})


def _start(file: Path, date: dt.date | None) -> int:
    hour = re.search(r"(?i)(?<!\d)([01]\d|2[0-3])h", file.name)
    if hour is None:
        raise InputError("its name does not give the hour; name it like 13h_ticks.bi5")
    nested = re.search(r"/(\d{4})/(0\d|1[01])/(\d\d)$", file.parent.as_posix())
    if date is None and nested:  # Dukascopy's folders count months from 0
        date = date_in(f"{nested[1]}-{int(nested[2]) + 1:02}-{nested[3]}")
    date = date or date_in(file.name) or date_in(file.parent.name)
    if date is None:
        raise InputError(f"neither its name nor its folder gives the day; set {option('date')}")
    return midnight(date) + int(hour[1]) * HOUR


def _instrument(file: Path) -> str:
    """The innermost name in the path that is more than a date or an hour."""
    names = (re.sub(_FILING, "", part.upper()) for part in reversed(file.parts[-6:]))
    return next((name.strip("-_. ") for name in names if re.search("[A-Z]", name)), "")


def _scale(instrument: str) -> float:
    if re.search(f"(?:{_CURRENCY})JPY|XA[UG]USD", instrument):
        return 1000
    if re.search(f"(?:{_CURRENCY}){{2}}", instrument):
        return 100_000
    raise InputError(
        f"the path names no instrument whose price scale is known; set {option('scale')}, "
        "which is 100000 for most currency pairs and 1000 for yen pairs, metals and indices"
    )
