"""One run's indicators, and when it crashed."""

from math import nan

import numpy as np
import polars as pl

from orderlab.data.orders.flow import DEEPEST
from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.runs.simulation import Simulation
from orderlab.scenario.scenario import Scenario
from orderlab.undefined import Metrics
from orderlab.workflows.foresee.indicators import SAMPLES, crash_onset, indicators

_QUOTES = dict.fromkeys(("bid", "ask", "bid_size", "ask_size", "depth"), pl.Float64)


class _Feed(Observer):
    """Keeps what the venue publishes."""

    def __init__(self) -> None:
        self.quotes: list[tuple[float | None, ...]] = []
        self.trades: list[tuple[int, int, int]] = []

    def on_publish(self, moved: bool) -> None:
        venue, quote = self.venue, self.venue.quote
        if quote.has_bid and quote.has_ask and not quote.halted:
            depth = sum([n for side in (venue.bids, venue.asks) for _, n in side.levels(DEEPEST)])
            self.quotes.append(
                (self.now, quote.bid, quote.ask, quote.bid_size, quote.ask_size, depth)
            )
        else:
            self.quotes.append((self.now, *[None] * len(_QUOTES)))

    def on_trade(self, trade: Trade) -> None:
        self.trades.append((self.now, trade.qty, trade.aggressor))


def watched(
    scenario: Scenario, seed: int, *, window: int, fall: float, makers: tuple[str, ...]
) -> Metrics:
    simulation = Simulation.of(scenario, seed)
    feed = simulation.add(_Feed(), name="(feed)")
    times = np.arange(0, scenario.hours().duration, window // SAMPLES)
    accounts = [each for name in makers for each in feed.venue.group(name)]
    held, prices = [], []
    for time in times.tolist():
        simulation.advance(time + 1)
        held.append(sum([abs(each.settled_position) for each in accounts]) if accounts else nan)
        prices.append(feed.venue.mark)
    quotes = pl.DataFrame(feed.quotes, {"time": pl.Int64, **_QUOTES}, orient="row")
    trades = pl.DataFrame(
        feed.trades, dict.fromkeys(("time", "size", "side"), pl.Int64), orient="row"
    )
    table = indicators(quotes, trades, times).drop("time", "mid")
    table = table.with_columns(pl.Series("makers' inventory", held, pl.Float64))
    onset = crash_onset(pl.Series(prices, nan_to_null=True).fill_nan(None), fall)
    paths: Metrics = {column.name: column.cast(pl.Float64).to_numpy() for column in table}
    return paths | {"onset": times.size if onset is None else onset}
