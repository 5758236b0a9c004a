"""What a run recorded, as Polars frames in price units."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

import polars as pl

from orderlab.engine.logs import EVENTS
from orderlab.engine.native import CASH_PER_TICK
from orderlab.engine.venue import Venue
from orderlab.engine.world import World
from orderlab.runs.metrics import profits

Recorders = dict[str, dict[str, Any]]  # by venue, then by what is recorded

_ACCOUNTS = {
    "trader": pl.String,
    "group": pl.String,
    **dict.fromkeys(("members", "position"), pl.Int64),
    **dict.fromkeys(("cash", "profit"), pl.Float64),
    **dict.fromkeys(("bought", "sold", "ordered", "missed_cancels"), pl.Int64),
}


def tabulate_run(world: World, recorders: Recorders) -> dict[str, pl.DataFrame]:
    pieces: dict[str, list[pl.DataFrame]] = {}
    for name, venue in world.venues.items():
        tables = {"accounts": _accounts(venue)}
        for recorded, recorder in recorders[name].items():
            frame = pl.DataFrame(recorder.columns())
            tables |= _TABULATORS[recorded](frame, venue, recorder)
        for table, frame in tables.items():
            pieces.setdefault(table, []).append(frame.with_columns(venue=pl.lit(name)))
    joined = {name: pl.concat(frames) for name, frames in pieces.items()}
    if len(world.venues) > 1:
        joined = {
            name: frame.sort("time", maintain_order=True) if "time" in frame else frame
            for name, frame in joined.items()
        }
    for observer in world.observers.values():
        own = observer.tables()
        joined |= {name: pl.DataFrame(table) for name, table in own.items() if name not in joined}
    return joined


def crowds(venue: Venue) -> list[int]:
    """The accounts that stand for many people, whose trades with themselves are no self-trades."""
    return [
        index
        for index, account in enumerate(venue.accounts)
        if account.members > 1 or account.stands_for_many
    ]


def _priced(venue: Venue, *columns: str) -> pl.Expr:
    """From ticks to prices, without the residue of multiplying by 0.01."""
    decimals = 3 - int(Decimal(repr(venue.tick)).normalize().as_tuple().exponent)
    prices = pl.col(columns).cast(pl.Float64).fill_nan(None) * venue.tick
    return prices.round(max(decimals, 0)) if decimals <= 15 else prices


def _looked_up(column: str, names: list[str]) -> pl.Expr:
    return pl.lit(pl.Series(names, dtype=pl.String)).gather(pl.col(column))


def _side(column: str) -> pl.Expr:
    side = pl.col(column)
    return pl.when(side > 0).then(pl.lit("buy")).when(side < 0).then(pl.lit("sell"))


def _accounts(venue: Venue) -> pl.DataFrame:
    tick_value = venue.tick_value
    rows = [
        (
            *(account.name, account.group, account.members, account.settled_position),
            *(account.settled_cash / CASH_PER_TICK * tick_value, profit),
            *(account.bought, account.sold, account.ordered, account.missed_cancels),
        )
        for account, profit in profits(venue)
    ]
    return pl.DataFrame(rows, schema=_ACCOUNTS, orient="row")


def _quotes(frame: pl.DataFrame, venue: Venue, _: object) -> dict[str, pl.DataFrame]:
    prices = _priced(venue, "bid", "ask", "mid", "low", "high", "last")
    return {"quotes": frame.with_columns(prices, pl.col("fundamental").fill_nan(None) * venue.tick)}


def _groups(frame: pl.DataFrame, venue: Venue, sampler: Any) -> dict[str, pl.DataFrame]:
    frame = frame.with_columns(
        group=_looked_up("group", list(sampler.groups)),
        name=_looked_up("group", sampler.signal_names),
    )
    signals = frame.filter(pl.col("name") != "")
    return {
        "positions": frame.select("time", "group", "position"),
        "signals": signals.select("time", "group", signal="name", value="signal"),
    }


def _book(frame: pl.DataFrame, venue: Venue, sampler: Any) -> dict[str, pl.DataFrame]:
    by_group = frame.with_columns(
        _priced(venue, "price"), side=_side("side"), group=_looked_up("group", list(sampler.groups))
    )
    levels = by_group.group_by("time", "side", "price", maintain_order=True).agg(pl.sum("qty"))
    return {"book": levels, "book_by_group": by_group}


def _trades(frame: pl.DataFrame, venue: Venue, _: object) -> dict[str, pl.DataFrame]:
    names = [account.name for account in venue.accounts]
    groups = [account.group for account in venue.accounts]
    trades = frame.with_columns(
        _priced(venue, "price"),
        buyer=_looked_up("buyer", names),
        seller=_looked_up("seller", names),
        aggressor=_side("aggressor"),
        buyer_group=_looked_up("buyer", groups),
        seller_group=_looked_up("seller", groups),
        self_trade=(pl.col("buyer") == pl.col("seller")) & ~pl.col("buyer").is_in(crowds(venue)),
    )
    return {"trades": trades}


def _orders(frame: pl.DataFrame, venue: Venue, _: object) -> dict[str, pl.DataFrame]:
    orders = frame.with_columns(
        _priced(venue, "price"),
        event=_looked_up("event", list(EVENTS)),
        trader=_looked_up("trader", [account.name for account in venue.accounts]),
        side=_side("side"),
        sent=pl.col("sent").replace(-1, None),
        ahead=pl.col("ahead").replace(-1, None),
    )
    return {"orders": orders}


_TABULATORS: dict[str, Callable[[pl.DataFrame, Venue, Any], dict[str, pl.DataFrame]]] = {
    "quotes": _quotes,
    "groups": _groups,
    "book": _book,
    "trades": _trades,
    "orders": _orders,
}
