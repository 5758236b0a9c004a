"""Observers that sample a venue at the end of each multiple of an interval.

Get one with `venue.shared(QuoteSampler, interval)`, so that recording and measures share it.
"""

from typing import Any

import cython
import numpy as np
from cython import bint, longlong as i64

from orderlab.engine.account import Account
from orderlab.engine.book import BookSide
from orderlab.engine.column import Column
from orderlab.engine.observer import Observer
from orderlab.engine.orders import Level, Order
from orderlab.engine.quotes import Quote
from orderlab.undefined import Columns

if not cython.compiled:
    from math import nan as NAN  # noqa: N812

    from orderlab.engine.orders import MAX_PRICE

MOST_SNAPSHOTS = 2000
SNAPSHOT_LEVELS = 40


def unpack(rows: Any, names: str, floats: str = "") -> Columns:
    """Split values that were appended row by row into named NumPy columns."""
    columns = names.split()
    table = rows.reshape(-1, len(columns))
    return {
        name: table[:, i].view(np.float64) if name in floats.split() else table[:, i]
        for i, name in enumerate(columns)
    }


class Sampler(Observer):
    def __init__(self, interval: i64) -> None:
        if interval < 1:
            raise ValueError("a sampling interval must be positive")
        self.interval = interval
        self.rows = Column()

    def on_start(self) -> None:
        self.wake_in(-self.clock.now % self.interval)

    def on_wake(self) -> None:
        self._sample()
        self.wake_in(self.interval - self.clock.now % self.interval)

    def _sample(self) -> None:
        raise NotImplementedError


class QuoteSampler(Sampler):
    """The published quote and the fundamental, in ticks, NaN where there is none.

    `low` and `high` are the extremes of the mid since the previous sample, and `open` is
    `venue.is_open`.
    """

    def __init__(self, interval: i64) -> None:
        Sampler.__init__(self, interval)
        self.low = self.high = NAN

    def on_publish(self, moved: bint) -> None:
        mid: float = self.venue.quote.mid
        if not self.low <= mid:
            self.low = mid
        if not self.high >= mid:
            self.high = mid

    def _sample(self) -> None:
        quote: Quote = self.venue.quote
        rows: Column = self.rows
        now: i64 = self.clock.now
        if now == 0:  # the mids on the way to an opening book were never prices
            self.low = self.high = NAN
        self.on_publish(False)
        # C's NAN is single precision, and so would be a choice between it and an integer.
        bid: float = quote.bid
        ask: float = quote.ask
        rows.append(now)
        rows.append_float(bid if quote.has_bid else NAN)
        rows.append_float(ask if quote.has_ask else NAN)
        rows.append_float(quote.mid)
        rows.append_float(self.low)
        rows.append_float(self.high)
        rows.append_float(quote.last)
        rows.append_float(NAN if self.venue.fundamental is None else self.venue.value_at(now))
        rows.append(quote.bid_depth)
        rows.append(quote.ask_depth)
        rows.append(quote.volume)
        rows.append(self.venue.is_open)
        self.low = self.high = NAN

    def columns(self) -> Columns:
        prices = "bid ask mid low high last fundamental"
        names = f"time {prices} bid_depth ask_depth volume open"
        columns = unpack(self.rows.to_numpy(), names, prices)
        columns["open"] = columns["open"] != 0
        columns["volume"] = np.diff(columns["volume"], prepend=0)
        return columns


class GroupSampler(Sampler):
    """Each group's total position and signal. `group` is an index into `groups`."""

    def __init__(self, interval: i64) -> None:
        Sampler.__init__(self, interval)
        self.groups: dict[str, int] = {}
        self.signal_names: list[str] = []
        self.members: list[list[Account]] = []
        self.counted = 0

    def _sample(self) -> None:
        account: Account
        while self.counted < len(self.venue.accounts):
            account = self.venue.accounts[self.counted]
            self.counted += 1
            if account.group not in self.groups:
                self.groups[account.group] = len(self.members)
                self.signal_names.append(account.signal_name)
                self.members.append([])
            self.members[self.groups[account.group]].append(account)
        group: i64
        for group in range(len(self.members)):
            position: i64 = 0
            signal: float = 0.0
            signals: bint = bool(self.signal_names[group])
            for account in self.members[group]:
                position += account.settled_position
                if signals:
                    signal += account.signal()
            self.rows.append(self.clock.now)
            self.rows.append(group)
            self.rows.append(position)
            self.rows.append_float(signal)

    def columns(self) -> Columns:
        return unpack(self.rows.to_numpy(), "time group position signal", "signal")

    def of(self, group: str) -> Columns:
        """Return one group's columns, which are empty if it has no traders."""
        columns = self.columns()
        chosen = columns["group"] == self.groups.get(group, -1)
        return {name: values[chosen] for name, values in columns.items()}


class BookSampler(Sampler):
    """The best levels of the book, by group. To bound memory, a long run keeps fewer snapshots:
    those on an ever wider `stride`, and those between after which the mid had moved far.
    """

    def __init__(self, interval: i64) -> None:
        Sampler.__init__(self, interval)
        self.snapshots: list[tuple[int, float, Column]] = []
        self.groups: dict[str, int] = {}
        self.stride, self.least_move = interval, 1.0

    def _sample(self) -> None:
        mid: float = self.venue.quote.mid
        if not self._is_kept(self.clock.now, mid):
            return
        rows: Column = Column()
        self._list(rows, self.venue.bids, 1)
        self._list(rows, self.venue.asks, -1)
        self.snapshots.append((self.clock.now, mid, rows))
        while len(self.snapshots) > MOST_SNAPSHOTS:
            if 2 * sum([shot[0] % self.stride == 0 for shot in self.snapshots]) > MOST_SNAPSHOTS:
                self.stride *= 2
            else:
                self.least_move *= 2
            shots, self.snapshots = self.snapshots, []
            for shot in shots:
                if self._is_kept(shot[0], shot[1]):
                    self.snapshots.append(shot)

    def _is_kept(self, time: i64, mid: float) -> bint:
        if time % self.stride == 0 or not self.snapshots:
            return True
        before: float = self.snapshots[-1][1]
        return abs(mid - before) >= self.least_move

    def _list(self, rows: Column, book: BookSide, side: i64) -> None:
        level: Level | None = book.best
        left: i64 = SNAPSHOT_LEVELS
        while level is not None and left:
            if side * level.price <= MAX_PRICE:  # not the market orders waiting for a call
                self._list_level(rows, book, level, side)
                left -= 1
            level = book.after(level)

    def _list_level(self, rows: Column, book: BookSide, level: Level, side: i64) -> None:
        first: i64 = rows.size
        order: Order | None = book.oldest(level)
        is_alone: bint = len(self.venue.accounts) == 1
        while order is not None:
            group: i64 = self.groups.setdefault(self.venue.owner(order).group, len(self.groups))
            at: i64 = first
            while at < rows.size and rows.data[at + 4] != group:
                at += 5
            if at == rows.size:
                rows.append(self.clock.now)
                rows.append(side)
                rows.append(level.price)
                rows.append(0)
                rows.append(group)
            rows.data[at + 3] += level.shown if is_alone else order.shown
            order = None if is_alone else book.behind(order)

    def columns(self) -> Columns:
        pieces = [np.empty(0, np.int64), *[rows.to_numpy() for _, _, rows in self.snapshots]]
        return unpack(np.concatenate(pieces), "time side price qty group")
