# cython: nonecheck=False, boundscheck=False, wraparound=False
"""Orders, and the table that finds one by its id."""

from enum import IntEnum

import cython

if not cython.compiled:
    from orderlab.engine.native import hide_from_collector

MAX_PRICE = 1_000_000_000_000  # ticks either side of zero; a market order is priced one beyond
MAX_QTY = 1_000_000_000_000


class Side(IntEnum):
    """The side of an order. It is also the sign of the change in position."""

    BUY = 1
    SELL = -1


BUY = Side.BUY
SELL = Side.SELL


@cython.freelist(64)
@cython.cclass
class Level:
    """The orders at one price, linked by id from `head` (oldest) to `tail`. 0 ends a list."""

    if not cython.compiled:
        price = shown = hidden = head = tail = 0


@cython.no_gc
@cython.freelist(256)
@cython.cclass
class Order:
    """One order as the venue holds it. It changes as it trades, so copy what you keep.

    Attributes:
        id: The number that `limit`, `market` or `stop` returned; unique within a venue.
        owner: Its account's place in `venue.accounts`; `venue.owner(order)` gives the account.
        side: 1 to buy, -1 to sell.
        price: Its limit in ticks. A market order's lies beyond every limit.
        qty: What is left of it, hidden size included.
        shown: How much of that the book shows.
        time: When it arrived or joined its queue, in nanoseconds.
        is_market: Whether it trades at any price.
        is_stop: Whether it began as a stop order.
        trigger: A stop order's trigger, in ticks.
        immediate: Whether it is immediate-or-cancel (IOC), as market orders are.
        post_only: Whether it is refused if it would trade on arrival.
        peak: What an iceberg shows at a time, or 0.
        lifetime: Nanoseconds from its arrival until it expires, or 0.
    """

    # `known` is what its trader thinks is left; `wanted` and `wanted_price` what it last asked
    # for, at `changed_at`. `place` rises along a queue.

    if not cython.compiled:
        id = owner = side = price = qty = shown = peak = trigger = lifetime = time = 0
        is_market = is_stop = immediate = post_only = accepted = triggered = cancelling = False
        delayed = acknowledged = is_reported = False
        sent_at = changed_at = place = 0
        state = amendments = previous = next = 0
        known = wanted = wanted_price = own_previous = own_next = accepted_at = 0
        level: Level = None  # type: ignore[assignment]


class OrderTable:
    """Holds the orders that a trader still knows of.

    An id is skipped if its cell is taken, so ids rise, never repeat and need no probing.
    """

    def __init__(self) -> None:
        self.cells: list[Order | None] = [None] * 64
        self.mask = 63
        self.count = self.last_id = self.ordered = 0

    def create(self) -> Order:
        if 4 * self.count > self.mask:
            self._grow()
        self.last_id += 1
        while self.cells[self.last_id & self.mask] is not None:
            self.last_id += 1
        order: Order = Order.__new__(Order)
        order.id = self.last_id
        self.cells[order.id & self.mask] = order
        self.count += 1
        return order

    def _grow(self) -> None:
        old = self.cells
        self.cells = [None] * (2 * len(old))
        hide_from_collector(self.cells)
        self.mask = len(self.cells) - 1
        for order in old:
            if order is not None:
                self.cells[cython.cast(Order, order).id & self.mask] = order

    if not cython.compiled:

        def at(self, order_id: int) -> Order:
            """Return an order that is known to be here."""
            order: Order = cython.cast(Order, self.cells[order_id & self.mask])
            return order

        def warm(self, order_id: int) -> None:
            """Have the processor fetch an order that will soon be needed."""

        def get(self, order_id: int) -> Order | None:
            order = self.cells[order_id & self.mask]
            return order if order is not None and order.id == order_id else None

    def drop(self, order: Order) -> None:
        self.cells[order.id & self.mask] = None
        self.count -= 1
