"""Build a position with market orders, wait, and unwind it."""

from typing import Literal

import cython
from cython import longlong as i64

from orderlab.engine.account import Fill
from orderlab.engine.trader import Trader
from orderlab.params import Duration, Moment, Params, Quantity, param
from orderlab.units import millis

_MOST_RETRIES = 50


class RoundTripParams(Params):
    side: Literal["buy", "sell"] = param("buy", "What it does first")
    quantity: Quantity = param(1000, "The position that it builds", "shares")
    start: Moment = param("0s", "When it begins")
    entry: Duration = param("0s", "Time over which it builds the position; 0 is one order")
    wait: Duration = param("1s", "Time for which it then holds it")
    exit: Duration = param("0s", "Time over which it unwinds; 0 is one order")
    slices: Quantity = param(20, "Orders in an entry or exit that takes time", le=100_000)


@cython.cclass
class RoundTrip(Trader):
    """Pump and dump with market orders alone. In a sound market it loses on average.

    It unwinds only what it got, and sends again what the book could not take.
    """

    kind = "round_trip"
    Params = RoundTripParams

    params: RoundTripParams
    side: i64
    opening: i64
    most: i64
    entries_left: i64
    plan: list[tuple[int, float]]  # when to hold what share of `most`
    fills: list[Fill] = cython.declare(list, visibility="readonly")

    def __init__(self, params: RoundTripParams) -> None:
        self.params = params
        self.side = 1 if params.side == "buy" else -1
        self.fills = []

    @cython.ccall
    def on_start(self) -> None:
        params = self.params
        self.opening = self.position
        begin = max(params.start, self.now)
        turn = begin + params.entry + params.wait
        self.plan = self._leg(begin, params.entry)
        self.entries_left = len(self.plan)
        self.plan += [(time, 1 - done) for time, done in self._leg(turn, params.exit)]
        again = max(self.clock.step, millis(1), params.wait // 10)
        self.plan += [(turn + params.exit + again * (i + 1), 0.0) for i in range(_MOST_RETRIES)]
        self.most = params.quantity

    def _leg(self, begin: int, length: int) -> list[tuple[int, float]]:
        count = self.params.slices if length else 1
        return [(begin + length * (i + 1) // count, (i + 1) / count) for i in range(count)]

    @cython.ccall
    def on_wake(self) -> None:
        while self.plan and self.plan[0][0] <= self.now:
            held = self.side * (self.position + self.pending - self.opening)
            if self.entries_left == 0:
                self.most = held
            self.entries_left -= 1
            if gap := round(self.plan.pop(0)[1] * self.most) - held:
                self.market(self.side if gap > 0 else -self.side, abs(gap))
        if self.plan:
            self.repeat_in(self.plan[0][0] - self.now)

    @cython.ccall
    def on_fill(self, fill: Fill) -> None:
        self.fills.append(fill)
