# cython: nonecheck=False
"""The book that a record's events imply, whatever their vendor."""

from typing import TYPE_CHECKING

import cython
import numpy as np
from cython import bint, longlong as i64

from orderlab.data.orders.queues import ById, Queue, Queues
from orderlab.engine.column import Column

if not cython.compiled:
    from orderlab.data.orders.codes import (
        ADD,
        AGGRESSOR,
        AT_FLAGS,
        AT_ID,
        AT_KIND,
        AT_PRICE,
        AT_SIDE,
        AT_SIZE,
        AT_TIME,
        AUCTION,
        BOOK_ROW,
        CELLS,
        CLEAR,
        DELETE,
        EXECUTED,
        FILL,
        HIDDEN,
        LAST,
        LEFT,
        LEVEL,
        MODIFY,
        NAME,
        NEWER,
        NONE,
        PRICE,
        SIDE,
        SINCE,
        SNAPSHOT,
        STATUS,
        TRADE,
        TRADING,
    )
    from orderlab.engine.native import Ints

if TYPE_CHECKING:
    from orderlab.data.orders.events import Reading


class Book:
    """Prices are ticks and sizes are lots. A fine price is in thousandths of a tick.

    A subclass hears of each change in `_placed`, `_shrunk` and `_unshown`. A fill takes its size
    from its order at once, and the row that follows it settles any difference.

    Attributes:
        levels: The depth of the book file whose rows come with the events, or 0.
        follows: Whether those rows correct the book.
        hopeful: Whether a level's cancels come from the front of its queue, or else the back.
        drops_orders: Whether a new order removes those that it crosses, as having gone unseen.
        unknown: Rows that name an order that is not in the book.
        crossed: Events that left the bid at or above the ask.
        dropped: Levels removed because they were crossed.
        corrected: Rows of the book file that changed the book.
    """

    def __init__(self, reading: "Reading") -> None:
        levels: i64 = reading.book_levels
        self.levels, self.width, self.follows = levels, CELLS + 4 * levels, levels > 0
        self.by_level, self.drops_levels = reading.by_level, reading.stale == "levels"
        self.adds_unknown = reading.modify_adds
        self.hopeful = self.drops_orders = self.is_crossed = False
        self.unknown = self.crossed = self.dropped = self.corrected = self.at = self.time = 0
        self.state, self.fresh_side = TRADING, 1
        self.rows, self.entries = Column(), Column()
        self.bids, self.asks = Queues(1, self.entries), Queues(-1, self.entries)
        self.named = ById()
        self.filled = ById()  # how much of each order, within this event
        self.deleted: dict[int, None] = {}  # the last few ids

    def _load(self, cells: Ints) -> None:
        size: i64 = len(cells)
        if size > self.rows.capacity:
            self.rows._reserve(size)
        rows = self.rows.data
        at: i64
        with cython.boundscheck(False), cython.wraparound(False):
            for at in range(size):
                rows[at] = cells[at]
        self.rows.size, self.at = size - size % self.width, 0

    def _step(self) -> bint:
        """Play the next row, and say whether it ends an event."""
        rows = self.rows.data
        at: i64 = self.at
        self.at += self.width
        if at + 12 * self.width < self.rows.size:
            self.named.warm(rows[at + 12 * self.width + AT_ID])
        self.time = rows[at + AT_TIME]
        kind: i64 = rows[at + AT_KIND]
        side: i64 = rows[at + AT_SIDE]
        price: i64 = rows[at + AT_PRICE]
        qty: i64 = rows[at + AT_SIZE]
        flags: i64 = rows[at + AT_FLAGS]
        if kind == ADD:
            if not (self.follows and flags & SNAPSHOT):  # the book file knows better
                self._add(rows[at + AT_ID], side, price, qty, self.time)
        elif kind <= MODIFY:
            self._change(kind, rows[at + AT_ID], side, price, qty, flags)
        elif kind == LEVEL:
            self._set_level(side, price, qty)
        elif kind == FILL:
            self._fill(rows[at + AT_ID], side, price, qty, flags)
        elif kind == TRADE and price != NONE:
            if flags & (HIDDEN | AUCTION):
                self._unshown(-side, price, qty, flags & (HIDDEN | AUCTION))
            elif self.by_level:
                self._trade_at_level(-side, price, qty)
        elif kind == CLEAR:
            if side >= 0:
                self._clear(self.bids)
            if side <= 0:
                self._clear(self.asks)
        elif kind == STATUS:
            self.state = price
        if flags & BOOK_ROW:
            self._meet_row(at + CELLS)
        if flags & LAST:
            self._end_event()
        return flags & LAST != 0

    def _side(self, side: i64) -> Queues:
        return self.bids if side > 0 else self.asks

    def _crosses(self, side: i64, price: i64) -> bint:
        keys: Column = self._side(-side).keys
        return keys.size > 0 and side * price + keys.data[keys.size - 1] >= 0

    def _add(self, name: i64, side: i64, price: i64, qty: i64, since: i64) -> None:
        if qty < 1:
            return
        if self.drops_orders:
            self._drop(side, price)
        if self.drops_levels and self._crosses(side, price):
            self.fresh_side = side
        entry: i64 = self._side(side).add(price, qty)
        cells = self.entries.data
        cells[entry + NAME], cells[entry + SIDE], cells[entry + SINCE] = name, side, since
        holder: i64 = 0 if name == NONE else self.named.put(name, entry)
        if holder:  # an id that is used again has left the book
            cells[holder + NAME] = NONE
            self._shrink(holder, cells[holder + LEFT], False)
        self._placed(entry)

    def _shrink(self, entry: i64, qty: i64, executed: bint) -> i64:
        cells = self.entries.data
        qty = min(qty, cells[entry + LEFT])
        if qty < 1:
            return 0
        self._side(cells[entry + SIDE]).shrink(entry, qty)
        if cells[entry + LEFT] == 0:
            self.named.pop(cells[entry + NAME])
        self._shrunk(entry, qty, executed)
        return qty

    def _take(self, queue: Queue | None, qty: i64, newest: bint, executed: bint) -> i64:
        """Take up to `qty` from one end of a queue, and return how much went."""
        taken: i64 = 0
        while queue is not None and taken < qty and queue.size:
            taken += self._shrink(queue.newest if newest else queue.oldest, qty - taken, executed)
        return taken

    def _take_known(self, entry: i64, side: i64, price: i64, qty: i64, executed: bint) -> i64:
        """Take from an order. With a book file, go on to size of unknown age, then the oldest."""
        taken: i64 = 0
        cells = self.entries.data
        if entry and (cells[entry + PRICE] == price or not self.follows):
            taken = self._shrink(entry, qty, executed)
        queue: Queue | None = self._side(side).find(price) if self.follows and taken < qty else None
        if queue is not None:
            entry = queue.oldest
            while entry:
                newer: i64 = cells[entry + NEWER]
                if cells[entry + SINCE] == NONE:
                    taken += self._shrink(entry, qty - taken, executed)
                entry = newer
            taken += self._take(queue, qty - taken, False, executed)
        return taken

    def _change(self, kind: i64, name: i64, side: i64, price: i64, qty: i64, flags: i64) -> None:
        if name == NONE and self.by_level:
            queue: Queue | None = self._side(side).find(price)
            self._set_level(side, price, 0 if queue is None else max(queue.size - qty, 0))
            return
        entry: i64 = self.named.get(name)
        left: i64 = self.entries.data[entry + LEFT]
        filled: i64 = (self.filled.pop(name) or -1) if flags & EXECUTED else -1
        self.unknown += entry == 0 and filled < 0
        if kind == MODIFY:
            if entry and self.entries.data[entry + PRICE] == price and qty <= left:
                self._shrink(entry, left - qty, False)
            else:  # a new price, a larger size or an iceberg's next part goes to the back
                self._shrink(entry, left, False)
                if entry or filled >= 0 or self._is_unseen(name):
                    self._add(name, side, price, qty, self.time)
        elif kind == DELETE and not self.follows:
            if self.adds_unknown:
                self.deleted[name] = None
                if len(self.deleted) > 100:
                    del self.deleted[next(iter(self.deleted))]
            self._shrink(entry, left, False)
        elif qty > filled:
            self._take_known(entry, side, price, qty - max(filled, 0), False)

    def _is_unseen(self, name: i64) -> bint:
        """Whether a change is to an order older than the file, and not late news of a dead one."""
        return self.adds_unknown and name not in self.deleted

    def _fill(self, name: i64, side: i64, price: i64, qty: i64, flags: i64) -> None:
        if flags & (AGGRESSOR | AUCTION) or price == NONE or side == 0:
            return
        entry: i64 = self.named.get(name)
        taken: i64 = 0
        if not flags & HIDDEN:
            taken = self._take_known(entry, side, price, qty, True)
            if taken:
                self.filled.put(name, self.filled.get(name) + taken)
        if taken < qty:
            self._unshown(side, 1000 * price, qty - taken, 0 if entry else SNAPSHOT)

    def _set_level(self, side: i64, price: i64, total: i64) -> None:
        queue: Queue | None = self._side(side).find(price)
        excess: i64 = -total if queue is None else queue.size - total
        if queue is not None:
            excess -= self._take(queue, min(excess, queue.traded), True, False)
            queue.traded = 0
            self._take(queue, excess, not self.hopeful, False)
        self._add(NONE, side, price, -excess, self.time)

    def _trade_at_level(self, side: i64, fine_price: i64, qty: i64) -> None:
        """A trade takes the front of a queue. The total stands until the file gives another."""
        price: i64 = fine_price // 1000
        if side == 0:
            side = -1 if self._crosses(1, price) else self._crosses(-1, -(-fine_price // 1000))
        queue: Queue | None = self._side(side).find(price) if side else None
        taken: i64 = 0
        if queue is not None and fine_price % 1000 == 0:
            taken = min(qty, queue.size)
            self._add(NONE, side, price, taken, self.time)
            self._take(queue, taken, False, True)
            queue.traded += taken
        if taken < qty:
            self._unshown(side, fine_price, qty - taken, 0)

    def _drop(self, side: i64, price: i64) -> None:
        """Remove the levels that this price crosses."""
        while self._crosses(side, price):
            queue: Queue = cython.cast(Queue, self._side(-side).ranked(0))
            self._take(queue, queue.size, False, False)
            self.dropped += 1

    def _clear(self, side: Queues) -> None:
        queue: Queue
        for queue in side.queues[::-1]:
            self._take(queue, queue.size, False, False)

    def _end_event(self) -> None:
        if self.filled.count:
            self.filled = ById()
        bids: Column = self.bids.keys
        self.is_crossed = bids.size > 0 and self._crosses(1, bids.data[bids.size - 1])
        self.crossed += self.is_crossed
        if self.is_crossed and self.drops_levels:
            best: Queue = cython.cast(Queue, self._side(self.fresh_side).ranked(0))
            self._drop(self.fresh_side, best.price)
            self.is_crossed = False

    def _row_depth(self, row: i64) -> i64:
        """Count the levels of one side of a book file's row, whose cells start at `row`."""
        depth: i64 = 0
        rows = self.rows.data
        while depth < self.levels and rows[row + 4 * depth] != NONE and rows[row + 4 * depth + 1]:
            depth += 1
        return depth

    def _meet_row(self, row: i64) -> None:
        if self.follows:
            changed: bint = self._follow(self.asks, row)
            self.corrected += self._follow(self.bids, row + 2) or changed

    def _follow(self, side: Queues, row: i64) -> bint:
        """Make one side agree with a book file's row, and say whether it had to change."""
        depth: i64 = self._row_depth(row)
        changed: bint = False
        rank: i64 = 0
        while rank < self.levels:
            queue: Queue | None = side.ranked(rank)
            price: i64 = self.rows.data[row + 4 * rank]
            size: i64 = self.rows.data[row + 4 * rank + 1]
            if queue is not None and (rank == depth or side.side * (queue.price - price) > 0):
                self._take(queue, queue.size, False, False)
                changed = True
                continue
            if rank == depth:
                break
            excess: i64 = (queue.size if queue is not None and queue.price == price else 0) - size
            if excess:
                self._take_known(0, side.side, price, excess, False)
                self._add(NONE, side.side, price, -excess, NONE)
                changed = True
            rank += 1
        return changed

    def _all_entries(self) -> Column:
        """Bids and then asks, each from the worst price to the best, and oldest first."""
        found: Column = Column()
        queue: Queue
        for queue in self.bids.queues + self.asks.queues:
            entry: i64 = queue.oldest
            while entry:
                found.append(entry)
                entry = self.entries.data[entry + NEWER]
        return found

    def _placed(self, entry: i64) -> None:
        """An entry has joined its queue."""

    def _shrunk(self, entry: i64, qty: i64, executed: bint) -> None:
        """An entry has lost this much."""

    def _unshown(self, side: i64, fine_price: i64, qty: i64, flags: i64) -> None:
        """Size that the book did not show has traded: with SNAPSHOT, of an order that is older."""

    def walk(self, cells: np.ndarray, levels: i64) -> np.ndarray:
        """Play a batch. Give each row's order or level before it, and the best levels after it."""
        self._load(cells.data)  # type: ignore[arg-type]
        seen: Column = Column()
        rank: i64
        while self.at < self.rows.size:
            price: i64 = self.rows.data[self.at + AT_PRICE]
            entry: i64 = self.named.get(self.rows.data[self.at + AT_ID])
            held = self.entries.data
            queue: Queue | None = None
            if self.rows.data[self.at + AT_KIND] == LEVEL:
                queue = self._side(self.rows.data[self.at + AT_SIDE]).find(price)
            seen.append(held[entry + SINCE] if entry else NONE)
            seen.append(held[entry + PRICE] if entry else NONE if queue is None else price)
            seen.append(held[entry + LEFT] if entry else 0 if queue is None else queue.size)
            self._step()
            for rank in range(2 * levels):
                queue = (self.asks if rank & 1 else self.bids).ranked(rank >> 1)
                seen.append(NONE if queue is None else queue.price)
                seen.append(0 if queue is None else queue.size)
        found: np.ndarray = seen.to_numpy()
        return found
