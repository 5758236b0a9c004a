"""Limit up-limit down, the US rule for single stocks."""

from collections import deque
from typing import ClassVar

from orderlab.engine.listener import Trade
from orderlab.engine.native import LAPSED
from orderlab.engine.orders import Order
from orderlab.mechanisms.safeguards.auctions import Timetable
from orderlab.mechanisms.safeguards.halt import halt_of, venues_beside
from orderlab.mechanisms.safeguards.prices.common import (
    HaltingRule,
    close_param,
    need_continuous_trading,
    random_end_param,
)
from orderlab.mechanisms.safeguards.repricing import Repricer, orders_through
from orderlab.mechanisms.valid_prices import SLACK, ValidPrices
from orderlab.params import Duration, Metric, Moment, NonNegative, Params, Positive, param
from orderlab.undefined import Metrics
from orderlab.units import SECOND

NO_REOPENING = 600 * SECOND  # before the close


class LuldParams(Params):
    width: Positive = param(0.05, "Reach of the bands from the reference price", "fraction", lt=1)
    window: Duration = param("5m", "Time over which trade prices are averaged", gt=0)
    update: NonNegative = param(0.01, "Gap at which that mean becomes the reference", "fraction")
    hold: Duration = param("30s", "Least time for which a reference stands")
    limit_state: Duration = param("15s", "Time on a band after which trading pauses")
    pause: Duration = param("5m", "Time from then to the auction", gt=0)
    random_end: Duration = random_end_param()
    double_last: Duration = param("25m", "Time before the close for which the bands are doubled")
    close: Moment | None = close_param()


class Luld(HaltingRule):
    """Limit up-limit down (LULD): bands about the mean of recent trades, and a pause on one.

    An order that would trade beyond a band is repriced to it. If the best quote sits there for
    `limit_state`, every venue of the instrument pauses, and reopens by an auction free of bands.
    """

    kind = "luld"
    Params = LuldParams
    METRICS: ClassVar = HaltingRule.METRICS | {
        "limit_states": Metric("Times that the best quote reached a band"),
    }

    def __init__(self, params: LuldParams) -> None:
        self.params = params
        self.prices: deque[tuple[int, float]] = deque()  # of trades, with their times
        self.total = 0.0
        self.limit_states = 0
        self.limit_since: int | None = None
        self.band_hit: int | None = None
        self.forced: float | None = None  # the next reference, whatever `update` and `hold` say
        self.has_opened = self.is_over = self.has_traded_in_auction = False
        self.enforced: tuple[int, int] | None = None  # the bands that resting orders obey
        self.alarms: set[int] = set()

    def on_start(self) -> None:
        need_continuous_trading(self)
        venue = self.venue
        venue.need_price(self)
        self.repricer: Repricer = venue.shared(Repricer)
        self.valid: ValidPrices = venue.shared(ValidPrices)
        listings = [each for each in venues_beside(venue) if each.instrument == venue.instrument]
        self.halts = [halt_of(each) for each in listings]
        self.reference, self.since = venue.quote.mid, self.now
        self.lower, self.upper = self.valid.band(self.reference, self.params.width)
        self.alarm(self.now)

    def alarm(self, time: int) -> None:
        if time not in self.alarms and time >= self.now:
            self.alarms.add(time)
            self.wake_at(time)

    def objection(self, order: Order) -> str | None:
        band = self.upper if order.side > 0 else self.lower
        if order.side * (order.price - band) <= 0 or self.venue.halted or self.is_over:
            return None
        return self.repricer.hold(order, self.name, band)

    def on_cancel(self, order: Order, qty: int, reason: int) -> None:
        if reason == LAPSED and order.price == (self.upper if order.side > 0 else self.lower):
            self.note_action()  # the band has cut an immediate order short

    def on_trade(self, trade: Trade) -> None:
        if self.venue.halted and not self.has_traded_in_auction:
            self.has_traded_in_auction = True
            self.restart(trade.price)
        elif self.venue.halted:
            return
        elif not self.has_opened:
            self.restart(trade.price)
        self.prices.append((self.now, trade.price))
        self.total += trade.price
        self.alarm(self.now)

    def restart(self, reference: float) -> None:
        self.prices.clear()
        self.total, self.forced, self.has_opened = 0.0, reference, True

    def on_clear(self) -> None:
        if self.band_hit is not None and not self.has_traded_in_auction:
            self.restart(self.band_hit)
        if self.forced is not None:  # at once, for the stops that the auction has triggered
            self.lower, self.upper = self.valid.band(self.forced, self.width())
        self.band_hit = self.limit_since = self.enforced = None
        self.has_traded_in_auction = False
        self.alarm(self.now)

    def on_publish(self, moved: bool) -> None:
        if self.venue.halted or self.is_over:
            return
        bid, ask = self.venue.bids.best, self.venue.asks.best
        hit = None
        if ask is not None and ask.price == self.lower:
            hit = self.lower
        elif bid is not None and bid.price == self.upper:
            hit = self.upper
        if hit is not None and hit != self.band_hit:
            self.limit_since = self.now
            self.limit_states += 1
            self.note_action()
            self.alarm(self.now + self.params.limit_state)
        elif hit is None and self.band_hit is not None:
            self.limit_since, self.forced = None, self.mean()
            self.alarm(self.now)
        self.band_hit = hit

    def mean(self) -> float | None:
        while self.prices and self.prices[0][0] <= self.now - self.params.window:
            self.total -= self.prices.popleft()[1]
        return self.total / len(self.prices) if self.prices else None

    def width(self) -> float:
        close = self.closing_time(self.params.close)
        is_late = close is not None and self.now >= close - self.params.double_last
        return self.params.width * (2 if is_late else 1)

    def on_wake(self) -> None:
        self.alarms.discard(self.now)
        if self.venue.halted or self.is_over:
            return
        close = self.closing_time(self.params.close)
        if close is not None:
            doubling = close - self.params.double_last
            self.alarm(doubling if self.now < doubling else max(close, self.now + 1))
        if close is not None and self.now >= close:
            self.is_over = True
            self.free_orders()
        elif self.limit_since is None:
            self.update_reference()
            self.move_bands()
        elif self.now >= self.limit_since + self.params.limit_state:
            self.pause(close)

    def update_reference(self) -> None:
        mean, rules = self.mean(), self.params
        least = rules.update * abs(self.reference) * (1 - SLACK)
        may_move = self.now >= self.since + rules.hold
        if self.forced is not None:
            self.reference, self.since, self.forced = self.forced, self.now, None
        elif may_move and mean is not None and abs(mean - self.reference) >= least:
            self.reference, self.since = mean, self.now
        if self.since + rules.hold > self.now:
            self.alarm(self.since + rules.hold)
        if self.prices:
            self.alarm(self.prices[0][0] + rules.window)

    def move_bands(self) -> None:
        """Orders that the bands have passed go back first, so that none trades outside them."""
        self.lower, self.upper = bands = self.valid.band(self.reference, self.width())
        if bands == self.enforced:
            return
        self.enforced = bands
        passed = orders_through(self.venue.bids, self.upper + 1)
        passed += orders_through(self.venue.asks, self.lower - 1)
        for order in passed + self.repricer.held_by(self.name):
            self.repricer.move(order, self.name, self.upper if order.side > 0 else self.lower)
        self.repricer.show()

    def pause(self, close: int | None) -> None:
        until, is_last = self.now + self.params.pause, False
        random_end = self.params.random_end
        if close is not None and close - self.now <= max(NO_REOPENING, self.params.pause):
            until, random_end = close - 1, 0
            is_last = self.venue.shared(Timetable).close != close
        for halt in self.halts:
            halt.begin(until, self.name, is_last, False, random_end)
        self.free_orders()

    def free_orders(self) -> None:
        for order in self.repricer.held_by(self.name):
            self.repricer.move(order, self.name, None)
        self.repricer.show()

    def metrics(self) -> Metrics:
        return {**super().metrics(), "limit_states": self.limit_states}
