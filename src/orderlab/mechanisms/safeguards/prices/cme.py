"""CME's pauses, which come before the trade that would go too far."""

from math import isnan
from typing import ClassVar

from orderlab.engine.listener import Trade
from orderlab.engine.native import CASH_PER_TICK
from orderlab.engine.orders import Order
from orderlab.mechanisms.safeguards.auctions import Timetable
from orderlab.mechanisms.safeguards.circuit_breaker import Peak
from orderlab.mechanisms.safeguards.halt import halt_of
from orderlab.mechanisms.safeguards.prices.common import (
    HaltingRule,
    need_continuous_trading,
    random_end_param,
)
from orderlab.mechanisms.safeguards.repricing import Repricer, tripped_stops
from orderlab.params import Count, Duration, Metric, Params, Quantity, param
from orderlab.undefined import Metrics


class CmeParams(Params):
    protection: Count = param(
        12, "How far past the best quote, or a stop's trigger, a market order may go", "ticks"
    )
    pause: Duration = param("5s", "Time for which orders gather", gt=0)
    max_pauses: Quantity = param(12, "Pauses in a row, after which any price will do")
    random_end: Duration = random_end_param()


class StopLogicParams(CmeParams):
    range: Quantity = param(24, "How far stops may trade from where their cascade began", "ticks")


class VelocityLogicParams(CmeParams):
    move: Quantity = param(48, "How far the price may move within the window", "ticks")
    window: Duration = param("1s", "How far back it looks", gt=0)


class CmeRule(HaltingRule):
    """Protects market orders, and pauses until the auction's price fits a widening range."""

    METRICS: ClassVar = HaltingRule.METRICS | {
        "left_resting": Metric("Market and stop orders that came to rest at their protection"),
    }

    def __init__(self, params: CmeParams, reach: int) -> None:
        self.rules, self.reach = params, reach
        self.anchor = 0.0
        self.pauses = self.left_resting = 0
        self.protected: Order | None = None

    def on_start(self) -> None:
        need_continuous_trading(self)
        self.repricer: Repricer = self.venue.shared(Repricer)
        self.halt = halt_of(self.venue)
        self.halt.add_reviewer(self)

    def objection(self, order: Order) -> str | None:
        if not order.is_market:
            return None
        start, quote = order.trigger, self.venue.quote
        if not order.is_stop and self.venue.halted:  # the live book is sealed, and may be crossed
            if not (quote.has_ask if order.side > 0 else quote.has_bid):
                return None
            start = quote.ask if order.side > 0 else quote.bid
        elif not order.is_stop:
            best = (self.venue.asks if order.side > 0 else self.venue.bids).best
            if best is None:
                return None
            start = best.price
        self.protected = order
        return self.repricer.hold(order, self.name, start + order.side * self.rules.protection)

    def on_rest(self, order: Order) -> None:
        if order is self.protected:
            self.protected = None
            self.left_resting += 1
            self.note_action()

    def pause(self, anchor: float) -> str:
        self.anchor, self.pauses = anchor, 1
        self.halt.begin(self.now + self.rules.pause, self.name, False, True, self.rules.random_end)
        return "trading has paused"

    def review(self, price: float) -> None:
        is_far = abs(price - self.anchor) > (self.pauses + 1) * self.reach
        may_wait = 0 < self.pauses < self.rules.max_pauses
        if is_far and may_wait and not self.venue.shared(Timetable).is_calling:
            self.pauses += 1
            self.halt.prolong(self.rules.pause, self.name, self.rules.random_end)

    def on_clear(self) -> None:
        self.pauses = 0

    def metrics(self) -> Metrics:
        return {**super().metrics(), "left_resting": self.left_resting}


class StopLogic(CmeRule):
    """Pauses before a triggered stop trades over `range` from the trade that began its cascade.

    Other orders never trip it. It also gives every market and stop order a limit, `protection`.
    """

    kind = "stop_logic"
    Params = StopLogicParams

    def __init__(self, params: StopLogicParams) -> None:
        super().__init__(params, params.range)
        self.anchors: dict[int, float] = {}  # of triggered stops that have yet to come in
        self.cascade: float | None = None  # the anchor of the incoming order

    def on_order(self, order: Order) -> None:
        last = self.venue.last_price
        self.cascade = self.anchors.pop(order.id, last) if order.is_stop else None

    def on_trade(self, trade: Trade) -> None:
        for stop in tripped_stops(self.venue, trade.price):
            if self.cascade is None or not trade.aggressor:
                self.cascade = trade.price
            self.anchors[stop.id] = self.cascade

    def fill_objection(self, order: Order, price: float) -> str | None:
        if order.is_stop and self.cascade is not None and abs(price - self.cascade) > self.reach:
            return self.pause(self.cascade)
        return None


class VelocityLogic(CmeRule):
    """Pauses before a trade that is over `move` from a price that stood within the `window`.

    A market or immediate-or-cancel order that would trip it is cancelled instead, unless that has
    gone on for a `pause` with no trade. It also gives every market order a limit, `protection`.
    """

    kind = "velocity_logic"
    Params = VelocityLogicParams
    METRICS: ClassVar = CmeRule.METRICS | {"cancelled": Metric("Orders that it cancelled")}

    def __init__(self, params: VelocityLogicParams) -> None:
        super().__init__(params, params.move)
        self.window = params.window
        self.highs, self.lows = Peak(), Peak()
        self.cancelled = 0
        self.cancelling_since: int | None = None

    def on_start(self) -> None:
        super().on_start()
        self.standing = self.venue.quote.mid

    def on_trade(self, trade: Trade) -> None:
        self.standing, self.cancelling_since = trade.price, None

    def on_clear(self) -> None:
        super().on_clear()
        self.cancelling_since = None
        self.highs.restart()
        self.lows.restart()

    def fill_objection(self, order: Order, price: float) -> str | None:
        if isnan(self.standing):
            return None
        now, standing = self.now, round(self.standing * CASH_PER_TICK)
        high = self.highs.add(now, standing, now - self.window) / CASH_PER_TICK
        low = -self.lows.add(now, -standing, now - self.window) / CASH_PER_TICK
        anchor = high if high - price > price - low else low
        if abs(price - anchor) <= self.reach:
            return None
        if order.immediate or (order.is_market and not order.is_stop):
            if self.cancelling_since is None:
                self.cancelling_since = now
            if now - self.cancelling_since < self.rules.pause:
                self.cancelled += 1
                return "it would move the price too fast"
        return self.pause(anchor)

    def metrics(self) -> Metrics:
        return {**super().metrics(), "cancelled": self.cancelled}
