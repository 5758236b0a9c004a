"""The orders of a recorded market, kept in a venue's book where others can trade with them."""

from __future__ import annotations

from dataclasses import dataclass

from orderlab.data.orders.depth import Depth
from orderlab.engine.desk import Desk

_EVERY_LEVEL = 1 << 62


@dataclass(slots=True)
class _Recorded:
    """`left` is what the record has left of it. The venue has less if others have taken some."""

    order_id: int
    left: int
    since: int


class RecordedOrders:
    """Each recorded share is in the venue's book once, so it can trade once.

    Prices are ticks. `matches` says whether the venue trades orders that cross.
    """

    def __init__(self, desk: Desk, matches: bool) -> None:
        self.desk, self.matches = desk, matches
        self.depths = {1: Depth(1), -1: Depth(-1)}
        # By side and price, then by the record's id. An order without one has a key of its own.
        self.queues: dict[tuple[int, int], dict[object, _Recorded]] = {}
        self.diverted = 0

    def add(self, name: int | None, side: int, price: int, qty: int) -> None:
        """Submit an order. One without a name is of unknown age, so it counts as the oldest."""
        if qty < 1:
            return
        if self.matches:  # a recorded order that this one crosses must have gone unannounced
            while (best := self.depths[-side].best(1)) and side * (price - best[0][0]) >= 0:
                self._clear(-side, best[0][0])
        since = -1 if name is None else self.desk.now
        order = _Recorded(self.desk.limit(side, price, qty), qty, since)
        queue = self.queues.setdefault((side, price), {})
        queue[(order.order_id,) if name is None or name in queue else name] = order
        self.depths[side].change(price, qty)

    def left(self, name: int, side: int, price: int) -> int:
        """What the record has left of a named order."""
        order = self.queues.get((side, price), {}).get(name)
        return order.left if order else 0

    def take(self, name: int | None, side: int, price: int, qty: int, executed: bool) -> None:
        """Cancel or execute `qty`: of the named order, then of nameless ones, then the oldest."""
        queue = self.queues.get((side, price), {})
        keys: list[object] = [name] if name in queue else []
        if not keys or queue[name].left < qty:
            keys += sorted((key for key in queue if key != name), key=lambda k: queue[k].since)
        for key in keys:
            if qty < 1:
                break
            order = queue[key]
            cut = min(qty, order.left)
            qty -= cut
            order.left -= cut
            self.depths[side].change(price, -cut)
            if not order.left:
                del queue[key]
            self._remove(order, side, price, cut, executed)
        if not queue:
            self.queues.pop((side, price), None)

    def _remove(self, order: _Recorded, side: int, price: int, qty: int, executed: bool) -> None:
        desk = self.desk
        wanted = max(desk.remaining(order.order_id) - qty, 0)
        if executed:
            qty -= self.fill_others(side, price, qty, (order.since, order.order_id))
            desk.venue.execute(order.order_id, qty, desk)
        if desk.remaining(order.order_id) > wanted:
            if wanted:
                desk.amend(order.order_id, wanted)
            else:
                desk.cancel(order.order_id)

    def fill_others(self, side: int, price: float, qty: int, place: tuple[int, int]) -> int:
        """Give an execution to other traders' orders that rank before it; return how much went.

        They are those at a better price, and at the same price those before (time, id) `place`.
        """
        venue = self.desk.venue
        if len(venue.accounts) == 1:
            return 0
        book, ahead = venue.bids if side > 0 else venue.asks, []
        level = book.best
        while level is not None and side * (level.price - price) >= 0:
            order = book.oldest(level)
            while order is not None and (level.price != price or (order.time, order.id) < place):
                if venue.owner(order) is not self.desk and not order.is_market:
                    ahead.append((order.id, order.shown if level.price == price else order.qty))
                order = book.behind(order)
            level = book.after(level)
        filled = 0
        for order_id, size in ahead:
            filled += venue.execute(order_id, min(size, qty - filled), self.desk)
        self.diverted += filled
        return filled

    def follow(self, side: int, row: list[tuple[int, int]], levels: int) -> bool:
        """Make one side agree with a book file's row of so many levels; say if it had to change."""
        depth = self.depths[side]
        if depth.best(levels) == row:
            return False
        sizes = dict(row)
        for price, _ in depth.best(_EVERY_LEVEL):
            if len(row) == levels and side * (price - row[-1][0]) < 0:
                break
            if price not in sizes:
                self._clear(side, price)
        for price, size in row:
            if (excess := depth.size_at(price) - size) > 0:
                self.take(None, side, price, excess, executed=False)
            else:
                self.add(None, side, price, -excess)
        return True

    def _clear(self, side: int, price: int) -> None:
        self.take(None, side, price, self.depths[side].size_at(price), executed=False)
