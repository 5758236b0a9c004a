"""The facts of a book and its orders, as functions of an `OrderFlow`."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from orderlab.data.orders.flow import OrderFlow
from orderlab.stats.resampling import resample
from orderlab.undefined import Undefined
from orderlab.units import SECOND
from orderlab.workflows.sources import aggressive_orders

BOOK_MEANINGS = {
    "spread_ticks": "Mean bid-ask spread, in ticks",
    "imbalance": "Mean of |bid size - ask size| over their sum, at the best quotes",
    "order_size": "Median size of a new limit order",
    "trade_size": "Median size that an aggressive order takes",
    "order_lifetime": "Median seconds in its queue of an order that is cancelled",
    "cancelled_share": "Of the size that leaves the book, the fraction that is cancelled",
}
_IMBALANCE = (pl.col("bid_size") - pl.col("ask_size")) / (pl.col("bid_size") + pl.col("ask_size"))
_FEWEST_IN_A_BIN = 20
_NO_ORDERS = Undefined("it shows no single orders")


def sampled_quotes(flow: OrderFlow, interval: int = SECOND) -> pl.DataFrame:
    """The book at the end of each interval in which it was open, so that means are over time."""
    times = flow.quotes["time"].to_numpy()
    sessions = resample(times, np.arange(times.size), interval=interval)
    rows = np.concatenate([np.empty(0), *(session.prices for session in sessions)])
    return flow.quotes[rows.astype(np.int64)].drop_nulls()


def book_figures(
    flow: OrderFlow, tick: float, interval: int = SECOND
) -> dict[str, float | Undefined]:
    """Those of `BOOK_MEANINGS`, with `spread` as a fraction of the mid and `depth` at the best."""
    quotes, bid, ask = sampled_quotes(flow, interval), pl.col("bid"), pl.col("ask")
    size, closed = pl.col("size"), Undefined("its book is never open with a bid and an ask")
    cancelled = size.filter(~pl.col("executed")).sum() / size.sum()
    # A file without executions has them among its cancels.
    removals = flow.removals if flow.removals["executed"].any() else flow.removals.clear()
    sources = {
        "spread": (quotes.filter(bid > 0), (2 * (ask - bid) / (ask + bid)).mean(), closed),
        "depth": (quotes, pl.mean("depth_1"), closed),
        "spread_ticks": (quotes, (ask - bid).mean() / tick, closed),
        "imbalance": (quotes, _IMBALANCE.abs().mean(), closed),
        "order_size": (flow.arrivals, size.median(), _NO_ORDERS),
        "trade_size": (
            aggressive_orders(flow.trades),
            size.median(),
            Undefined("it has no trades with a side"),
        ),
        "order_lifetime": (
            flow.removals.drop_nulls("lifetime"),
            pl.median("lifetime") / SECOND,
            Undefined("it shows no order from its arrival to its cancel"),
        ),
        "cancelled_share": (removals, cancelled, Undefined("it shows no order being executed")),
    }
    return {
        name: frame.select(figure).item() if frame.height else otherwise
        for name, (frame, figure, otherwise) in sources.items()
    }


def book_curves(flow: OrderFlow, interval: int = SECOND) -> dict[str, Mapping[float, float]]:
    """Depth by level, what imbalance foretells, and the tails of sizes and lifetimes."""
    depths = sampled_quotes(flow, interval).select("^depth_.*$")
    return {
        "depth_profile": dict(enumerate(depths.mean().row(0), 1)) if depths.height else {},
        "imbalance": next_move_by_imbalance(flow.quotes),
        "order_size": share_above(flow.arrivals["size"]),
        "order_lifetime": share_above(flow.removals["lifetime"].drop_nulls() / SECOND),
    }


def next_move_by_imbalance(quotes: pl.DataFrame) -> dict[float, float]:
    """How often the mid's next move is up, by imbalance in ten bins."""
    doubled_mid = (pl.col("bid") + pl.col("ask")).round(10)
    move = doubled_mid.shift(-1) - doubled_mid
    # A pause counts as a move of no direction, so that none is measured across it.
    ahead = pl.when(move.is_null()).then(0).when(move != 0).then(move.sign()).backward_fill()
    middle = (((_IMBALANCE + 1) * 5).floor().clip(0, 9) / 5 - 0.9).round(1)
    best = pl.col("bid", "ask", "bid_size", "ask_size")
    states = quotes.filter(pl.any_horizontal(best.ne_missing(best.shift())))
    moves = states.select(bin=middle, ahead=ahead).filter(pl.col("ahead") != 0)
    bins = moves.group_by("bin").agg(pl.len(), (pl.col("ahead") > 0).mean()).sort("bin")
    return dict(bins.filter(pl.col("len") >= _FEWEST_IN_A_BIN).drop("len").rows())


def share_above(values: pl.Series) -> dict[float, float]:
    """The share of values above each of 1, 2, 5, 10 and so on, across their range."""
    ordered = values.sort().to_numpy()
    if not ordered.size or ordered[-1] <= 0:
        return {}
    marks = np.array([float(f"{digit}e{power}") for power in range(-9, 16) for digit in (1, 2, 5)])
    marks = marks[(marks >= ordered[ordered > 0][0]) & (marks < ordered[-1])]
    shares = 1 - ordered.searchsorted(marks, side="right") / ordered.size
    return dict(zip(marks.tolist(), shares.tolist(), strict=True))
