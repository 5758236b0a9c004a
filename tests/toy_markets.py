"""Markets small enough to work out by hand."""

import orderlab as ol
from orderlab.engine.listener import REASONS
from orderlab.engine.mechanism import Mechanism


class Ladder(ol.Trader):
    """Rests `size` at each of 50 prices either side of 1000, once."""

    def __init__(self, size: int = 10):
        self.size = size

    def on_wake(self):
        for away in range(1, 51):
            self.limit(ol.BUY, 1000 - away, self.size)
            self.limit(ol.SELL, 1000 + away, self.size)


class Script(ol.Trader):
    """Sends [second, signed quantity] market orders, and [second, quantity, price] limit orders."""

    def __init__(self, orders: list = (), parent_order=None):
        self.orders, self.parent_order = list(orders), parent_order

    def on_wake(self):
        while self.orders and ol.seconds(self.orders[0][0]) <= self.now:
            _, qty, *price = self.orders.pop(0)
            side = ol.BUY if qty > 0 else ol.SELL
            self.limit(side, *price, abs(qty)) if price else self.market(side, abs(qty))
        if self.orders:
            self.wake_at(ol.seconds(self.orders[0][0]))


class Interrupted(Mechanism):
    """Trades at the best price, but from `start` to `end` refuses orders or holds them back."""

    def __init__(self, start: float, end: float, holds: bool):
        self.start, self.end, self.holds, self.held = ol.seconds(start), ol.seconds(end), holds, []

    def on_start(self):
        self.wake_at(self.end)

    def on_wake(self):
        for order in self.held:
            self.on_order(order)
        self.venue.cleared()

    def on_order(self, order):
        venue = self.venue
        if self.start <= self.now < self.end:
            self.held.append(order) if self.holds else venue.reject(order, "halted")
        elif not order.is_market:
            venue.rest(order)
        else:
            book = venue.asks if order.side > 0 else venue.bids
            while order.qty and book.best is not None:
                resting = book.oldest(book.best)
                qty = min(order.qty, resting.qty)
                buy, sell = (order, resting) if order.side > 0 else (resting, order)
                venue.trade(buy, sell, qty, venue.cost(resting.price, qty), order.side)
            if order.qty:
                venue.withdraw(order, order.qty, REASONS.index("lapsed"))

    def on_change(self):
        self.venue.publish()


def ladder_market(size=10, venue=(), **traders):
    return {
        "duration": "100s",
        "venues": {"main": dict(venue)},
        "traders": {"ladder": {"kind": Ladder, "size": size}, **traders},
    }
