"""A recorded market as a trader, for others to trade against."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import BeforeValidator, ValidationInfo, WithJsonSchema

from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.params import REQUIRED, Calendar, Metric, Params, Positive, param
from orderlab.traders.recorded.recorded_orders import RecordedOrders
from orderlab.undefined import Metrics
from orderlab.units import SECOND, format_clock, parse_clock

if TYPE_CHECKING:
    from orderlab.data.orders.lobster.flow import Flow, Levels

_ROWS_AT_ONCE = 2048


def _time_of_day(value: object, info: ValidationInfo) -> int | None:
    if value is None:
        return info.context.start if isinstance(info.context, Calendar) else None
    return parse_clock(value)


TimeOfDay = Annotated[
    int | None, BeforeValidator(_time_of_day), WithJsonSchema({"type": "string", "title": "HH:MM"})
]


class ReplayParams(Params):
    file: str = param(REQUIRED, "A LOBSTER message file")
    book_file: str | None = param(None, "Its book file, to fill in what the messages leave out")
    start: TimeOfDay = param(
        None, "Time of day at which to begin; by default the scenario's, or the file's first second"
    )
    scale: Positive = param(10_000, "What the files' prices are divided by")


class Replayer(Trader):
    """Plays LOBSTER messages at their times. The record never reacts to anyone.

    What another trader takes from a recorded order is gone for good. A recorded execution goes
    first to other traders' orders that rank before the one that it names.
    """

    kind = "replay"
    Params = ReplayParams
    METRICS: ClassVar = {
        "replayed": Metric("Recorded messages played"),
        "diverted": Metric("Recorded executions that went to other traders' orders", "shares"),
    }
    stands_for_many = True
    venue_matches = True

    def __init__(self, params: ReplayParams, flow: Flow | None = None, follow: bool = True) -> None:
        files = params.file, params.book_file
        self.flow = flow = flow or _read(*files, tuple(map(_version, files)))
        self.scale, self.follows_book = params.scale, follow and flow.book is not None
        self.depth, self.count = flow.levels, flow.messages.height
        self.first, self.last = flow.messages["time"][0], flow.messages["time"][-1]
        self.origin = self.first // SECOND * SECOND if params.start is None else params.start
        if self.origin > self.last:
            raise InputError(
                f"its messages end at {format_clock(self.last)}, before "
                f"{format_clock(self.origin)}; set an earlier start"
            )
        self.orders = RecordedOrders(self, self.venue_matches)
        self.played = self.corrected = 0
        self.waiting: list[tuple[Any, ...]] = []  # the next messages, last first
        self.unannounced: dict[int, list[tuple[int, int, int, int]]] = {}
        if not self.follows_book:
            columns = "before", "order_id", "direction", "price", "size"
            for row in flow.unannounced().select(columns).iter_rows():
                self.unannounced.setdefault(row[0], []).append(row[1:])

    def on_start(self) -> None:
        if self.latency.order or self.latency.receipt:
            raise InputError("a record's times already include its delays; remove its latency")
        tick = Fraction(self.venue.tick * self.scale).limit_denominator(10**9)
        if not tick or self.flow.grid % tick:
            raise InputError(
                f"its prices do not lie on the venue's tick of {self.venue.tick:g}; "
                f"set tick = {self.flow.grid / self.scale:g}"
            )
        self.tick_size = float(tick)

    def on_wake(self) -> None:
        now = self.origin + self.now
        while self.played < self.count:
            if not self.waiting:
                self._fetch()
            if self.waiting[-1][0][0] > now:
                self.wake_at(self.waiting[-1][0][0] - self.origin)
                return
            message, asks, bids = self.waiting.pop()
            self._play(*message)
            if self.depth:
                self.meet_book(asks, bids)
            self.played += 1

    def _fetch(self) -> None:
        flow, span = self.flow, (self.played, _ROWS_AT_ONCE)
        messages = flow.messages.slice(*span).rows()
        sides = (
            flow.side_rows(side, *span, self.tick_size) or [[]] * len(messages)
            for side in ("ask", "bid")
        )
        self.waiting = list(zip(messages, *sides, strict=True))[::-1]

    def _play(self, time: int, kind: int, name: int, size: int, written: int, side: int) -> None:
        orders = self.orders
        for other, its_side, its_price, its_size in self.unannounced.get(self.played, ()):
            orders.add(other, its_side, round(its_price / self.tick_size), its_size)
        # Messages from before the start only build the book.
        price, trades = round(written / self.tick_size), time >= self.origin
        if kind == 1:
            orders.add(name, side, price, size)
        elif kind == 4 and trades:
            if self.follows_book:
                orders.add(None, side, price, size - orders.depths[side].size_at(price))
            elif not orders.left(name, side, price):
                orders.add(name, side, price, size)
            orders.take(name, side, price, size, executed=True)
        elif kind <= 4:
            if not self.follows_book:
                left = orders.left(name, side, price)
                size = left if kind == 3 else min(size, left)
            orders.take(name, side, price, size, executed=False)
        elif kind == 5 and trades:  # shown orders rank before hidden ones at the same price
            orders.fill_others(side, round(written / self.tick_size, 6), size, (self.now + 1, 0))

    def meet_book(self, asks: Levels, bids: Levels) -> None:
        """Called after each message, with the book file's row."""
        if self.follows_book:
            follow = self.orders.follow
            self.corrected += follow(-1, asks, self.depth) | follow(1, bids, self.depth)

    def metrics(self) -> Metrics:
        return {"replayed": self.played, "diverted": self.orders.diverted}

    def notes(self) -> list[str]:
        notes = [
            f"{self.name} replays a record from {format_clock(self.origin)}, which does not react "
            "to other traders. Its hidden and cross trades are not among the run's."
        ]
        if not self.played:
            notes.append(f"Its first message, at {format_clock(self.first)}, was not reached.")
        if not self.follows_book:
            notes.append("Without a book_file, orders that left the file's levels stay too long.")
        if getattr(self.venue.mechanism, "kind", None) != "continuous":
            notes.append("Recorded executions happen when recorded, whatever the venue's rules.")
        return notes


def _version(file: str | None) -> tuple[int, int] | None:
    path = Path(file or "").expanduser()
    return (path.stat().st_mtime_ns, path.stat().st_size) if path.is_file() else None


@lru_cache(maxsize=2)
def _read(file: str, book_file: str | None, versions: object) -> Flow:
    """Many runs share one reading, for as long as the files stay as they are."""
    from orderlab.data.orders.lobster.flow import read_flow

    return read_flow(file, book_file)
