"""What each account has open, in the venue's own record."""

from collections import Counter

from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Order


class OpenSize(Observer):
    """`total[owner, side]` counts the incoming order too, and no stop that is still waiting."""

    def on_start(self) -> None:
        self.total: Counter[tuple[int, int]] = Counter()
        self.left: dict[int, int] = {}

    def on_order(self, order: Order) -> None:
        self.total[order.owner, order.side] += order.qty - self.left.get(order.id, 0)
        self.left[order.id] = order.qty

    def on_cancel(self, order: Order, qty: int, reason: int) -> None:
        self.release(order, qty)

    def on_trade(self, trade: Trade) -> None:
        self.release(trade.buy, trade.qty)
        self.release(trade.sell, trade.qty)

    def release(self, order: Order, qty: int) -> None:
        left = self.left.pop(order.id, 0)
        self.total[order.owner, order.side] -= min(qty, left)
        if left > qty:
            self.left[order.id] = left - qty
