"""Rules that make requests wait."""

from typing import ClassVar, Literal

import cython
from cython import bint, longlong as i64

from orderlab.engine.desk import Desk
from orderlab.engine.orders import Level, Order
from orderlab.engine.safeguard import Safeguard
from orderlab.params import Duration, Metric, Params, param
from orderlab.undefined import Metrics


class MinimumRestingTimeParams(Params):
    time: Duration = param("500ms", "How long an order must stay in the book")


@cython.cclass
class MinimumRestingTime(Safeguard):
    """An order cannot be cancelled, amended or expire until it has rested for a time.

    An early request is held until then, and the order may trade meanwhile. The time starts again
    whenever the order goes to the back of a queue.
    """

    kind = "minimum_resting_time"
    Params = MinimumRestingTimeParams
    METRICS: ClassVar = {"held": Metric("Times that a cancel, amendment or expiry had to wait")}

    time: i64
    held: i64

    def __init__(self, params: MinimumRestingTimeParams) -> None:
        self.time = params.time
        self.held = 0

    @cython.ccall
    def cancel_wait(self, order: Order) -> i64:
        wait: i64 = max(order.time + self.time - self.clock.now, 0)
        self.held += wait > 0
        return wait

    def metrics(self) -> Metrics:
        return {"held": self.held}


class SpeedBumpParams(Params):
    delay: Duration = param("350us", "How long a request is held up")
    applies_to: Literal["takers", "all"] = param(
        "takers", "Only orders that would take liquidity, or every order, cancel and amendment"
    )


@cython.cclass
class SpeedBump(Safeguard):
    """Delays the orders that would take liquidity, so that stale quotes can be withdrawn first.

    Those are market and immediate-or-cancel orders, and limit orders that cross the book when
    they arrive. Nothing is a taker during a halt.
    """

    kind = "speed_bump"
    Params = SpeedBumpParams
    METRICS: ClassVar = {"delayed": Metric("Requests that were held up")}

    delay: i64
    applies_to_all: bint
    delayed: i64

    def __init__(self, params: SpeedBumpParams) -> None:
        self.delay = params.delay
        self.applies_to_all = params.applies_to == "all"
        self.delayed = 0

    @cython.ccall
    def on_start(self) -> None:
        if self.applies_to_all and self.delay:  # it lengthens every line, as a coil of fibre would
            self.note_action()
            self.venue.request_delay += self.delay
            for account in self.venue.accounts:
                cython.cast(Desk, account)._order_delay += self.delay

    @cython.ccall
    def order_wait(self, order: Order) -> i64:
        if self.applies_to_all or order.post_only or self.venue.halted or not self.delay:
            return 0
        best: Level | None = self.venue.asks.best if order.side > 0 else self.venue.bids.best
        if order.immediate or (best is not None and order.side * (order.price - best.price) >= 0):
            self.delayed += 1
            return self.delay
        return 0

    def metrics(self) -> Metrics:
        every = self.applies_to_all and self.delay
        return {"delayed": self.venue.messages if every else self.delayed}
