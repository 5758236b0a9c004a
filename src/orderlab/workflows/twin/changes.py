"""Each change in a book's shown size, in one form for every vendor and for a run."""

import cython
import numpy as np
from cython import bint, longlong as i64

from orderlab.data.orders.book import Book
from orderlab.data.orders.depth import Depth
from orderlab.data.orders.queues import Queue
from orderlab.engine.column import Column

if not cython.compiled:
    from orderlab.data.orders.codes import (
        AT_FLAGS,
        AT_KIND,
        AT_TIME,
        AUCTION,
        CLEAR,
        LEFT,
        PLACED,
        PRICE,
        SIDE,
        SNAPSHOT,
        STATUS,
        TRADING,
    )
    from orderlab.engine.native import Ints

# `qty` is negative for size that leaves. A `quiet` change is nobody's act in an open market.
CHANGE = ("time", "side", "price", "qty", "order", "executed", "quiet", "trading")
BOOK = ("bid", "bid_size", "ask", "ask_size", "depth")


class ChangeLog(Book):
    """Logs a record from `start`, when it lists what the book holds, until `end`."""

    def watch(self, start: i64, end: i64) -> None:
        self.start, self.end, self.log = start, end, Column()
        self.orders = self.hidden_volume = 0
        self.is_on = self.is_quiet = False

    def play(self, cells: np.ndarray) -> bool:
        """Play a batch, and say whether later ones are wanted."""
        self._load(cells.data)  # type: ignore[arg-type]
        while self.at < self.rows.size:
            time: i64 = self.rows.data[self.at + AT_TIME]
            kind: i64 = self.rows.data[self.at + AT_KIND]
            if time > self.end:
                return False
            if time >= self.start and not self.is_on:
                self.open(time)
            is_restated: bint = self.rows.data[self.at + AT_FLAGS] & (SNAPSHOT | AUCTION) != 0
            self.is_quiet = is_restated or kind == CLEAR or self.state != TRADING
            self._step()
            if kind == STATUS:
                self.is_quiet = True
                self.note(0, 0, False)
        return True

    def open(self, time: i64) -> None:
        self.time, self.is_on, self.is_quiet = time, True, True
        resting: Column = self._all_entries()
        at: i64
        for at in range(resting.size):
            self.note(resting.data[at], self.entries.data[resting.data[at] + LEFT], False)

    def note(self, entry: i64, qty: i64, executed: bint) -> None:
        if self.is_on:
            cells = self.entries.data
            side: i64 = cells[entry + SIDE] or 1
            order: i64 = cells[entry + PLACED] if entry else 0
            cell: i64
            for cell in (self.time, side, cells[entry + PRICE], qty, order):
                self.log.append(cell)
            self.log.append(executed)
            self.log.append(self.is_quiet)
            self.log.append(self.state == TRADING)

    def _placed(self, entry: i64) -> None:
        self.orders += 1
        self.entries.data[entry + PLACED] = self.orders
        self.note(entry, self.entries.data[entry + LEFT], False)

    def _shrunk(self, entry: i64, qty: i64, executed: bint) -> None:
        self.note(entry, -qty, executed)

    def _unshown(self, side: i64, fine_price: i64, qty: i64, flags: i64) -> None:
        self.hidden_volume += qty * (self.is_on and not self.is_quiet)

    def _trade_at_level(self, side: i64, fine_price: i64, qty: i64) -> None:
        """The size goes at once, so that the level's next total shows no cancel for it."""
        price: i64 = fine_price // 1000
        if side == 0:
            side = -1 if self._crosses(1, price) else 1
        queue: Queue | None = self._side(side).find(price) if fine_price % 1000 == 0 else None
        self._unshown(side, fine_price, qty - self._take(queue, qty, False, True), 0)


def books_after(sides: Ints, prices: Ints, changes: Ints, levels: i64) -> np.ndarray:
    """The columns of `BOOK` after each change. `depth` is of `levels` a side."""
    bids: Depth = Depth(1)
    asks: Depth = Depth(-1)
    side: Depth
    seen: Column = Column()
    row: i64
    rank: i64
    for row in range(len(sides)):
        side = bids if sides[row] > 0 else asks
        side.change(prices[row], changes[row])
        depth: i64 = 0
        for side in (bids, asks):
            side.write_level(seen, 0, 0)
            for rank in range(max(side.sizes.size - levels, 0), side.sizes.size):
                depth += side.sizes.data[rank]
        seen.append(depth)
    found: np.ndarray = seen.to_numpy().reshape(-1, len(BOOK))
    return found
