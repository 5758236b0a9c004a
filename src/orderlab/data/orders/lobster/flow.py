"""A LOBSTER message file, with its book file if there is one, made ready to play."""

import os
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from orderlab.data.options import ReadOptions
from orderlab.data.orders.lobster.files import read_book, read_messages
from orderlab.errors import InputError

Levels = list[tuple[int, int]]  # (price, size), best first

_LEVEL = np.dtype([("price", np.int64), ("size", np.int64)])


@dataclass(frozen=True, eq=False)
class Flow:
    """Prices are in the files' units, and all that can rest are multiples of `grid`."""

    messages: pl.DataFrame
    book: pl.DataFrame | None
    grid: int

    @property
    def levels(self) -> int:
        return 0 if self.book is None else self.book.width // 4

    def side_rows(self, side: str, start: int, count: int, tick: float) -> list[Levels]:
        """The "ask" or "bid" levels of some rows of the book, in ticks of so many file units."""
        if self.book is None:
            return []
        rows = self.book.slice(start, count)
        prices: Any = rows.select(f"^{side}_price_.*$").to_numpy()
        sizes = rows.select(f"^{side}_size_.*$").to_numpy()
        filled = ~np.isnan(prices) & (sizes > 0)
        levels = np.empty(prices.shape, _LEVEL)
        levels["price"], levels["size"] = np.rint(np.nan_to_num(prices) / tick), sizes * filled
        found: list[Levels] = levels.tolist()
        for row in np.flatnonzero(~filled.all(axis=1)):
            found[row] = [level for level in found[row] if level[1]]
        return found

    def unannounced(self) -> pl.DataFrame:
        """Orders that are cancelled or executed but never submitted, and where each belongs.

        Ids rise with time, so one goes in `before` the first submission with a higher id. Its
        size is the sum of its later `messages`.
        """
        rows = self.messages.with_row_index("row").cast({"row": pl.Int64})
        submitted = rows.filter(type=1)
        orders = (
            rows.filter(pl.col("type").is_between(2, 4))
            .join(submitted, on="order_id", how="anti")
            .group_by("order_id", "direction", "price")
            .agg(pl.sum("size"), first=pl.min("row"), messages=pl.len())
            .sort("order_id", "first")
        )
        higher = submitted["order_id"].cum_max().search_sorted(orders["order_id"])
        before = np.append(submitted["row"].to_numpy(), rows.height)[higher.to_numpy()]
        return orders.with_columns(before=pl.min_horizontal("first", pl.lit(pl.Series(before))))


def read_flow(
    messages: str | os.PathLike[str],
    book: str | os.PathLike[str] | None = None,
    member: str | None = None,
) -> Flow:
    """Read a pair of files. `member` is the message file's name in a zip that holds several."""
    events = read_messages(messages, ReadOptions(member=member))
    prices = events.filter(pl.col("type") <= 4)["price"]
    rows = None
    if book is not None:
        partner = member and re.sub("(?i)message", "orderbook", member)
        rows = read_book(book, ReadOptions(member=partner))
        if rows.height != events.height:
            raise InputError(
                f"{book} has {rows.height:,} rows but {messages} has {events.height:,}, "
                "so one is truncated or they are not a pair; give the files of one download"
            )
        prices = pl.concat([prices, *(each.unique() for each in rows.select("^.*_price_.*$"))])
    grid = int(np.gcd.reduce(prices.unique().drop_nulls().to_numpy()))
    return Flow(events.with_columns(pl.col("time").cum_max()), rows, abs(grid) or 1)
