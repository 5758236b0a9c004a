"""Tardis's level-2 updates (`incremental_book_L2`), merged with their trades."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from orderlab.data.options import option
from orderlab.data.orders import codes
from orderlab.data.orders.events import Reading, changes, ending, events, flag, in_order, unbroken
from orderlab.data.orders.tables import Columns, open_rows
from orderlab.data.source import naming, open_source
from orderlab.errors import InputError

_SHARED = ("timestamp", "local_timestamp", "side", "price", "amount")
_TRUTH = {"true": 1, "false": 0, "1": 1, "0": 0, "wahr": 1, "falsch": 0, "vrai": 1, "faux": 0}
_MEANINGS = {"level": "a level's new total", "trade": "trade"}


def is_tardis(columns: Columns) -> bool:
    return columns.has(*_SHARED) and (columns.has("is_snapshot") or columns.has("exchange", "id"))


def trades_beside(path: Path) -> Path | None:
    """The file of trades that has the name of this file of levels, packed or not."""
    if "incremental_book_L2" not in str(path):
        return None
    name = "trades".join(str(path).rsplit("incremental_book_L2", 1)).removesuffix(".gz")
    return next(filter(Path.is_file, (Path(name), Path(f"{name}.gz"))), None)


def read(columns: Columns, reading: Reading, path: Path) -> Iterator[pl.DataFrame]:
    reading.vendor, reading.by_level, reading.stale = "Tardis", True, "levels"
    if not columns.has("is_snapshot"):
        reading.assumed.append("It holds trades alone; for the book, give incremental_book_L2.")
        yield from _trades(columns, reading)
        return
    given = reading.options.trades
    partner = Path(given).expanduser() if given else trades_beside(path)
    if partner is None:
        reading.assumed.append(
            f"No trades were found beside it, so no queue advances by one; set {option('trades')}."
        )
        yield from _levels(columns, reading)
    else:
        reading.files.append(partner)
        reading.notes.append(f"The trades are from {partner.name!r}.")
        yield from _merged(_levels(columns, reading), _trades_in(partner, reading))


def _rows(columns: Columns, reading: Reading, kind: str) -> Iterator[pl.DataFrame]:
    sides = {"bid": 1, "ask": -1} if kind == "level" else {"buy": 1, "sell": -1, "unknown": 0}
    texts = ["side", "exchange", "symbol", "is_snapshot"]
    for _ in columns.batches(texts, ["timestamp", "local_timestamp"], ["price", "amount"]):
        frame = pl.DataFrame(
            {
                "row": columns.rows,
                "time": columns.time("timestamp", "us"),
                "received": columns.time("local_timestamp", "us"),
                "side": columns.coded("side", sides),
                "price": columns.number("price"),
                "size": columns.size("amount"),
                "symbol": columns.text("symbol"),
                "venue": columns.text("exchange"),
            }
        ).with_columns(alias="symbol", type=pl.lit(kind))
        if kind == "level":
            frame = frame.with_columns(snapshot=columns.coded("is_snapshot", _TRUTH) == 1)
        frame = reading.of_one_book(frame)
        reading.tally(frame["type"], frame["size"], _MEANINGS)
        yield frame


def _levels(columns: Columns, reading: Reading) -> Iterator[pl.DataFrame]:
    batches = (
        frame["snapshot"].any() for frame in _rows(columns, Reading(reading.options), "level")
    )
    waiting, in_snapshot, skipped = any(batches), False, 0
    if not waiting:
        reading.assumed.append("It has no snapshot, so a level is known only once it changes.")
    snapshot = pl.col("snapshot")
    for batch in unbroken(_rows(columns, reading, "level"), changes("received")):
        frame = batch.filter(snapshot.cum_max()) if waiting else batch
        skipped += batch.height - frame.height
        if frame.is_empty():
            continue
        frame = frame.with_columns(flags=flag(codes.SNAPSHOT, snapshot))
        opens = frame.filter(snapshot & ~snapshot.shift(fill_value=in_snapshot))
        waiting, in_snapshot = False, frame["snapshot"][-1]
        clear = events(opens, kind=codes.CLEAR, side=0, price=None, size=0)
        yield ending(in_order(clear, events(frame, kind=codes.LEVEL)), "received")
    if skipped:
        reading.assumed.append(f"Left out {skipped:,} rows before the first snapshot.")


def _trades(columns: Columns, reading: Reading) -> Iterator[pl.DataFrame]:
    for frame in unbroken(_rows(columns, reading, "trade"), changes("received")):
        yield ending(events(frame, kind=codes.TRADE), "received")


def _trades_in(path: Path, reading: Reading) -> Iterator[pl.DataFrame]:
    with naming(path), open_source(path, streamed=True) as source:
        columns = Columns(open_rows(source, reading.options), reading.options)
        if not columns.has(*_SHARED) or columns.has("is_snapshot"):
            raise InputError(f"it is not Tardis's trades; correct {option('trades')}")
        yield from _trades(columns, reading)


def _merged(
    levels: Iterator[pl.DataFrame], trades: Iterator[pl.DataFrame]
) -> Iterator[pl.DataFrame]:
    """By arrival, trades first in a tie, so that a queue does not shrink twice for one trade."""
    held = next(trades, None)
    arrival = pl.col("received").cum_max()  # so that neither file's own order changes
    for frame in levels:
        parts, end = [], frame["received"].max()
        while held is not None:
            due = held.select((arrival <= end).sum()).item()
            parts.append(held[:due])
            if due < held.height:
                held = held[due:]
                break
            held = next(trades, None)
        both = pl.concat(part.with_columns(arrival=arrival) for part in (*parts, frame))
        yield both.sort("arrival", maintain_order=True).drop("arrival")
    if held is not None:
        yield held
        yield from trades
