"""Poisson arrivals with a warm-up, a group that follows others, and breaks between days."""

from typing import Annotated, Literal

import cython
from cython import bint, longlong as i64
from pydantic import Field

from orderlab.engine.book import BookSide
from orderlab.engine.orders import Level, Order
from orderlab.engine.schedule import Schedule
from orderlab.engine.trader import Trader
from orderlab.engine.venue import Venue
from orderlab.errors import InputError, unknown
from orderlab.params import REQUIRED, Count, Duration, NonNegative, Probability, param
from orderlab.schedules.random_turn import PoissonParams
from orderlab.traders.background.offers import Offers
from orderlab.traders.background.random_offer import RandomOffer
from orderlab.traders.technical.price_series import PriceSeries

_NEVER = 1 << 62


class WarmUpArrivalsParams(PoissonParams):
    opener: str = param(REQUIRED, "The group that takes every turn while the market is not ready")
    warm_up: Count = param(20, "Prices that a day needs before the market is ready")
    warm_up_counts: Literal["orders", "trades"] = param(
        "orders", "Whether an order that joins a book with two sides counts, or only a trade"
    )
    least_depth: Count = param(2, "It is not ready whenever a side shows less than this", "shares")
    opening_range: NonNegative = param(
        0.0, "If the first price is no trade, it is up to this far above the start price", "price"
    )
    follower: str | None = param(None, "A group that may act straight after an ordinary turn")
    follow_chance: Probability = param(0.0, "Chance that it does")
    follow_draw: Literal["same", "independent"] = param(
        "independent", "Whether the draw that picked the trader also decides that"
    )
    day: Annotated[Duration, Field(gt=0)] | None = param(
        None, "Length of a day, after which the book is cleared and warms up again"
    )


@cython.cclass
class WarmUpArrivals(Schedule):
    """Each Poisson arrival calls a trader by weight, once the market is ready (Gylfason 2012).

    Give the opener and the follower a weight of 0, unless they are to be drawn as well. With the
    same draw, the first trader must be a `random_offer`: it asks in the lower half of its share
    of the draws, and the follower comes after those asks. A `follow_chance` too large to fit
    there is drawn independently.
    """

    kind = "warm_up_arrivals"
    Params = WarmUpArrivalsParams

    params: WarmUpArrivalsParams
    mean_gap: float
    warm_up: i64
    counts_trades: bint
    least_depth: i64
    follow_chance: float
    first_share: float
    next_arrival: i64
    next_day: i64
    counted_before: i64
    openers: list[Trader]
    followers: list[Trader]
    venue: Venue
    series: PriceSeries

    def __init__(self, params: WarmUpArrivalsParams) -> None:
        if params.follow_chance and params.follower is None:
            raise InputError("follow_chance has no effect; name a follower, or remove it")
        self.params = params
        self.mean_gap = params.mean_gap
        self.warm_up = params.warm_up
        self.counts_trades = params.warm_up_counts == "trades"
        self.least_depth = params.least_depth
        self.follow_chance = params.follow_chance
        self.first_share = 0.0
        self.next_arrival = self.counted_before = 0
        self.next_day = params.day or _NEVER

    @cython.ccall
    def on_start(self) -> None:
        params = self.params
        self.openers = self.members_of(params.opener)
        self.followers = self.members_of(params.follower or "") if self.follow_chance else []
        self.venue = self.openers[0].venue
        self.series = self.venue.shared(PriceSeries, "orders")
        self.series.opening_range = params.opening_range / self.venue.tick
        if params.follow_draw == "same":
            if not isinstance(self.traders[0], RandomOffer):
                raise InputError(
                    'follow_draw = "same" needs a random_offer as the first group on the '
                    'schedule; put one there, or set it to "independent"'
                )
            self.first_share = self.weights[0] / (self.weights[-1] or 1.0)
        self.await_arrival()

    @cython.cfunc
    def members_of(self, group: str) -> list[Trader]:
        members = [trader for trader in self.traders if trader.group == group]
        if not members:
            cause = unknown("group", group, {trader.group for trader in self.traders})
            raise InputError(f"{cause} (it needs a trader with schedule = {self.name!r})")
        return members

    @cython.cfunc
    def await_arrival(self) -> None:
        gap: float = min(self.rng.exponential(self.mean_gap), 4e18)
        self.next_arrival = self.clock.now + 1 + cython.cast(i64, gap)
        self._wake_at(min(self.next_arrival, self.next_day))

    @cython.ccall
    def on_wake(self) -> None:
        if self.clock.now == self.next_day:
            self.break_day()
            self._wake_at(min(self.next_arrival, self.next_day))
            return
        draw: float = self.rng.random()
        if self.is_ready():
            self.take_turn(draw)
        else:
            self.call(self.openers[cython.cast(i64, draw * len(self.openers))])
        self.await_arrival()

    @cython.cfunc
    def counted(self) -> i64:
        return self.venue.trades if self.counts_trades else self.series.points

    @cython.cfunc
    def is_ready(self) -> bint:
        depth: i64 = min(self.venue.bids.depth, self.venue.asks.depth)
        return depth >= self.least_depth and self.counted() - self.counted_before >= self.warm_up

    @cython.cfunc
    def take_turn(self, draw: float) -> None:
        trader: Trader = self.pick(draw)
        if draw < self.first_share and trader is self.traders[0]:
            trader.intention = -1 if 2.0 * draw < self.first_share else 1
        self.call(trader)
        if not self.follow_chance:
            return
        if 2.0 * self.follow_chance > self.first_share:
            # From the follower's own stream, so that the arrivals are those of a run without it.
            trader = self.followers[0]
            draw = trader.rng.random()
        if draw < self.follow_chance:
            place: i64 = cython.cast(i64, draw / self.follow_chance * len(self.followers))
            self.call(self.followers[min(place, len(self.followers) - 1)])

    @cython.cfunc
    def break_day(self) -> None:
        for order in self.resting(self.venue.bids) + self.resting(self.venue.asks):
            self.venue.receive_expiry(order)
        if self.series.points:
            for account in self.venue.accounts:
                if isinstance(account, Offers):
                    account.previous_close = self.series.last
        self.counted_before = self.counted()
        self.next_day += self.params.day or 0

    @cython.cfunc
    def resting(self, book: BookSide) -> list[int]:
        found: list[int] = []
        level: Level | None = book.best
        while level is not None:
            order: Order | None = book.oldest(level)
            while order is not None:
                found.append(order.id)
                order = book.behind(order)
            level = book.after(level)
        return found
