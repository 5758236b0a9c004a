"""A halt after a large, fast move."""

from typing import Annotated, Any, ClassVar, Literal

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import floor, isnan
from pydantic import Field

from orderlab.engine.column import Column
from orderlab.engine.listener import Trade
from orderlab.engine.safeguard import Safeguard
from orderlab.mechanisms.safeguards.halt import halt_of, halt_spans, halts_table
from orderlab.params import Duration, Metric, Params, Positive, param
from orderlab.undefined import Metrics, Tables, Undefined
from orderlab.units import SECOND

if not cython.compiled:
    from orderlab.engine.native import CASH_PER_TICK


class CircuitBreakerParams(Params):
    move: Positive = param(0.05, "Change in the traded price that trips it", "fraction", le=10)
    window: Annotated[Duration, Field(gt=0)] | Literal["open"] = param(
        "5m", 'How far back it looks, or "open" to measure from the opening or the last halt'
    )
    pause: Duration = param("5m", "Time from the trade that trips it to the auction", gt=0)
    random_end: Duration = param("0s", "Most by which the pause is longer, at random")
    direction: Literal["both", "down", "up"] = param("both", "Which moves count")
    also_halts: tuple[str, ...] = param((), "Other venues that halt with this one")


@cython.cclass
class Peak:
    """The largest value since some time. Only those that may yet be the largest are kept."""

    times: Column
    values: Column
    first: i64

    def __init__(self) -> None:
        self.times, self.values = Column(), Column()
        self.first = 0

    @cython.ccall
    def restart(self) -> None:
        self.times.size = self.values.size = self.first = 0

    @cython.ccall
    def add(self, time: i64, value: i64, since: i64) -> i64:
        """Add a value, and return the largest from `since` on."""
        while self.values.size > self.first and self.values.at(self.values.size - 1) <= value:
            self.values.size -= 1
            self.times.size -= 1
        self.times.append(time)
        self.values.append(value)
        while self.times.at(self.first) < since:
            self.first += 1
        if 2 * self.first > self.times.size:
            self.times.remove(0, self.first)
            self.values.remove(0, self.first)
            self.first = 0
        return self.values.at(self.first)


@cython.cclass
class CircuitBreaker(Safeguard):
    """Halts trading after a large move, and reopens by auction.

    It trips on a trade that is `move` or more from any price that stood within the `window`.
    That trade stands; what is left of its order waits for the auction, and a batch that is
    clearing is finished. Afterwards it measures afresh from the auction's price.
    """

    kind = "circuit_breaker"
    Params = CircuitBreakerParams
    METRICS: ClassVar = {
        "halts": Metric("Times that it tripped"),
        "halted_time": Metric("Time that it kept the venue halted", "seconds"),
        "first_halt": Metric("When it first tripped", "clock"),
    }

    params: CircuitBreakerParams
    move: float
    window: i64
    falls: bint
    rises: bint
    has_price: bint
    standing: i64  # in thousandths of a tick
    highs: Peak
    lows: Peak
    halts: list[Any]
    trips: list[int]

    def __init__(self, params: CircuitBreakerParams) -> None:
        self.params = params
        # A shade less, so that a move of exactly 7% is not lost to rounding.
        self.move = params.move * (1 - 1e-12)
        self.window = 0 if params.window == "open" else params.window
        self.falls, self.rises = params.direction != "up", params.direction != "down"
        self.has_price = False
        self.standing = 0
        self.highs, self.lows = Peak(), Peak()
        self.trips = []

    @cython.ccall
    def on_start(self) -> None:
        names = [self.venue.name, *self.params.also_halts]
        self.halts = [halt_of(self.venue.neighbour(name)) for name in names]
        if not isnan(self.venue.quote.mid):
            self.stand_at(self.venue.quote.mid)

    @cython.cfunc
    def stand_at(self, price: float) -> None:
        self.has_price = True
        self.standing = cython.cast(i64, floor(price * CASH_PER_TICK + 0.5))

    @cython.ccall
    def on_trade(self, trade: Trade) -> None:
        if self.venue.halted or not self.has_price:
            self.restart(trade.price)
            return
        now: i64 = self.clock.now
        high: i64 = self.standing
        low: i64 = self.standing
        if self.window:  # the price before this trade stood until now
            high = self.highs.add(now, self.standing, now - self.window)
            low = -self.lows.add(now, -self.standing, now - self.window)
            self.stand_at(trade.price)
        price: float = floor(trade.price * CASH_PER_TICK + 0.5)
        fell: bint = self.falls and price < high and high - price >= self.move * abs(high)
        if fell or (self.rises and price > low and price - low >= self.move * abs(low)):
            self.restart(trade.price)
            self.trips.append(now)
            for halt in self.halts:
                here = halt is self.halts[0]
                halt.begin(now + self.params.pause, self.name, False, here, self.params.random_end)

    @cython.cfunc
    def restart(self, price: float) -> None:
        self.stand_at(price)
        self.highs.restart()
        self.lows.restart()

    def metrics(self) -> Metrics:
        spans = [min(self.params.pause, self.clock.now - trip) for trip in self.trips]
        if self.params.random_end:
            spans = [end - start for start, end in halt_spans(self.venue, self.name)]
        return {
            "halts": len(self.trips),
            "halted_time": sum(spans) / SECOND,
            "first_halt": self.trips[0] / SECOND if self.trips else Undefined("it never tripped"),
        }

    def tables(self) -> Tables:
        return {"halts": halts_table(self.venue)}
