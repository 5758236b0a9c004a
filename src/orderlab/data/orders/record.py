"""A record of order events: decoded once into a temporary file, and read back in batches."""

import datetime as dt
import io
import math
import tempfile
import threading
import weakref
from collections import Counter
from collections.abc import Callable, Iterator
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from orderlab.data.options import option
from orderlab.data.orders import codes
from orderlab.data.orders.book import Book
from orderlab.data.orders.events import Reading, has, local_midnight, spelt_out
from orderlab.errors import InputError
from orderlab.units import DAY, SECOND, format_clock

CELLS_AT_ONCE = 400_000
_MOST_DECIMALS = 12
_LARGEST = 1e15  # ticks or lots, so that a float holds them exactly
_KIND, _PRICE, _SIZE = pl.col("kind"), pl.col("price"), pl.col("size")
_RESTS = _KIND.is_in([codes.ADD, codes.MODIFY, codes.LEVEL])


class _Grid:
    """The largest decimal step on which all the numbers so far lie."""

    def __init__(self) -> None:
        self.decimals = self.steps = 0

    def add(self, numbers: pl.Series) -> None:
        values = np.abs(numbers.drop_nulls().unique().to_numpy())
        while True:
            scaled = values * 10.0**self.decimals
            exact = (np.abs(scaled - np.rint(scaled)) <= 1e-15 * scaled).all()
            if exact or self.decimals == _MOST_DECIMALS:
                break
            self.decimals, self.steps = self.decimals + 1, self.steps * 10
        self.steps = math.gcd(self.steps, *map(int, np.rint(scaled)))

    @property
    def step(self) -> float:
        return float((self.steps or 1) / 10**self.decimals)


class OrderRecord:
    """One instrument's order events, with what was found out in reading them.

    Times are nanoseconds since 1970 in UTC.

    Attributes:
        first: When its first event after any opening snapshot happens.
        last: When its last does.
        tick: The step of its orders' prices, unless one was set.
        lot: What the engine counts as a size of 1.
        volume: All that it traded, once, in the file's units.
        counts: Its `snapshots`, `gaps`, `halts` and `auctions`.
    """

    def __init__(self, reading: Reading, reopen: tuple[Callable[..., object], object]) -> None:
        self.reading, self._reopen = reading, reopen
        self._spool, self._lock = tempfile.TemporaryFile(), threading.Lock()  # noqa: SIM115
        weakref.finalize(self, self._spool.close)
        self._ends = [0]
        self._prices, self._sizes = _Grid(), _Grid()
        self._busts: list[int] = []
        self._arrived = self._largest_price = self._largest_size = 0
        self._state, self._auction = codes.TRADING, -1
        self._steps = Counter[str]()
        self.counts = dict.fromkeys(("snapshots", "gaps", "halts", "auctions"), 0)
        self.first, self.last, self.volume = -1, 0, 0.0
        self.tick = self.lot = 1.0

    def __deepcopy__(self, memo: object) -> "OrderRecord":
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return self._reopen

    def __len__(self) -> int:
        """The number of batches."""
        return len(self._ends) - 1

    def append(self, frame: pl.DataFrame) -> None:
        """Take the next whole events."""
        self._check(frame)
        # An event happens at the time of its last row, and the clock never goes back.
        time = pl.col("time").clip(self.last).cum_max()
        frame = frame.with_columns(
            clock=pl.when(has(codes.LAST)).then(time).backward_fill().fill_null(time.last())
        )
        self._survey(frame)
        for part in frame.iter_slices(max(CELLS_AT_ONCE // frame.width, 1)):
            part.write_ipc(packed := io.BytesIO(), compression="lz4")
            self._ends.append(self._ends[-1] + self._spool.write(packed.getbuffer()))

    def _check(self, frame: pl.DataFrame) -> None:
        arrival = pl.coalesce("received", "time")
        lag = arrival.cum_max().clip(self._arrived) - arrival
        timed = frame.filter(~has(codes.SNAPSHOT)).with_columns(lag=lag, step=arrival.diff())
        placed = _PRICE.is_not_null() & (pl.col("side") != 0)
        faults = {
            "is over a second earlier than one before it; give the rows in the order in which "
            "they happened, and each day of LOBSTER or ITCH as a file": timed.filter(
                pl.col("lag") > SECOND
            ),
            "has a time before 1970 or after 2200; correct it": frame.filter(
                ~pl.col("time").is_between(0, 7.3e18) | ~arrival.is_between(0, 7.3e18)
            ),
            "places an order without a side or a price; correct it": frame.filter(_RESTS & ~placed),
            "has a negative size; correct it": frame.filter(_SIZE < 0, _KIND != codes.STATUS),
        }
        for fault, rows in faults.items():
            if rows.height:
                raise InputError(f"{self.reading.row_word} {rows['row'][0]} {fault}")
        steps = timed["step"]
        self._steps.update(back=int((steps < 0).sum()), on=int((steps > 0).sum()))
        self._arrived = max(self._arrived, timed.select(arrival.max()).item() or 0)

    def _survey(self, frame: pl.DataFrame) -> None:
        live = frame.filter(~has(codes.SNAPSHOT), _KIND != codes.CLEAR)["clock"]
        if self.first < 0 and len(live):
            self.first = live[0]
        self.last = frame["clock"][-1]
        resting = frame.filter(_KIND <= codes.LEVEL)["price"]
        prices = pl.concat([resting, *(each.unique() for each in frame.select("^..._price_.*$"))])
        self._prices.add(prices)
        self._sizes.add(frame["size"])
        self._largest_price = max(self._largest_price, frame.select(_PRICE.abs().max()).item() or 0)
        self._largest_size = max(self._largest_size, frame.select(_SIZE.max()).item() or 0)
        trades = frame.filter(kind=codes.TRADE)
        self.volume += float(trades["size"].sum())
        self._busts += frame.filter(kind=codes.BUST)["ref"].to_list()
        self.counts["snapshots"] += frame.filter(has(codes.SNAPSHOT), kind=codes.CLEAR).height
        self.counts["gaps"] += frame.filter(has(codes.GAP))["row"].n_unique()
        for time in trades.filter(has(codes.AUCTION))["clock"].unique(maintain_order=True):
            self.counts["auctions"] += time != self._auction
            self._auction = time
        for state in frame.filter(kind=codes.STATUS)["ref"]:
            stops = state in (codes.HALTED, codes.QUOTING)
            self.counts["halts"] += stops and self._state == codes.TRADING
            self._state = state

    def finish(self) -> None:
        """Settle what needs every event."""
        reading, options = self.reading, self.reading.options
        if self._steps["back"] > max(1, self._steps["on"]):
            raise InputError("its rows run newest first; give them in the order they happened")
        if self._steps["back"]:
            reading.assumed.append(
                f"Its clock steps back {self._steps['back']:,} times, by a second at most. "
                "The rows keep the file's order."
            )
        self.first = self.last if self.first < 0 else self.first
        self.tick = options.tick or self._prices.step
        self.lot = options.lot or 1 / 10**self._sizes.decimals
        for name, step, grid, largest, how in (
            ("tick", self.tick, self._prices, self._largest_price, "away from the other side"),
            ("lot", self.lot, self._sizes, self._largest_size, "to the nearest lot"),
        ):
            if largest / step > _LARGEST:
                raise InputError(
                    f"it holds {largest:g}, which is over 1e15 of its {name} of {step:g}; "
                    f"correct that, or set a larger {option(name)}"
                )
            if not divides(step, grid.step):
                reading.assumed.append(f"What is off the {name} of {step:g} is rounded {how}.")
        reading.notes.append(
            f"The tick is {self.tick:.12g} and the lot {self.lot:.12g}; "
            f"{option('tick')} and {option('lot')} override them."
        )
        if self._busts:
            broken = (_KIND == codes.TRADE) & pl.col("ref").is_in(self._busts)
            self.volume -= sum(
                float(self._batch(at).filter(broken)["size"].sum()) for at in range(len(self))
            )
        self.volume = round(self.volume, self._sizes.decimals or None)

    @property
    def notes(self) -> list[str]:
        """How it was read, and what was assumed."""
        reading = self.reading
        named = f", for {reading.symbol}" if reading.symbol else ""
        return [
            *dict.fromkeys([f"Read as {reading.vendor}{named}.", *reading.notes, *reading.assumed])
        ]

    @property
    def messages(self) -> int:
        return sum(count for count, _ in self.reading.types.values())

    @property
    def midnight(self) -> int:
        """The start of its first day, in its own zone."""
        zone = self.reading.zone
        day = dt.datetime.fromtimestamp(self.first // SECOND, ZoneInfo(zone)).date()
        return local_midnight(day, zone)

    def clock(self, time: int) -> str:
        """Write a time as one of day in its zone, with the day if that is not its first."""
        day, of_day = divmod(time - self.midnight, DAY)
        return format_clock(of_day) + (f" on its day {day}" if day else "")

    def lies_on(self, tick: float) -> bool:
        return divides(tick, self.tick) or not (self._prices.steps or self.reading.options.tick)

    def _batch(self, index: int) -> pl.DataFrame:
        with self._lock:
            self._spool.seek(self._ends[index])
            packed = self._spool.read(self._ends[index + 1] - self._ends[index])
        return pl.read_ipc(packed)

    def batches(self) -> Iterator[pl.DataFrame]:
        """The table of `read_orders`, a part at a time."""
        return (spelt_out(self._batch(at), self.reading.symbol) for at in range(len(self)))

    def cells(self, index: int, tick: float) -> np.ndarray:
        """One batch as a `Book` takes it, in the ticks of a venue."""
        return self._cells(self._batch(index), tick)

    def _cells(self, frame: pl.DataFrame, tick: float) -> np.ndarray:
        def ticks(price: pl.Expr, side: pl.Expr | int) -> pl.Expr:
            steps = side * price / self.tick
            return (steps + 1e-6 + steps.abs() * 1e-15).floor() * side * round(self.tick / tick)

        def lots(size: pl.Expr) -> pl.Expr:
            return pl.max_horizontal((size / self.lot).round(), size > 0, 0)

        # A trade may fall between ticks, so its price is in thousandths of one.
        traded = pl.when(_KIND == codes.TRADE).then((_PRICE / tick * 1000).round())
        price = traded.when(_KIND == codes.STATUS).then("ref")
        columns = [pl.col("clock"), _KIND, pl.col("side")]
        columns += [price.otherwise(ticks(_PRICE, pl.col("side"))), lots(_SIZE)]
        columns += [pl.col("order_id"), pl.col("flags")]
        for level in range(1, self.reading.book_levels + 1):
            for name, side in (("ask", -1), ("bid", 1)):
                cells = f"{name}_price_{level}", f"{name}_size_{level}"
                if cells[0] not in frame.columns:
                    frame = frame.with_columns(pl.lit(None, pl.Float64).alias(at) for at in cells)
                columns += [ticks(pl.col(cells[0]), side), lots(pl.col(cells[1]))]
        whole = (each.cast(pl.Int64, strict=False).fill_null(codes.NONE) for each in columns)
        named = {str(at): each for at, each in enumerate(whole)}
        return frame.select(**named).to_numpy(order="c", writable=True).reshape(-1)

    def walk(self, levels: int = 1) -> Iterator[pl.DataFrame]:
        """Yield the table in batches, with the book after each row, which is whole where `last` is.

        It adds `bid_price_1`, `bid_size_1`, `ask_price_1`, `ask_size_1` and so on for `levels`.
        `was_price` and `was_size` are of the row's order or level before it, and `placed` is when
        that order took its place in the queue.
        """
        book = Book(self.reading)
        names = ["placed", "was_price", "was_size"]
        names += [
            f"{side}_{what}_{level}"
            for level in range(1, levels + 1)
            for side in ("bid", "ask")
            for what in ("price", "size")
        ]
        for index in range(len(self)):
            frame = self._batch(index)
            seen = book.walk(self._cells(frame, self.tick), levels).reshape(-1, len(names))
            found = pl.DataFrame(seen, names, orient="row").select(
                pl.all().replace(codes.NONE, None)
            )
            yield spelt_out(frame, self.reading.symbol).hstack(
                found.with_columns(
                    pl.col("placed").cast(pl.Datetime("ns", "UTC")),
                    in_units(pl.col("^.*_price.*$"), self.tick),
                    in_units(pl.col("^.*_size.*$"), self.lot),
                )
            )


def in_units(count: pl.Expr, step: float) -> pl.Expr:
    """Ticks or lots as the decimals that the file had."""
    return (count * step).round(len(f"{step:.12f}".rstrip("0").partition(".")[2]))


def divides(small: float, large: float) -> bool:
    return round(large / small) > 0 and math.isclose(large / small, round(large / small))
