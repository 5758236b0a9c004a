"""Traders who learn from recent orders how likely a price is to trade."""

from array import array

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import ceil

from orderlab.params import Count, Duration, param
from orderlab.traders.learning.order_memory import OrderMemory, Remembered
from orderlab.traders.value.valuing import ValuingParams, ValuingTrader

if not cython.compiled:
    from orderlab.engine.native import Floats

_NEAR = 1024  # prices within this many ticks of the value are tallied in an array


class BeliefLearningParams(ValuingParams):
    memory: Duration = param("10 steps", "How far back it remembers orders")
    memory_trades: Count = param(0, "If above 0, remember back to the orders of this many trades")
    grace: Duration = param("0s", "An unfilled order counts as failed only in part, until this old")
    sees_pending: bool = param(False, "Whether it sees orders that wait for a call auction")


@cython.cclass
class BeliefLearning(ValuingTrader):
    """Heuristic belief learning (HBL): quotes the price of most expected surplus (Liu 2024).

    For a bid, filled bids and all asks at or below a price speak for its trading, and unfilled
    bids at or above it speak against. Asks mirror that. Ties go to the less eager price, and
    with no hope of a gain it quotes its value. `memory_trades` and `grace` follow Wang and
    Wellman (2017). It sees every order's limit, even one that trades on arrival, as the papers
    assume, but never who sent it.
    """

    kind = "belief_learning"
    Params = BeliefLearningParams

    span: i64
    trades: i64
    grace: float
    sees_pending: bint
    memory: OrderMemory

    def __init__(self, params: BeliefLearningParams) -> None:
        ValuingTrader.__init__(self, params)
        self.span, self.trades, self.grace = params.memory, params.memory_trades, params.grace
        self.sees_pending = params.sees_pending

    @cython.ccall
    def on_start(self) -> None:
        ValuingTrader.on_start(self)
        self.memory = self.venue.shared(OrderMemory)
        self.memory.keep(self.span, self.trades, self.data_age)
        if self.memory.scratch is None:
            self.memory.scratch = array("d", bytes(16 * _NEAR))

    @cython.ccall
    def choose_price(self, side: i64, value: float, draw: float) -> float:
        # Prices are counted in ticks back from the keenest one that gains anything.
        keenest: i64 = cython.cast(i64, ceil(min(max(side * value, -4e12), 4e12))) - 1
        least_gain: float = side * value - keenest
        seen: i64 = self.clock.now - self.data_age
        start: i64 = seen - self.span
        if self.trades:
            start = self.memory.start_of_trades(self.trades, seen)
        near: Floats = self.memory.scratch  # for and against at each distance; left all zero
        far: dict[int, list[float]] = {}
        furthest: i64 = -1
        against: float = 0.0
        records: list[Remembered] = self.memory.records
        distance: i64
        i: i64
        for i in range((len(records) if self.sees_pending else self.memory.published) - 1, -1, -1):
            record: Remembered = cython.cast(Remembered, records[i])
            if record.time < start:
                break
            if record.time > seen or (record.published_at > seen and not self.sees_pending):
                continue
            distance = keenest - side * record.price
            good: float = record.volume
            executed: float = record.executed
            if record.changed_at > seen:
                good, executed = record.as_of(seen)
            bad: float = 0.0
            if record.side == side:
                good, bad = executed, good - executed
                if self.grace:
                    end: i64 = record.ended_at if 0 <= record.ended_at < seen else seen
                    bad *= min((end - record.time) / self.grace, 1.0)
            if distance < 0:
                distance, good = 0, 0.0
            against += bad
            if distance < _NEAR:
                near[2 * distance] += good
                near[2 * distance + 1] += bad
                furthest = max(furthest, distance)
            else:
                tally = far.setdefault(distance, [0.0, 0.0])
                tally[0] += good
                tally[1] += bad

        backing: float = 0.0
        most: float = 0.0
        best: i64 = -1
        hope: float
        if far:
            # Belief rises only at a remembered price, or one tick past a failed order.
            for distance in sorted({*far, *[each - 1 for each in far]} - {_NEAR - 1}, reverse=True):
                good, bad = far.get(distance, [0.0, 0.0])
                backing += good
                hope = (least_gain + distance) * backing / (backing + against) if backing else 0.0
                if hope > most:
                    most, best = hope, distance
                against -= bad
            furthest = _NEAR - 1
        for distance in range(furthest, -1, -1):
            backing += near[2 * distance]
            hope = (least_gain + distance) * backing / (backing + against) if backing else 0.0
            if hope > most:
                most, best = hope, distance
            against -= near[2 * distance + 1]
            near[2 * distance] = near[2 * distance + 1] = 0.0
        return value if best < 0 else side * (keenest - best)
