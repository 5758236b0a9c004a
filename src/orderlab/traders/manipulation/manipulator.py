"""A spoofer with something to sell."""

from typing import ClassVar, Self

import cython
from cython import bint, longlong as i64
from pydantic import model_validator

from orderlab.engine.account import Fill
from orderlab.engine.observer import Observer
from orderlab.errors import InputError
from orderlab.params import Metric, Moment, param
from orderlab.traders.manipulation.spoofer import FeignParams, GenuinePrice, Spoofer
from orderlab.undefined import Metrics


class ManipulatorParams(FeignParams):
    start: Moment = param("1m", "When it stops building its position, and begins to spoof")
    sell_from: Moment = param("2m", "When it begins to unwind, at better than the fair price")
    sell_off: Moment | None = param(None, "From when any price will do; by default never")
    fair_price: float | None = param(
        None, "What it takes for fair; by default the first mid", "price"
    )
    spoof: bool = param(True, "Whether it spoofs; without that it trades by the same rules")

    @model_validator(mode="after")
    def _sells_after_it_buys(self) -> Self:
        if self.sell_from < self.start:
            raise InputError("sell_from is before start; it must finish buying first")
        if self.sell_off is not None and self.sell_off < self.sell_from:
            raise InputError("sell_off is before sell_from; make it later, or leave it out")
        return self


@cython.cclass
class Manipulator(Spoofer):
    """Buys, spoofs to lift the price, and sells (after Wang and Wellman 2017).

    Until `start` it buys each unit offered below the fair price. Then it keeps a large bid as a
    `spoofer` does. From `sell_from` it sells, a unit at a time, to bids above the fair price.
    With `side = "sell"` all is mirrored. It never sees the fundamental value, and only its
    feigned orders are labelled.
    """

    kind = "manipulator"
    Params = ManipulatorParams  # type: ignore[assignment]
    METRICS: ClassVar = {
        "filled": Metric("Feigned volume that traded", "shares"),
        "acquired": Metric("Position that it built before spoofing", "shares"),
    }

    params: ManipulatorParams
    fair: float
    sell_from: i64
    sell_off: i64
    next_look: i64
    unit_order: i64
    unit_sent_at: i64
    feigned: dict[int, object]
    filled: i64
    acquired: i64

    def __init__(self, params: ManipulatorParams) -> None:
        Spoofer.__init__(self, params)
        self.params = params
        self.sell_from = params.sell_from
        self.sell_off = 1 << 62 if params.sell_off is None else params.sell_off
        self.next_look = self.unit_order = self.unit_sent_at = self.filled = self.acquired = 0
        self.feigned = {}

    @cython.ccall
    def on_start(self) -> None:
        if self.params.fair_price is None:
            self.venue.need_price(self)
            self.fair = self.look().mid
        else:
            self.fair = self.params.fair_price / self.venue.tick
        Spoofer.on_start(self)
        self.venue.shared(GenuinePrice, -self.side).enrol(self)
        self.venue.shared(Clears).enrol(self)
        for time in (self.sell_from, self.sell_off):
            if self.clock.now < time < 1 << 62:
                self.wake_at(time)

    @cython.cfunc
    def act(self, is_active: bint) -> None:
        self.trade()
        self.feign(is_active and self.params.spoof)
        if self.order_id:
            self.feigned[self.order_id] = None
        if self.interval and self.clock.now >= self.next_look:
            self.next_look = self.clock.now + self.interval
            self.repeat_in(self.interval)

    @cython.cfunc
    def trade(self) -> None:
        """Take units while they fill at once. One that has to wait is left until the next look."""
        now: i64 = self.clock.now
        if self.remaining(self.unit_order) and self.unit_sent_at < now:
            self.cancel(self.unit_order)
        side: i64 = self.side if now < self.start else -self.side
        while not self.remaining(self.unit_order):
            price = self.best[-side]
            if price is None:
                return
            is_good: bint = side * (self.fair - price) > 0
            may_sell: bint = now >= self.sell_from and self.side * self.position > 0
            if not (now < self.start or may_sell) or not (is_good or now >= self.sell_off):
                return
            if self.remaining(self.order_id) and self.side * (self.order_price - price) >= 0:
                self.feign(False)  # or it would trade with itself
            traded: i64 = self.traded
            self.unit_order, self.unit_sent_at = self.limit(side, price, 1), now
            if self.traded == traded:
                return

    @cython.ccall
    def on_fill(self, fill: Fill) -> None:
        if fill.order_id in self.feigned:
            self.filled += fill.qty
        elif fill.side == self.side:
            self.acquired += fill.qty
        self.react(0)

    def conduct_orders(self) -> list[int]:
        return list(self.feigned)

    def metrics(self) -> Metrics:
        return {"filled": self.filled, "acquired": self.acquired}


@cython.cclass
class Clears(Observer):
    """Gives manipulators a look after each auction, even one that moved no best price."""

    manipulators: list[Manipulator]

    def __init__(self) -> None:
        self.manipulators = []

    def enrol(self, manipulator: Manipulator) -> None:
        self.manipulators.append(manipulator)

    @cython.ccall
    def on_clear(self) -> None:
        manipulator: Manipulator
        for manipulator in self.manipulators:
            manipulator.react(manipulator.data_age)
