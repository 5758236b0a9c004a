"""Observers that keep every trade, or every order event. Get one with `venue.shared`."""

import cython
from cython import longlong as i64

from orderlab.engine.column import Column
from orderlab.engine.listener import REASONS, Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order
from orderlab.engine.samplers import unpack
from orderlab.undefined import Columns

if not cython.compiled:
    from math import nan as NAN  # noqa: N812

# By the `event` column of an OrderLog.
EVENTS = ("new", "rest", "fill", *REASONS)


@cython.cfunc
def _limit_of(order: Order) -> float:
    # C's NAN is single precision, and so would be a choice between it and an integer.
    price: float = order.price
    return NAN if order.is_market else price


class TradeLog(Observer):
    """`buyer` and `seller` index the venue's accounts. Prices are in ticks."""

    def __init__(self) -> None:
        self.rows = Column()

    def on_trade(self, trade: Trade) -> None:
        rows: Column = self.rows
        rows.append(self.clock.now)
        rows.append_float(trade.price)
        rows.append(trade.qty)
        rows.append(trade.buy.owner)
        rows.append(trade.sell.owner)
        rows.append(trade.aggressor)
        rows.append(trade.buy.id)
        rows.append(trade.sell.id)

    def columns(self) -> Columns:
        names = "time price qty buyer seller aggressor buy_order sell_order"
        return unpack(self.rows.to_numpy(), names, "price")


class OrderLog(Observer):
    """`qty` is the size of the event, and `shown` what the order shows in the book after it."""

    def __init__(self) -> None:
        self.rows = Column()

    def _note(self, event: i64, order: Order, price: float, qty: i64) -> None:
        rows: Column = self.rows
        rows.append(self.clock.now)
        rows.append(event)
        rows.append(order.id)
        rows.append(order.owner)
        rows.append(order.side)
        rows.append_float(price)
        rows.append(qty)
        rows.append(0 if order.is_stop and not order.triggered else order.shown)

    def on_order(self, order: Order) -> None:
        self._note(0, order, _limit_of(order), order.qty)

    def on_rest(self, order: Order) -> None:
        self._note(1, order, _limit_of(order), order.qty)

    def on_trade(self, trade: Trade) -> None:
        self._note(2, trade.buy, trade.price, trade.qty)
        self._note(2, trade.sell, trade.price, trade.qty)

    def on_cancel(self, order: Order, qty: i64, reason: i64) -> None:
        self._note(3 + reason, order, _limit_of(order), qty)

    def columns(self) -> Columns:
        return unpack(self.rows.to_numpy(), "time event order trader side price qty shown", "price")
