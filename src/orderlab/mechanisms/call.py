"""Call auctions."""

from typing import ClassVar

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import isnan

from orderlab.engine.mechanism import Mechanism
from orderlab.engine.orders import Order
from orderlab.engine.quotes import Quote
from orderlab.mechanisms.clearing_rules import CallParams, Wait
from orderlab.mechanisms.uncrossing import Outcome, Uncrossing
from orderlab.params import Metric
from orderlab.undefined import Metrics
from orderlab.units import format_duration

if not cython.compiled:
    from math import nan as NAN  # noqa: N812

LOCKED_SHARE = 0.1  # of the run, spent waiting for one clear that never came


@cython.cclass
class Call(Mechanism):
    """Call market, or frequent batch auction (FBA): orders gather unseen and trade together.

    Each clear publishes the quote. The rules combine (Liu 2024): a clear falls due when the
    `interval` has passed, when `volume` has been sent, or when the `imbalance` of orders that
    cross the published quote turns extreme or normal. `stability` and a held imbalance put it
    off, and it is tried again after each order, until `max_wait`. A market order lapses after one
    clear, or one that is refused as unstable.
    """

    kind = "call"
    Params = CallParams
    METRICS: ClassVar = {
        "clears": Metric("Auctions held"),
        "delayed_clears": Metric("Auctions that a rule put off"),
        "longest_wait": Metric("Longest time without an auction", "seconds"),
        "locked": Metric("1 if an auction was still put off after the last tenth of the run"),
    }

    params: CallParams
    auction: Uncrossing
    interval_time: i64
    interval_orders: i64
    random: bint
    indicates: bint
    volume_limit: i64
    extreme_ratio: float
    holds: bint
    stability: float
    longest_time: i64
    most_orders: i64

    # Since the last clear.
    opened_at: i64
    opening_mid: float
    due_at: i64
    due_after: i64
    orders: i64
    volume: i64
    crossing_bids: i64
    crossing_asks: i64
    was_extreme: i64  # -1 until the ratio exists
    due: bint
    delayed_since: i64

    clears: i64
    delayed_clears: i64
    longest_wait: i64

    def __init__(self, params: CallParams) -> None:
        longest = params.max_wait or Wait()
        self.params = params
        self.interval_time, self.interval_orders = params.wait.time, params.wait.orders
        self.longest_time, self.most_orders = longest.time, longest.orders
        self.random, self.indicates = params.random, params.indicative
        self.volume_limit = params.volume or 0
        self.extreme_ratio = params.imbalance or 0.0
        self.holds = params.imbalance_rule == "hold"
        self.stability = -1.0 if params.stability is None else params.stability
        self.clears = self.delayed_clears = self.longest_wait = self.opened_at = 0
        self.delayed_since = -1

    @cython.ccall
    def on_start(self) -> None:
        rules = self.params
        self.auction = Uncrossing(self.venue, rules.pricing, rules.priority, rules.self_trade)
        self.open_batch(NAN)

    @cython.cfunc
    def open_batch(self, mid: float) -> None:
        self.opened_at, self.opening_mid = self.clock.now, mid
        self.orders = self.volume = self.crossing_bids = self.crossing_asks = 0
        self.was_extreme = self.delayed_since = self.due_at = -1
        self.due = False
        self.due_after = self.drawn(self.interval_orders, 1)
        if self.interval_time:
            step: i64 = self.clock.step
            grain: i64 = step if step and self.interval_time % step == 0 else 1
            self.due_at = self.clock.now + self.drawn(self.interval_time, grain)
            self.wake_at(self.due_at)
        if self.longest_time:
            self.wake_at(self.clock.now + self.longest_time)

    @cython.cfunc
    def drawn(self, interval: i64, grain: i64) -> i64:
        if not (self.random and interval):
            return interval
        return grain * self.rng.integers(1, 2 * (interval // grain))

    @cython.ccall
    def on_order(self, order: Order) -> None:
        self.auction.collect(order)
        self.orders += 1
        self.volume += order.qty
        if self.orders == self.due_after or 0 < self.volume_limit <= self.volume:
            self.due = True
        if self.extreme_ratio:
            self.weigh(order)
        if self.orders == self.most_orders:
            self.clear()
        elif self.due:
            self.try_clear()

    @cython.ccall
    def on_wake(self) -> None:
        # A clear for another reason leaves wake-ups behind that match neither time.
        if self.longest_time and self.clock.now == self.opened_at + self.longest_time:
            self.clear()
        elif self.clock.now == self.due_at:
            self.due = True
            self.try_clear()
        self.on_change()

    @cython.ccall
    def on_change(self) -> None:
        if self.indicates:
            self.auction.indicate()

    def self_trade_rule(self) -> str:
        return self.params.self_trade

    @cython.ccall
    def on_reopen(self) -> None:
        quote: Quote = self.venue.quote
        self.open_batch(quote.mid if quote.has_bid and quote.has_ask else NAN)
        self.on_change()

    @cython.cfunc
    def weigh(self, order: Order) -> None:
        quote: Quote = self.venue.quote
        if order.side > 0:
            if order.is_market or (quote.has_ask and order.price >= quote.ask):
                self.crossing_bids += order.qty
        elif order.is_market or (quote.has_bid and order.price <= quote.bid):
            self.crossing_asks += order.qty
        larger: i64 = max(self.crossing_bids, self.crossing_asks)
        smaller: i64 = min(self.crossing_bids, self.crossing_asks)
        if smaller or self.holds:
            extreme: i64 = larger > self.extreme_ratio * max(smaller, 1)
            if self.was_extreme == 1 - extreme and not (self.holds and extreme):
                self.due = True
            self.was_extreme = extreme

    @cython.cfunc
    def try_clear(self) -> None:
        if not (self.holds and self.was_extreme == 1):
            if self.is_stable():
                self.clear()
                return
            self.auction.lapse()  # or one large market order would fail every later test
        if self.delayed_since < 0:
            self.delayed_since = self.clock.now
            self.delayed_clears += 1

    @cython.cfunc
    def is_stable(self) -> bint:
        if self.stability < 0 or isnan(self.opening_mid):
            return True
        outcome: Outcome = self.auction.dry_run()
        return abs(outcome.mid - self.opening_mid) <= self.stability * abs(self.opening_mid)

    @cython.cfunc
    def clear(self) -> None:
        self.clears += 1
        self.longest_wait = max(self.longest_wait, self.clock.now - self.opened_at)
        self.open_batch(self.auction.clear().mid)

    def metrics(self) -> Metrics:
        now = self.clock.now
        return {
            "clears": self.clears,
            "delayed_clears": self.delayed_clears,
            "longest_wait": max(self.longest_wait, now - self.opened_at) / 1e9,
            "locked": int(0 <= self.delayed_since < (1 - LOCKED_SHARE) * now),
        }

    def notes(self) -> list[str]:
        if not self.metrics()["locked"]:
            return []
        return [
            f"Venue {self.name} locked: its rules put off every auction from "
            f"{format_duration(self.delayed_since)} on. A max_wait prevents that."
        ]
