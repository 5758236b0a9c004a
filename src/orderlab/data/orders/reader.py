"""Read any vendor's order file as one table of events."""

import datetime as dt
import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Literal, TypeAlias

import polars as pl

from orderlab.data.cells import Cells
from orderlab.data.databento import holds_dbn
from orderlab.data.options import ReadOptions, option
from orderlab.data.orders import codes, databento, named, tardis
from orderlab.data.orders.events import Reading, events
from orderlab.data.orders.itch import events as itch
from orderlab.data.orders.lobster import events as lobster
from orderlab.data.orders.options import OrderOptions
from orderlab.data.orders.record import OrderRecord
from orderlab.data.orders.tables import Columns, open_rows
from orderlab.data.source import Source, naming, open_source
from orderlab.errors import InputError, OrderlabWarning

__all__ = ["OrderOptions", "OrderRecord", "open_record", "read_orders"]

Paths: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
# In a folder: what is read beside another file, and what comes with a download.
_NOT_ORDERS = re.compile(r"(?i)^\.|orderbook_\d|readme|licen[cs]e|^symbology\.|\.json$")


def read_orders(
    path: Paths,
    *,
    symbol: str | None = None,
    date: dt.date | str | None = None,
    trades: str | os.PathLike[str] | None = None,
    columns: Mapping[str, str | int] | str | None = None,
    actions: Mapping[str, str] | str | None = None,
    sizes: Literal["total", "change"] | None = None,
    side_of: Literal["taker", "maker"] | None = None,
    time_unit: Literal["s", "ms", "us", "ns"] | None = None,
    timezone: str | None = None,
    day_first: bool | None = None,
    scale: float | None = None,
    decimal_mark: Literal[".", ","] | None = None,
    encoding: str | None = None,
    member: str | None = None,
) -> pl.DataFrame:
    """One instrument's order events, from a file, or from a folder or list of files in a row.

    It reads LOBSTER, Databento, Nasdaq ITCH and Tardis, and any table whose `columns` are named.
    The rows keep the file's order. What had to be assumed or left out raises an `OrderlabWarning`.
    """
    overrides = {name: value for name, value in locals().items() if name != "path"}
    record = open_record(path, OrderOptions(**overrides))
    for note in dict.fromkeys(record.reading.assumed):
        warnings.warn(f"{record.reading.files[0]}: {note}", OrderlabWarning, stacklevel=2)
    return pl.concat(record.batches())


def open_record(path: Paths, options: OrderOptions | None = None) -> OrderRecord:
    """Read and check a record without holding it in memory.

    Later calls share that reading, for as long as the files stay as they are.
    """
    options = options or OrderOptions()
    given = [path] if isinstance(path, str | os.PathLike) else path
    files = tuple(file for each in given for file in files_in(Path(each).expanduser()))
    if not files:
        raise InputError(f"{path}: there are no order files here; check the path")
    partners = [Path(each).expanduser() for each in (options.book, options.trades) if each]
    partners += filter(None, map(tardis.trades_beside, files))
    states = ((file.resolve(), file.stat()) for file in (*files, *partners) if file.exists())
    return _read(files, options, tuple((at, it.st_mtime_ns, it.st_size) for at, it in states))


def files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [file for file in sorted(path.iterdir()) if file.is_file()]
    partners = set(map(tardis.trades_beside, files))
    return [file for file in files if file not in partners and not _NOT_ORDERS.search(file.name)]


@lru_cache(maxsize=2)
def _read(files: tuple[Path, ...], options: OrderOptions, versions: object) -> OrderRecord:
    reading = Reading(options)
    record = OrderRecord(reading, (open_record, (files, options)))
    for file in files:
        reading.files.append(file)
        vendor, is_first = reading.vendor, True
        with naming(file), open_source(file, options.member, "message", streamed=True) as source:
            try:
                for frame in filter(len, _events(source, reading, file)):
                    if vendor not in ("", reading.vendor):
                        raise InputError(f"it is not {vendor}, as those before are; read it apart")
                    if is_first and len(record) and reading.starts_empty:
                        _start_day(record, frame)
                    record.append(frame)
                    is_first = False
            except (pl.exceptions.ComputeError, pl.exceptions.NoDataError) as error:
                raise EOFError(str(error).splitlines()[0]) from None
            reading.notes += source.notes
    with naming(files[-1]):
        if not len(record):
            reading.refuse_empty()
        if options.book and reading.vendor != "LOBSTER":
            raise InputError(f"only LOBSTER has a book file; leave out {option('book')}")
        if options.trades and reading.vendor != "Tardis":
            raise InputError(f"only Tardis has a file of trades; leave out {option('trades')}")
        record.finish()
    return record


def _start_day(record: OrderRecord, frame: pl.DataFrame) -> None:
    """No order outlasts a day's file, and nothing trades until the next begins."""
    row = frame.select("time", "row").head(1)
    ended = row.with_columns(time=pl.lit(record.last, pl.Int64))
    parts = [
        events(ended, kind=codes.STATUS, size=0, ref=codes.CLOSED, flags=codes.LAST),
        events(row, kind=codes.CLEAR, size=0),
        events(row, kind=codes.STATUS, size=0, ref=codes.TRADING, flags=codes.LAST),
    ]
    record.append(pl.concat(parts))


def is_orders(source: Source, options: ReadOptions) -> bool:
    """Whether it has the layout of a vendor that is known here."""
    if holds_dbn(source) or itch.is_itch(source.head()):
        return True
    columns = Columns(open_rows(source, options), options)
    is_lobster = Cells(columns.table).lobster_messages()
    return is_lobster or databento.is_databento(columns) or tardis.is_tardis(columns)


def _events(source: Source, reading: Reading, path: Path) -> Iterator[pl.DataFrame]:
    """Recognise the vendor by content."""
    if holds_dbn(source):
        return databento.read_dbn(source, reading)
    if itch.is_itch(source.head()):
        return itch.read(source, reading)
    table = open_rows(source, reading.options)
    reading.row_word = table.row_word
    columns = Columns(table, reading.options)
    if reading.options.columns is None and reading.options.sizes is None:
        if databento.is_databento(columns):
            return databento.read_csv(columns, reading)
        if tardis.is_tardis(columns):
            return tardis.read(columns, reading, path)
        cells = Cells(table)
        is_numeric = all(each.str.contains(r"\d").all() for each in table.sample[:, :6])
        if (
            cells.lobster_messages()
            or cells.lobster_book()
            or (is_numeric and table.width in (6, 7))
        ):
            return lobster.read(source, table, reading, path)
    return named.read(columns, reading)
