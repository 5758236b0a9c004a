"""The prices in an order file: its trades or its quotes, and never its orders' own prices."""

from pathlib import Path

import polars as pl

from orderlab.data.options import ReadOptions, option
from orderlab.data.orders.flow import flow_of
from orderlab.data.orders.named import ORDER_WORDS
from orderlab.data.orders.options import OrderOptions
from orderlab.data.orders.reader import open_record
from orderlab.data.prices.columns import Kind
from orderlab.data.table import CAUTION, Table
from orderlab.errors import InputError

QUOTED = ("mid", "bid", "ask")


def refuse_unknown_orders(table: Table) -> None:
    """Refuse a table with a column that says of its rows that they add and remove orders."""
    for cells in table.sample:
        words = set(cells.drop_nulls().str.to_lowercase().unique())
        if all(words & each for each in ORDER_WORDS) and len(words) < 12:
            raise InputError(
                f"{table.label(cells.name)} adds and removes orders, so its prices are not a "
                f"market's; name its columns with {option('columns')} and {option('sizes')} in "
                "facts or read_prices"
            )


def read_of_orders(path: Path, options: ReadOptions) -> tuple[pl.DataFrame, Kind, str, list[str]]:
    """Prices with times in UTC, their kind, the market's zone, and notes."""
    wanted = options.price_column and options.price_column.lower()
    if options.time_column is not None or wanted not in (None, *QUOTED):
        raise InputError(
            f"{path}: it holds orders, which give trades or quotes; leave out "
            f"{option('time_column')}, and let {option('price_column')} be mid, bid or ask"
        )
    record = open_record(path, OrderOptions.of(options))
    flow, reading = flow_of(record, levels=1), record.reading
    quotes = flow.quotes.drop("depth_1").drop_nulls()
    kind: Kind = "trades"
    if wanted or flow.trades.is_empty() or (reading.by_level and quotes.height):
        mid = (pl.col("bid") + pl.col("ask")) / 2
        frame = quotes.select("time", price=wanted if wanted in ("bid", "ask") else mid)
        frame, kind = frame.hstack(quotes.drop("time")), "quotes"
        said = f"The price is the {wanted or 'mid'} of the rebuilt book, while it is open."
    else:
        frame, said = flow.trades, "The prices are those of its trades."
    if frame.is_empty() and flow.crossed and reading.stale == "orders":
        raise InputError(f"{path}: its messages alone give a stale book; read the book file")
    if frame.is_empty():
        raise InputError(
            f"{path}: it has no {'' if wanted else 'trades, and no '}time with both a bid and an "
            "ask; give a longer file, or one that starts with a snapshot"
        )
    notes = [CAUTION * (note in reading.assumed) + note for note in record.notes]
    frame = frame.with_columns(pl.col("time").cast(pl.Datetime("ns", "UTC")))
    return frame, kind, options.timezone or reading.zone, [said, *notes]
