"""Turn a venue's log of order events into LOBSTER messages and book rows, a piece at a time."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import cython
import numpy as np
from cython import longlong as i64

from orderlab.data.orders.depth import Depth
from orderlab.data.orders.lobster.files import NO_PRICE
from orderlab.engine.column import Column
from orderlab.engine.logs import EVENTS
from orderlab.stats.series import Integers

if not cython.compiled:
    from orderlab.engine.native import Ints

_LOG_COLUMNS = ("time", "event", "order", "side", "price", "qty", "shown")


class TapeChunk(NamedTuple):
    """Arrays of whole numbers. `messages` and `book` have LOBSTER's columns, in nanoseconds.

    `links` has a row for each order behind a message: the row of the log, the message's line in
    the file, and the order's id on the tape, or 0 if it was not in the book.
    """

    messages: Integers
    book: Integers
    links: Integers


@cython.final
@cython.no_gc
@cython.cclass
class _Shown:
    """An order as the tape has shown it."""

    tape_id: i64
    side: i64
    price: i64
    size: i64


@cython.final
@cython.cclass
class Tape:
    """Only what shows in the book is announced, and under a new id each time that it joins a queue.

    So nothing links the parts of an iceberg. A visible execution is always at the order's own
    price: any other trade is printed as hidden or as a cross, and its orders are then cancelled.
    """

    levels: i64
    lines: i64
    last_id: i64
    now: i64
    bids: Depth
    asks: Depth
    no_ask: i64
    shown: dict[int, _Shown]
    messages: Column
    book: Column
    links: Column

    def __init__(self, levels: i64) -> None:
        self.levels = levels
        self.lines = self.last_id = self.now = 0
        self.bids, self.asks, self.no_ask = Depth(1), Depth(-1), NO_PRICE["ask"]
        self.shown = {}
        self.messages, self.book, self.links = Column(), Column(), Column()

    def convert(self, log: Mapping[str, Any], aggressors: Integers) -> TapeChunk:
        """Take the next rows of an `OrderLog`, and the aggressor of each of their trades.

        Times and prices must be in the file's units, and a market order must show nothing.
        """
        columns: list[Any] = [np.array(log[name], dtype=np.int64) for name in _LOG_COLUMNS]
        columns.append(np.array(aggressors, dtype=np.int64))
        time: Ints = columns[0]
        event: Ints = columns[1]
        order: Ints = columns[2]
        side: Ints = columns[3]
        price: Ints = columns[4]
        qty: Ints = columns[5]
        shown: Ints = columns[6]
        taker: Ints = columns[7]
        rest: i64 = EVENTS.index("rest")
        fill: i64 = EVENTS.index("fill")
        self.messages.size = self.book.size = self.links.size = 0
        row: i64 = 0
        trades: i64 = 0
        while row < len(time):
            self.now = time[row]
            if event[row] == fill:  # the buyer's row, and then the seller's
                passive: i64 = row + (taker[trades] > 0)
                other: i64 = 2 * row + 1 - passive
                if taker[trades]:
                    maker: _Shown | None = self.shown.get(order[passive])
                    seen: i64 = 0
                    if maker is not None and maker.price == price[row]:
                        seen = maker.size - shown[passive]
                        self._reduce(maker, seen, 4)
                        self._link(passive, order[passive])
                        self._link(other, order[other])
                    if seen < qty[row]:
                        self._emit(5, 0, qty[row] - seen, price[row], side[passive])
                        self._link(passive, order[passive])
                        self._link(other, order[other])
                else:
                    self._emit(6, -1, qty[row], price[row], -1)
                    self._link(passive, order[passive])
                    self._link(other, order[other])
                self._settle(row, order[row], shown[row])
                row += 1
                self._settle(row, order[row], shown[row])
                trades += 1
            elif event[row] > fill:
                self._settle(row, order[row], shown[row])
            elif event[row] == rest and shown[row]:
                self._add(order[row], side[row], price[row], shown[row])
                self._link(row, order[row])
            row += 1
        return TapeChunk(
            self.messages.to_numpy().reshape(-1, 6),
            self.book.to_numpy().reshape(-1, 4 * self.levels),
            self.links.to_numpy().reshape(-1, 3),
        )

    @cython.cfunc
    def _add(self, order: i64, side: i64, price: i64, size: i64) -> None:
        self.last_id += 1
        entry: _Shown = _Shown.__new__(_Shown)
        entry.tape_id, entry.side, entry.price, entry.size = self.last_id, side, price, size
        self.shown[order] = entry
        (self.bids if side > 0 else self.asks).change(price, size)
        self._emit(1, entry.tape_id, size, price, side)

    @cython.cfunc
    def _reduce(self, entry: _Shown, qty: i64, kind: i64) -> None:
        entry.size -= qty
        (self.bids if entry.side > 0 else self.asks).change(entry.price, -qty)
        self._emit(kind, entry.tape_id, qty, entry.price, entry.side)

    @cython.cfunc
    def _settle(self, row: i64, order: i64, shown: i64) -> None:
        """Cancel whatever the tape shows of an order beyond what the venue now does."""
        entry: _Shown | None = self.shown.get(order)
        if entry is None:
            return
        if entry.size > shown:
            self._reduce(entry, entry.size - shown, 2 if shown else 3)
            self._link(row, order)
        if shown == 0:
            del self.shown[order]

    @cython.cfunc
    def _emit(self, kind: i64, tape_id: i64, size: i64, price: i64, side: i64) -> None:
        self.lines += 1
        messages: Column = self.messages
        messages.append(self.now)
        messages.append(kind)
        messages.append(tape_id)
        messages.append(size)
        messages.append(price)
        messages.append(side)
        rank: i64
        for rank in range(self.levels):
            self.asks.write_level(self.book, rank, self.no_ask)
            self.bids.write_level(self.book, rank, -self.no_ask)

    @cython.cfunc
    def _link(self, row: i64, order: i64) -> None:
        entry: _Shown | None = self.shown.get(order)
        self.links.append(row)
        self.links.append(self.lines)
        self.links.append(0 if entry is None else entry.tape_id)
