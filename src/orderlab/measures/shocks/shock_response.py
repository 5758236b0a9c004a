"""How the traded price finds a new value."""

from math import sqrt
from typing import ClassVar, Literal

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import fabs, floor

from orderlab.engine.listener import Trade
from orderlab.engine.observer import Observer
from orderlab.errors import InputError
from orderlab.measures.shocks.shock_phases import ShockParams, shock_time
from orderlab.params import Metric, NonNegative, param
from orderlab.undefined import Metrics, Undefined
from orderlab.units import SECOND


class ShockResponseParams(ShockParams):
    value: float | None = param(None, "The new value; by default the fundamental then", "price")
    arrival: Literal["at_or_past", "exact"] = param(
        "at_or_past", "Which trade counts as reaching the new value, rounded to a tick"
    )
    margin: NonNegative = param(3.0, "A trade this near the new value is a settled one", "ticks")
    allowance: NonNegative = param(2.0, "Straying that does not count as overshoot", "ticks")


@cython.cclass
class ShockResponse(Observer):
    """Response time, overshoot, flicker and settling time after a shock (Rump 2014).

    Overshoot and flicker use the trades after the instant at which the new value is first
    reached, each counted once. In a market without steps, the times count seconds.
    """

    kind = "shock_response"
    Params = ShockResponseParams
    METRICS: ClassVar = {
        "overshoot": Metric("Furthest later trade from the new value, less the allowance", "ticks"),
        "overshoot_below": Metric("The overshoot, counting only trades below the value", "ticks"),
        "overshoot_above": Metric("The overshoot, counting only trades above the value", "ticks"),
        "response_time": Metric("From the shock to the first trade at the new value", "steps"),
        "flicker": Metric("Standard deviation of the later trades' prices", "ticks"),
        "settling_time": Metric("From the shock to the last trade outside the margin", "steps"),
        "largest_stray": Metric("Furthest later trade from the new value", "ticks"),
        "reached": Metric("1 if the new value was reached; else 0"),
        "final_gap": Metric("Last trade's price less the new value", "ticks"),
    }

    params: ShockResponseParams
    time: i64
    exact: bint
    margin: float
    before: float
    target: float
    has_traded: bint
    reached_at: i64
    unsettled_at: i64
    later_trades: i64
    gaps: float
    squares: float
    below: float
    above: float

    def __init__(self, params: ShockResponseParams) -> None:
        self.params = params
        self.exact = params.arrival == "exact"
        self.margin = params.margin
        self.has_traded = False
        self.reached_at = -1
        self.later_trades = 0
        self.target = self.gaps = self.squares = self.below = self.above = 0.0

    @cython.ccall
    def on_start(self) -> None:
        if self.params.value is None and self.venue.fundamental is None:
            raise InputError(f"{self.name!r} needs the new value; set value, or add a fundamental")
        self.time = self.unsettled_at = shock_time(self, self.params.time)
        self.before = self.venue.quote.mid

    @cython.ccall
    def on_trade(self, trade: Trade) -> None:
        now: i64 = self.clock.now
        if now < self.time:
            self.before = trade.price
            return
        if not self.has_traded:
            self.begin(trade.price)
        gap: float = trade.price - self.target
        if fabs(gap) > self.margin:
            self.unsettled_at = now
        if self.reached_at < 0:
            if gap == 0 or (not self.exact and gap * (self.before - self.target) <= 0):
                self.reached_at = now
        elif now > self.reached_at:
            self.later_trades += 1
            self.gaps += gap
            self.squares += gap * gap
            self.below, self.above = max(self.below, -gap), max(self.above, gap)

    @cython.cfunc
    def begin(self, price: float) -> None:
        self.has_traded = True
        given = self.params.value
        value: float = self.venue.value_at(self.time) if given is None else given / self.venue.tick
        self.target = floor(value + 0.5)
        if self.before != self.before:  # NaN: there was no price before the shock
            self.before = price

    def metrics(self) -> Metrics:
        if not self.has_traded:
            return dict.fromkeys(self.METRICS, Undefined("nothing has traded since the shock"))
        unit: float = self.clock.step or SECOND
        is_reached = self.reached_at >= 0
        reason = "nothing traded later" if is_reached else "the new value was never reached"
        found: Metrics = dict.fromkeys(self.METRICS, Undefined(reason))
        found["settling_time"] = (self.unsettled_at - self.time) / unit
        found["reached"] = int(is_reached)
        found["final_gap"] = self.venue.last_price - self.target
        if is_reached:
            found["response_time"] = (self.reached_at - self.time) / unit
        if self.later_trades:
            mean: float = self.gaps / self.later_trades
            stray: float = max(self.below, self.above)
            found["overshoot"] = stray - self.params.allowance
            found["overshoot_below"] = self.below - self.params.allowance
            found["overshoot_above"] = self.above - self.params.allowance
            found["flicker"] = sqrt(max(self.squares / self.later_trades - mean * mean, 0.0))
            found["largest_stray"] = stray
        return found

    def notes(self) -> list[str]:
        if self.clock.step:
            return []
        return ["This market has no steps, so response_time and settling_time count seconds."]
