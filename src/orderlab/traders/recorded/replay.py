"""A recorded market as a trader, for others to trade against."""

from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Literal

import cython
import numpy as np
from cython import bint, longlong as i64
from pydantic import BeforeValidator, ValidationInfo, WithJsonSchema

from orderlab.engine.clock import Clock
from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.params import REQUIRED, Calendar, Metric, Params, Positive, param
from orderlab.traders.recorded.venue_book import VenueBook
from orderlab.undefined import Metrics
from orderlab.units import DAY, SECOND, format_duration, parse_clock

if not cython.compiled:
    from orderlab.data.orders.codes import AT_TIME

if TYPE_CHECKING:
    from orderlab.data.orders.record import OrderRecord

_ROWS_IN_CACHE = 1024  # what the book is given at a time


def _time_of_day(value: object, info: ValidationInfo) -> int | None:
    if value is None:
        return info.context.start if isinstance(info.context, Calendar) else None
    return parse_clock(value)


TimeOfDay = Annotated[
    int | None, BeforeValidator(_time_of_day), WithJsonSchema({"type": "string", "title": "HH:MM"})
]


class ReplayParams(Params):
    file: str = param(REQUIRED, "An order file, or a folder of them in a row")
    book_file: str | None = param(None, "LOBSTER's book file, to fill in what the messages omit")
    trades_file: str | None = param(None, "Tardis's trades; by default the file of that name")
    start: TimeOfDay = param(
        None, "Time of day at which to begin; by default the scenario's, or the file's first second"
    )
    day: int = param(0, "The day of `start`, counted from the first", ge=0)
    queue: Literal["cautious", "hopeful"] = param(
        "cautious", "In a file of levels, whether cancels come from behind an order or ahead of it"
    )
    scale: Positive | None = param(None, "What the prices are divided by; 10,000 for LOBSTER")
    symbol: str | None = param(None, "The instrument, in a file of several")
    reading: dict[str, Any] = param({}, "Other arguments of `read_orders`, and `tick` and `lot`")

    def open(self) -> "OrderRecord":
        from orderlab.data.orders.reader import OrderOptions, open_record

        own = {"book": self.book_file, "trades": self.trades_file}
        given = own | {"scale": self.scale, "symbol": self.symbol}
        options = self.reading | {name: value for name, value in given.items() if value is not None}
        return open_record(self.file, OrderOptions(**options))


@lru_cache(maxsize=4)
def _cells(record: "OrderRecord", index: int, tick: float) -> np.ndarray:
    """Many runs of a short record share its batches."""
    return record.cells(index, tick)


@cython.cclass
class Replayer(Trader):
    """Plays a file of orders or levels at its times. The record never reacts to anyone.

    What another trader takes from a recorded order is gone for good. A recorded execution goes
    first to other traders' orders that rank before the one that it names. The venue pauses while
    the record is halted or crossed, and closes when it ends.
    """

    kind = "replay"
    Params = ReplayParams
    METRICS = {  # noqa: RUF012
        "replayed": Metric("Recorded events played"),
        "diverted": Metric("Recorded executions that went to other traders' orders", "shares"),
    }
    stands_for_many = True

    record: Any = cython.declare(object, visibility="readonly")
    book = cython.declare(VenueBook, visibility="readonly")
    origin = cython.declare(i64, visibility="readonly")
    ended = cython.declare(bint, visibility="readonly")
    played: i64
    batch: i64
    loaded: i64

    def __init__(self, params: ReplayParams, book: VenueBook | None = None) -> None:
        self.record = record = params.open()
        reading = record.reading
        if book is None:
            book = VenueBook(reading)
            book.drops_orders = reading.stale == "orders"
        book.hopeful = params.queue == "hopeful"
        self.book = book
        origin = record.first // SECOND * SECOND
        if params.start is not None:
            origin = record.midnight + params.start
        origin += params.day * DAY
        if origin > record.last:
            raise InputError(
                f"its messages end at {record.clock(record.last)}, before "
                f"{record.clock(origin)}; set an earlier start"
            )
        self.origin = origin
        self.played = self.batch = self.loaded = 0
        self.ended = False

    @cython.ccall
    def on_start(self) -> None:
        if self.latency.order or self.latency.receipt:
            raise InputError("a record's times already include its delays; remove its latency")
        if not self.record.lies_on(self.venue.tick):
            raise InputError(
                f"its prices do not lie on the venue's tick of {self.venue.tick:g}; "
                f"set tick = {self.record.tick:g}"
            )
        self.book.seat(self, self.origin)

    @cython.ccall
    def on_wake(self) -> None:
        book: VenueBook = self.book
        now: i64 = self.origin + self.clock.now
        while book.at < book.rows.size or self.fetch():
            time: i64 = book.rows.data[book.at + AT_TIME]
            if not book.is_live and time >= self.origin:  # earlier events only build the book
                book._go_live()
            if time > now:
                if not self.skips_to(time - self.origin):
                    self._wake_at(time - self.origin)
                    return
                now = time
            if book._step():
                self.played += 1
                if book.is_live:
                    book._show()
        self.close()

    @cython.cfunc
    def skips_to(self, time: i64) -> bint:
        """Move the clock on, if its own wake-up would be the next thing to happen anyway."""
        clock: Clock = self.clock
        if time >= clock.until or self._scheduled or len(clock.deferred):
            return False
        if clock.queue.size and clock.queue.heap[0].time <= time:
            return False
        clock.now = time
        clock.begin(self._slot)
        return True

    @cython.cfunc
    def fetch(self) -> bint:
        if self.batch == len(self.record):
            return False
        cells = _cells(self.record, self.batch, self.venue.tick)
        end: i64 = self.loaded + _ROWS_IN_CACHE * self.book.width
        self.book._load(cells[self.loaded : end].data)  # type: ignore[arg-type]
        self.loaded = end if end < cells.size else 0
        self.batch += self.loaded == 0
        return True

    @cython.cfunc
    def close(self) -> None:
        self.ended = True
        if all([each.ended for each in self.venue.accounts if isinstance(each, Replayer)]):
            self.venue.closed = True
            if self.book.pause is not None and self.book.pause.is_on:
                self.book.pause.end()
                self.book.pause.begin()

    def metrics(self) -> Metrics:
        return {"replayed": self.played, "diverted": self.book.diverted}

    def notes(self) -> list[str]:
        record, book, reading = self.record, self.book, self.record.reading
        notes = [
            f"{self.name} replays a record from {record.clock(self.origin)}, which does not react "
            "to other traders. Its hidden and cross trades are not among the run's.",
            *dict.fromkeys(reading.assumed),
        ]
        if not self.played:
            notes.append(f"Its first message, at {record.clock(record.first)}, was not reached.")
        if self.ended and self.venue.closed:
            notes.append(
                f"The market closed with its record at {record.clock(record.last)}, "
                f"{format_duration(record.last - self.origin)} into the run. "
                "Later orders were refused."
            )
        if book.pauses:
            notes.append(
                f"Trading paused {book.pauses:,} time{'s' * (book.pauses > 1)}, while the record "
                "was halted or crossed. Orders that came then waited."
            )
        if record.counts["gaps"]:
            notes.append(f"Its vendor marks {record.counts['gaps']:,} rows as following a gap.")
        if reading.by_level:
            end = "ahead of" if book.hopeful else "behind"
            notes.append(
                f"It has levels and no orders, so cancels are taken to come from {end} an order "
                "first. Try the other setting of queue too."
            )
        if reading.vendor == "LOBSTER" and not book.follows:
            notes.append("Without a book_file, orders that left the file's levels stay too long.")
        if record.lot != 1:
            notes.append(f"A size of 1 is {record.lot:g} of the file's; cash is scaled likewise.")
        if getattr(self.venue.mechanism, "kind", None) != "continuous":
            notes.append("Recorded executions happen when recorded, whatever the venue's rules.")
        return notes
