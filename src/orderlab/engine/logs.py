"""Observers that keep every trade, or every order event. Get one with `venue.shared`."""

import cython
from cython import bint, longlong as i64

from orderlab.engine.column import Column
from orderlab.engine.listener import REASONS, Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order
from orderlab.engine.samplers import unpack
from orderlab.undefined import Columns

if not cython.compiled:
    from math import nan as NAN  # noqa: N812

    from orderlab.engine.native import AMENDED, CANCELLED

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
    """`qty` is the size of the event, and `shown` what the order shows in the book after it.

    `sent` is when the trader sent the request behind the event, `ahead` the size shown before an
    order as it joins a queue, and `reported` when word reaches the trader. -1 stands for none.
    """

    def __init__(self) -> None:
        self.rows = Column()
        self.amended = 0

    def _note(self, event: i64, order: Order, price: float, qty: i64) -> None:
        rows: Column = self.rows
        amended: bint = order.id == self.amended  # and now arrives again
        self.amended = order.id if event == 3 + AMENDED else 0 if amended else self.amended
        rows.append(self.clock.now)
        rows.append(event)
        rows.append(order.id)
        rows.append(order.owner)
        rows.append(order.side)
        rows.append_float(price)
        rows.append(qty)
        rows.append(0 if order.is_stop and not order.triggered else order.shown)
        is_change: bint = event == 3 + CANCELLED or event == 3 + AMENDED or (event == 0 and amended)
        rows.append(order.changed_at if is_change else order.sent_at if event == 0 else -1)
        rows.append(order.level.shown - order.shown if event == 1 else -1)
        rows.append(self.clock.now + self.venue.owner(order)._receipt_delay)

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
        names = "time event order trader side price qty shown sent ahead reported"
        return unpack(self.rows.to_numpy(), names, "price")
