"""An order book too simple to be wrong: one list, searched afresh for every match."""

from dataclasses import dataclass


@dataclass(eq=False)
class Order:
    id: int
    owner: int
    side: int
    price: int | None
    qty: int
    immediate: bool = False
    post_only: bool = False
    peak: int = 0
    expires: int | None = None
    trigger: int | None = None
    shown: int = 0


class ReferenceBook:
    def __init__(self, price, priority, self_trade):
        self.price_rule, self.priority, self.self_trade = price, priority, self_trade
        self.resting, self.stops, self.triggered, self.trades = [], [], [], []
        self.last = None

    def levels(self, side):
        prices = sorted({o.price for o in self.resting if o.side == side}, reverse=side > 0)
        return [(p, sum(o.shown for o in self._at(side, p))) for p in prices]

    def open_orders(self, owner):
        return sorted((o.id, o.qty) for o in self.resting + self.stops if o.owner == owner)

    def submit(self, order):
        self._admit(order)
        while self.triggered:
            self._admit(self.triggered.pop(0))

    def cancel(self, wanted):
        self.resting = [o for o in self.resting if not wanted(o)]
        self.stops = [o for o in self.stops if not wanted(o)]

    def amend(self, order, qty, price):
        if qty <= order.qty and price == order.price:
            order.qty, order.shown = qty, min(order.shown, qty)
            self.cancel(lambda o: o.qty == 0)
        else:
            self.cancel(lambda o: o is order)
            order.qty, order.price = qty, price
            if qty:
                self.submit(order)

    def _at(self, side, price):
        return [o for o in self.resting if o.side == side and o.price == price]

    def _reached(self, order):
        return self.last is not None and order.side * (self.last - order.trigger) >= 0

    def _queue(self, order):
        """The orders at the best price that this one crosses, oldest first."""
        for price, _ in self.levels(-order.side)[:1]:
            if order.price is None or order.side * (order.price - price) >= 0:
                return self._at(-order.side, price)
        return []

    def _admit(self, order):
        if order.trigger is not None and not self._reached(order):
            self.stops.append(order)
            return
        order.trigger = None
        if order.post_only and self._queue(order):
            return
        while order.qty and (queue := self._queue(order)):
            if self.priority != "pro_rata":
                queue = [queue[0] if self.priority == "oldest" else queue[-1]]
            own = [o for o in queue if o.owner == order.owner and self.self_trade != "allow"]
            if own and self.self_trade == "cancel_incoming":
                return
            if own:
                self.resting.remove(own[0])
            else:
                self._share(order, queue)
        if order.qty and not order.immediate:
            self._rest(order)

    def _rest(self, order):
        order.shown = min(order.peak or order.qty, order.qty)
        self.resting.append(order)

    def _share(self, order, queue):
        shown = sum(o.shown for o in queue)
        total = min(order.qty, shown)
        shares = [total * o.shown // shown for o in queue]
        for i, other in enumerate(queue):
            shares[i] += min(total - sum(shares), other.shown - shares[i])
        for other, qty in zip(queue, shares, strict=True):
            if qty:
                self._trade(order, other, qty)

    def _trade(self, order, other, qty):
        midway = self.price_rule == "midpoint" and order.price is not None
        self.last = (order.price + other.price) / 2 if midway else other.price
        buy, sell = (order, other) if order.side > 0 else (other, order)
        self.trades.append((self.last, qty, buy.id, sell.id, buy.owner, sell.owner))
        order.qty, other.qty, other.shown = order.qty - qty, other.qty - qty, other.shown - qty
        if other.shown == 0:
            self.resting.remove(other)
            if other.qty:
                self._rest(other)
        due = filter(self._reached, self.stops)
        for stop in sorted(due, key=lambda o: (-o.side, o.side * o.trigger)):
            self.stops.remove(stop)
            stop.trigger = None
            self.triggered.append(stop)
