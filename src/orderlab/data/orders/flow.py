"""A record's quotes, trades and orders, each as a small table of its own."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import polars as pl

from orderlab.data.orders import codes
from orderlab.data.orders.record import OrderRecord

DEEPEST = 5
# Of events. A book that misses cancels soon crosses for good, and a true one almost never does.
_MOST_CROSSED = 0.01
_TIME, _KIND, _SIZE = pl.col("time"), pl.col("kind"), pl.col("size")


@dataclass(frozen=True)
class OrderFlow:
    """Each `time` is nanoseconds since 1970 in UTC, and never goes back.

    Attributes:
        quotes: `bid`, `ask`, `bid_size`, `ask_size` and, for both sides of each level together,
            `depth_1` and so on. A row stands until the next, and is null while the market is
            halted or the book is crossed or one-sided.
        trades: `price`, `size` and the aggressor's `side`, which is null if unknown.
        arrivals: The `size` of each new order, but for those of a snapshot.
        removals: Each `size` that left the book, and whether it was `executed`. An order that was
            cancelled whole has its `lifetime` in nanoseconds, since it took its place in the queue.
        crossed: The share of events that left the book crossed.
    """

    quotes: pl.DataFrame
    trades: pl.DataFrame
    arrivals: pl.DataFrame
    removals: pl.DataFrame
    crossed: float

    def filter(self, wanted: pl.Expr) -> "OrderFlow":
        """Only some times."""
        return self._each(lambda frame: frame.filter(wanted))

    def with_time(self, time: pl.Expr) -> "OrderFlow":
        return self._each(lambda frame: frame.with_columns(time=time))

    def _each(self, change: Callable[[pl.DataFrame], pl.DataFrame]) -> "OrderFlow":
        quotes, trades = change(self.quotes), change(self.trades)
        return OrderFlow(quotes, trades, change(self.arrivals), change(self.removals), self.crossed)


def flow_of(record: OrderRecord, levels: int = DEEPEST) -> OrderFlow:
    """The flow of a record. If its book has gone stale, there are no quotes."""
    flow = order_flow(record.walk(min(record.reading.book_levels or levels, levels)))
    if record.reading.stale == "orders" and flow.crossed > _MOST_CROSSED:
        return replace(flow, quotes=flow.quotes.clear())
    return flow


def order_flow(batches: Iterable[pl.DataFrame]) -> OrderFlow:
    """Reduce a table of events, with the columns that `OrderRecord.walk` adds, batch by batch."""
    parts, state, events, crossed = [], codes.TRADING, 0, 0
    for batch in batches:
        status = pl.when(_KIND == "status").then("ref").forward_fill().fill_null(state)
        frame = batch.with_columns(pl.col("time", "placed").dt.epoch("ns"), state=status)
        state, ends = frame["state"][-1], frame.filter("last")
        events += ends.height
        crossed += ends.filter(pl.col("bid_price_1") >= pl.col("ask_price_1")).height
        trades = frame.filter(_KIND.is_in(["trade", "bust"]))
        adds = frame.filter(kind="add").drop_nulls("order_id")
        parts.append(
            (
                _quotes(ends),
                trades.select("time", "kind", "price", "size", "side", "ref"),
                adds.filter(~pl.col("snapshot")).select("time", "size"),
                _removals(frame),
                adds.filter("snapshot").select("order_id"),
            )
        )
    quotes, trades, arrivals, removals, older = map(pl.concat, zip(*parts, strict=True))
    broken = pl.col("ref").is_in(trades.filter(kind="bust")["ref"].implode()).fill_null(False)
    trades = trades.filter(~broken, kind="trade").drop_nulls("price").drop("kind", "ref")
    is_new = ~pl.col("order_id").is_in(older["order_id"].implode())
    return OrderFlow(
        _changes(quotes),
        trades.with_columns(pl.col("side").replace(0, None)),
        arrivals,
        removals.with_columns(lifetime=pl.when(is_new).then("lifetime")).drop("order_id"),
        crossed / max(events, 1),
    ).with_time(_TIME.cum_max())


def _quotes(ends: pl.DataFrame) -> pl.DataFrame:
    bid, ask = pl.col("bid_price_1"), pl.col("ask_price_1")
    columns = {"bid": bid, "ask": ask}
    columns |= {f"{side}_size": pl.col(f"{side}_size_1") for side in ("bid", "ask")}
    for level in range(1, ends.select("^bid_size_.*$").width + 1):
        columns[f"depth_{level}"] = pl.col(f"bid_size_{level}") + pl.col(f"ask_size_{level}")
    is_open = (pl.col("state") == codes.TRADING) & (bid < ask)
    quotes = ends.select("time", **{at: pl.when(is_open).then(it) for at, it in columns.items()})
    return _changes(quotes)


def _changes(quotes: pl.DataFrame) -> pl.DataFrame:
    cells = pl.exclude("time")
    moved = pl.any_horizontal(cells.ne_missing(cells.shift()))
    # The last row says how long the one before it stood.
    return quotes.filter(moved | (pl.int_range(pl.len()) == pl.len() - 1))


def _removals(frame: pl.DataFrame) -> pl.DataFrame:
    was = pl.col("was_size")
    stays = (_KIND == "modify") & (pl.col("price") == pl.col("was_price"))
    # A fill's order may have left the book before its own `reduce`, so fills are counted instead.
    filled = (_KIND == "fill") & ~pl.col("aggressor") & ~pl.col("hidden")
    size = (
        pl.when(filled)
        .then(_SIZE)
        .when(pl.col("executed") | pl.col("order_id").is_null())
        .then(0)
        .when(_KIND == "delete")
        .then(was)
        .when(_KIND == "reduce")
        .then(pl.min_horizontal(_SIZE, was))
        .when(stays)
        .then(was - _SIZE)
    )
    lifetime = pl.when(~filled & (size == was)).then((_TIME - pl.col("placed")).clip(0))
    found = frame.select("time", "order_id", size=size, executed=filled, lifetime=lifetime)
    return found.filter(_SIZE > 0)
