"""What each group of traders sent, and the trades that it set off."""

from functools import lru_cache
from typing import ClassVar

import cython
from cython import longlong as i64
from cython.cimports.libc.math import sqrt

from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order
from orderlab.params import Metric, Params
from orderlab.undefined import Measured, Metrics, Tables, Undefined

_NO_TRADE = Undefined("the group set off no trade")
_TOO_FEW = Undefined("the group set off fewer than two trades")


@cython.cclass
class Tally:
    """One group's counts. `squares` sums squared distances from the mean price, by Welford."""

    bids: i64
    asks: i64
    trades: i64
    mean: float
    squares: float
    turnover: float

    def __init__(self) -> None:
        self.bids = self.asks = self.trades = 0
        self.mean = self.squares = self.turnover = 0.0

    def figures(self, tick: float, tick_value: float) -> tuple[Measured, ...]:
        mean = self.mean * tick if self.trades else _NO_TRADE
        sd = sqrt(self.squares / (self.trades - 1)) * tick if self.trades > 1 else _TOO_FEW
        return self.bids, self.asks, self.trades, mean, sd, self.turnover * tick_value


@cython.cclass
class GroupTally(Observer):
    """Each group's bids, asks, trades and prices, as `GROUP.bids` and so on (Gylfason 2012).

    A trade is credited to the incoming order alone; in an auction, to the later of the two.
    """

    kind = "group_tally"
    Params = Params
    GROUP_METRICS: ClassVar = {
        "bids": Metric("Buy orders that the group sent"),
        "asks": Metric("Sell orders that the group sent"),
        "trades": Metric("Trades that the group's orders set off"),
        "mean_price": Metric("Mean price of those trades", "price"),
        "price_sd": Metric("Standard deviation of their prices", "price"),
        "turnover": Metric("Their total value", "cash"),
    }

    groups: dict[str, Tally]
    by_account: list[Tally]

    def __init__(self, params: object = None) -> None:
        self.groups = {}
        self.by_account = []

    @cython.cfunc
    def enrol(self) -> None:
        for account in self.venue.accounts[len(self.by_account) :]:
            if account.group not in self.groups:
                self.groups[account.group] = Tally()
            self.by_account.append(self.groups[account.group])

    @cython.cfunc
    def tally_of(self, order: Order) -> Tally:
        if order.owner >= len(self.by_account):
            self.enrol()
        return self.by_account[order.owner]

    @cython.ccall
    def on_order(self, order: Order) -> None:
        tally: Tally = self.tally_of(order)
        if order.side > 0:
            tally.bids += 1
        else:
            tally.asks += 1

    @cython.ccall
    def on_trade(self, trade: Trade) -> None:
        side: i64 = trade.aggressor
        if not side:
            later = (trade.buy.time, trade.buy.id) > (trade.sell.time, trade.sell.id)
            side = 1 if later else -1
        tally: Tally = self.tally_of(trade.buy if side > 0 else trade.sell)
        tally.trades += 1
        distance: float = trade.price - tally.mean
        tally.mean += distance / tally.trades
        tally.squares += distance * (trade.price - tally.mean)
        tally.turnover += trade.price * trade.qty

    def metrics(self) -> Metrics:
        self.enrol()
        found: Metrics = {}
        tick, tick_value = self.venue.tick, self.venue.tick_value
        for group, tally in self.groups.items():
            found.update(zip(_names(group), tally.figures(tick, tick_value), strict=False))
        return found

    def tables(self) -> Tables:
        found = self.metrics()
        table: dict[str, list[object]] = {"group": list(self.groups)}
        for name in self.GROUP_METRICS:
            values = [found[f"{group}.{name}"] for group in self.groups]
            table[name] = [None if isinstance(value, Undefined) else value for value in values]
        return {"group_tally": table}


@lru_cache(maxsize=256)
def _names(group: str) -> list[str]:
    return [f"{group}.{name}" for name in GroupTally.GROUP_METRICS]
