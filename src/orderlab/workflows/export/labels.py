"""The simulation's ground truth: which orders and periods were manipulation, and of what kind.

A trader's `conduct` labels all its orders, or those that its `conduct_orders()` lists: ids at its
own venue, or (venue, id) pairs. An order with a peak is an iceberg.
"""

from typing import Any

import polars as pl

from orderlab.data.orders.lobster.files import in_seconds
from orderlab.engine.logs import EVENTS
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order
from orderlab.engine.part import overrides
from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.runs.tables import crowds
from orderlab.stats.series import Integers

TABLES = ("orders", "messages", "periods")
_ICEBERG, _SELF_TRADING = "iceberg", "self_trading"
INNOCENT = (_ICEBERG, _SELF_TRADING)  # makers trade with themselves by accident
_NEW, _FILL = EVENTS.index("new"), EVENTS.index("fill")
_LINK = dict.fromkeys(("row", "line", "order_id"), pl.Int64)
_LABEL = {"order": pl.Int64, "conduct": pl.String}


class Labeller(Observer):
    """Keeps the events of every order at a venue that may turn out to have a label."""

    def __init__(self, traders: list[Trader]) -> None:
        self.suspects = {each.name: each for each in traders if each.conduct}
        self.icebergs: set[int] = set()
        self.kept: list[pl.DataFrame] = []
        self.rows = 0

    def on_order(self, order: Order) -> None:
        if order.peak:
            self.icebergs.add(order.id)

    def _suspect_accounts(self) -> dict[int, Trader]:
        accounts = enumerate(self.venue.accounts if self.suspects else ())
        return {at: self.suspects[each.name] for at, each in accounts if each.name in self.suspects}

    def take(self, log: dict[str, Integers], links: Integers) -> None:
        """Take a piece of the order log, and its links to the tape."""
        rows = pl.DataFrame(
            {name: log[name] for name in ("time", "event", "order", "trader", "side", "qty")}
        ).with_columns(row=pl.int_range(pl.len()))
        trader = pl.col("trader")
        partner = pl.when(pl.col("side") > 0).then(trader.shift(-1)).otherwise(trader.shift(1))
        own = (pl.col("event") == _FILL) & (trader == partner) & ~trader.is_in(crowds(self.venue))
        wanted = trader.is_in([*self._suspect_accounts()]) | pl.col("order").is_in([*self.icebergs])
        kept = rows.with_columns(self_trade=own).filter(wanted | pl.col("self_trade"))
        kept = kept.join(pl.DataFrame(links, _LINK, orient="row"), on="row", how="left")
        self.kept.append(kept.with_columns(pl.col("row") + self.rows))
        self.rows += rows.height

    def label_tables(self, origin: int, gap: int) -> dict[str, pl.DataFrame]:
        """The `TABLES`, on the tape's clock. Orders at most `gap` apart are one period."""
        labelled = self._labelled(origin)
        who = ("conduct", "trader", "run_order")
        orders = self._lifetimes(labelled, origin + self.now)
        ids = labelled.select(*who, "order_id").drop_nulls().unique()
        on_tape = orders.join(ids, on=who, how="left").sort("start", *who, "order_id")
        messages = labelled.drop_nulls("line").sort("line", *who)
        times = [in_seconds(pl.col(name)).alias(name) for name in ("start", "end")]
        return {
            "orders": on_tape.select(*who, "order_id", "direction", *times),
            "messages": messages.select("line", *who, "order_id"),
            "periods": _periods(orders, gap).with_columns(times),
        }

    def manipulation(self, gap: int) -> pl.DataFrame:
        """The periods of each conduct but the `INNOCENT`, whoever's, in nanoseconds."""
        orders = self._lifetimes(self._labelled(0), self.now).with_columns(trader=pl.lit(""))
        return _periods(orders.filter(~pl.col("conduct").is_in(INNOCENT)), gap)

    def _labelled(self, origin: int) -> pl.DataFrame:
        events = pl.concat(self.kept).sort("row", "line")
        by_conduct = events.join(self._labels(events), on="order", maintain_order="left")
        self_trades = events.filter("self_trade").with_columns(conduct=pl.lit(_SELF_TRADING))
        labelled = pl.concat([by_conduct, self_trades])
        names = pl.Series([account.name for account in self.venue.accounts], dtype=pl.String)
        return labelled.with_columns(
            pl.col("time") + origin,
            pl.col("order_id").replace(0, None),
            trader=pl.lit(names).gather(pl.col("trader")),
            direction="side",
            run_order="order",
        )

    def _labels(self, events: pl.DataFrame) -> pl.DataFrame:
        labels = [pl.DataFrame({"order": [*self.icebergs], "conduct": _ICEBERG}, _LABEL)]
        orders = events.select("trader", "order").unique().partition_by("trader", as_dict=True)
        for account, trader in self._suspect_accounts().items():
            if (own := orders.get((account,))) is None:
                continue
            if overrides(trader, Trader, "conduct_orders"):
                own = own.filter(pl.col("order").is_in(self._listed(trader)))
            labels.append(own.select("order", conduct=pl.lit(str(trader.conduct))))
        return pl.concat(labels).unique()

    def _listed(self, trader: Any) -> list[int]:
        try:
            pairs = [
                each if isinstance(each, tuple) else (trader.venue.name, each)
                for each in trader.conduct_orders()
            ]
            return [int(order) for venue, order in pairs if venue == self.venue.name]
        except Exception as error:
            raise InputError(
                f"conduct_orders of {trader.name!r} failed ({type(error).__name__}: {error}); "
                "it should return the ids that limit and market gave"
            ) from error

    @staticmethod
    def _lifetimes(labelled: pl.DataFrame, end: int) -> pl.DataFrame:
        """Each order from its arrival until it has gone. Self-trading lasts only as it trades."""
        event, qty, time = pl.col("event"), pl.col("qty"), pl.col("time")
        left = qty.filter(event == _NEW).sum() - qty.filter(event >= _FILL).sum()
        events = labelled.unique(["row", "conduct"])
        return events.group_by("conduct", "trader", "run_order", "direction").agg(
            start=time.min(),
            end=pl.when(left > 0).then(pl.lit(end, pl.Int64)).otherwise(time.max()),
        )


def _periods(orders: pl.DataFrame, gap: int) -> pl.DataFrame:
    who = ("conduct", "trader")
    pause = pl.col("start") - pl.col("end").cum_max().shift()
    return (
        orders.sort("start", "end")
        .with_columns(period=(pause > gap).fill_null(True).cum_sum().over(who))
        .group_by(*who, "period")
        .agg(pl.min("start"), pl.max("end"), orders=pl.len())
        .drop("period")
        .sort("start", *who)
    )
