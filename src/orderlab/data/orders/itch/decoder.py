"""One stock's events from ITCH's binary messages."""

import cython
from cython import bint, longlong as i64, ulonglong as u64

from orderlab.engine.column import Column

if not cython.compiled:
    from orderlab.data.orders.codes import (
        ADD,
        AUCTION,
        BUST,
        DELETE,
        EXECUTED,
        FILL,
        HALTED,
        HIDDEN,
        LAST,
        NONE,
        QUOTING,
        REDUCE,
        STATUS,
        TRADE,
        TRADING,
    )

COLUMNS = ("time", "kind", "side", "price", "size", "order_id", "ref", "flags", "row")
LENGTHS = {"S": 12, "R": 39, "H": 25, "A": 36, "F": 40, "E": 31, "C": 36, "X": 23, "D": 19}
LENGTHS |= {"U": 35, "P": 44, "Q": 40, "B": 19}


class Decoder:
    """`stock` is a symbol's eight bytes as a number, or 0 to take the first that has an order.

    Unless it `is_choosy`, it stops at an order of a second stock, which it leaves in `other`.
    """

    def __init__(self, stock: i64, is_choosy: bint) -> None:
        self.stock, self.is_choosy = stock, is_choosy
        self.rows, self.counts, self.shares = Column(), Column(), Column()
        self.counts.resize(256)
        self.shares.resize(256)
        self.lengths = bytes(LENGTHS.get(chr(code), 0) for code in range(256))
        self.messages = self.other = self.at = self.time = 0
        self.locate = -1
        self.opened = self.ended = False
        self.block = b""
        self.directory: set[int] = set()
        self.live: dict[int, tuple[int, int, int]] = {}  # side, price and size, by id

    def decode(self, block: bytes) -> int:
        """Put the events of a block's whole messages in `rows`; return how many bytes they took."""
        self.block, self.rows.size = block, 0
        start: i64 = 0
        end: i64 = len(block)
        while start + 2 <= end and not self.other:
            self.at = start
            length: i64 = self._number(0, 2)
            if start + 2 + length > end:
                break
            self.at, start = start + 2, start + 2 + length
            if length == 0:  # ends a session
                continue
            self.messages += 1
            kind: i64 = self._number(0, 1)
            usual: i64 = self.lengths[kind]
            is_letter: bint = ord("A") <= kind <= ord("z")
            if length != usual if usual else not (is_letter and 11 <= length < 256):
                raise EOFError(f"message {self.messages:,} is not one of ITCH 5.0")
            self._message(kind)
        return start

    def _number(self, offset: i64, size: i64) -> i64:
        value: u64 = 0
        at: i64
        for at in range(self.at + offset, self.at + offset + size):
            byte: u64 = self.block[at]
            value = value << 8 | byte
        if not cython.compiled:
            value -= value >> 63 << 64
        signed: i64 = cython.cast(i64, value)
        return signed

    def _is_ours(self, offset: i64, trades: bint) -> bint:
        stock: i64 = self._number(offset, 8)
        if stock == self.stock:
            self.locate = self._number(1, 2)
        elif trades and not self.is_choosy:
            self.other = stock or -1
        return stock == self.stock

    def _message(self, kind: i64) -> None:
        self.time = self._number(5, 6)
        size: i64 = 0
        if kind == ord("A") or kind == ord("F") or kind == ord("P"):
            if not self._is_ours(24, True):
                return
            letter: i64 = self._number(19, 1)
            if letter != ord("B") and letter != ord("S"):
                raise EOFError(f"message {self.messages:,} has no side")
            side: i64 = 1 if letter == ord("B") else -1
            size, price = self._number(20, 4), self._number(32, 4)
            if kind == ord("P"):
                self._emit(TRADE, -side, price, size, NONE, self._number(36, 8), HIDDEN | LAST)
            else:
                self._add(self._number(11, 8), side, price, size, NONE)
        elif kind == ord("Q"):
            size = self._number(11, 8)
            if not self._is_ours(19, size != 0):
                return
            if size:
                match: i64 = self._number(31, 8)
                self._emit(TRADE, 0, self._number(27, 4), size, NONE, match, AUCTION | LAST)
        elif kind == ord("R"):
            self.directory.add(self._number(11, 8))
            if not self._is_ours(11, False):
                return
        elif kind == ord("H"):
            if not self._is_ours(11, False):
                return
            letter = self._number(19, 1)
            state: i64 = TRADING if letter == ord("T") else HALTED
            self._emit(STATUS, 0, NONE, 0, NONE, QUOTING if letter == ord("Q") else state, LAST)
        elif kind == ord("S"):
            self.opened |= self._number(11, 1) == ord("O")
            self.ended = self._number(11, 1) == ord("C")
        elif self._number(1, 2) != self.locate:
            return
        elif kind == ord("B"):
            self._emit(BUST, 0, NONE, 0, NONE, self._number(11, 8), LAST)
        elif self.lengths[kind]:
            self._change(kind)
        self.counts.data[kind] += 1
        self.shares.data[kind] += size

    def _change(self, kind: i64) -> None:
        """These messages name an order, and leave its side and price to memory."""
        name: i64 = self._number(11, 8)
        side: i64
        price: i64
        left: i64
        side, price, left = self.live.pop(name, (0, NONE, 0))
        size: i64 = left
        if kind == ord("D"):
            self._emit(DELETE, side, price, left, name, NONE, LAST)
        elif kind == ord("U"):
            self._emit(DELETE, side, price, left, name, NONE, 0 if side else LAST)
            if side:
                self._add(self._number(19, 8), side, self._number(31, 4), self._number(27, 4), name)
        else:
            size = self._number(19, 4)
            if kind != ord("X"):
                match: i64 = self._number(23, 8)
                # What is not printable is part of a cross, whose total comes by itself.
                in_cross: bint = kind == ord("C") and self._number(31, 1) == ord("N")
                if not in_cross:
                    paid: i64 = self._number(32, 4) if kind == ord("C") else price
                    self._emit(TRADE, -side, paid, size, NONE, match, 0)
                self._emit(FILL, side, price, size, name, match, AUCTION if in_cross else 0)
            flags: i64 = 0 if kind == ord("X") else EXECUTED
            self._emit(REDUCE, side, price, size, name, NONE, flags | LAST)
            if left > size:
                self.live[name] = side, price, left - size
        self.shares.data[kind] += size

    def _add(self, name: i64, side: i64, price: i64, size: i64, ref: i64) -> None:
        self.live[name] = side, price, size
        self._emit(ADD, side, price, size, name, ref, LAST)

    def _emit(
        self, kind: i64, side: i64, price: i64, size: i64, name: i64, ref: i64, flags: i64
    ) -> None:
        cell: i64
        for cell in (self.time, kind, side, price, size, name, ref, flags, self.messages):
            self.rows.append(cell)
