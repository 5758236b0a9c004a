"""Spreads and jumps, counted once for each quote that a venue publishes."""

from typing import ClassVar

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import isnan, sqrt

from orderlab.engine.observer import Observer
from orderlab.engine.quotes import Quote
from orderlab.params import Duration, Metric, Moment, Params, Positive, param
from orderlab.undefined import Metrics, Undefined

if not cython.compiled:
    from math import nan as NAN  # noqa: N812


class PublishedQuotesParams(Params):
    sharp: Positive = param(0.1, "A change of the mid by more than this is sharp", "fraction")
    event: Moment | None = param(None, "The time across which event_move is measured")
    interval: Duration = param("1 step", "Time between comparisons of mid and value", gt=0)


@cython.cclass
class PublishedQuotes(Observer):
    """Measures the series of two-sided quotes as they are published (Liu 2024).

    A continuous market adds a point with each request, and a call auction with each clear.
    The mid is compared with the value only while the market is open.
    """

    kind = "published_quotes"
    Params = PublishedQuotesParams
    METRICS: ClassVar = {
        "quoted_spread": Metric("Mean spread of the published two-sided quotes", "ticks"),
        "sharp_share": Metric("Share of the changes from mid to mid that are sharp", "fraction"),
        "largest_move": Metric("Largest change from one mid to the next", "fraction"),
        "event_move": Metric("Change from the last mid before the event to the next", "fraction"),
        "price_error": Metric("Root mean square gap between the mid and the value", "ticks"),
        "price_premium": Metric("Mean of the mid less the value", "ticks"),
    }

    sharp: float
    event: i64
    interval: i64
    quotes: i64
    spreads: float
    mid: float
    moves: i64
    sharp_moves: i64
    largest_move: float
    event_move: float
    looks: i64
    gaps: float
    squared_gaps: float

    def __init__(self, params: PublishedQuotesParams) -> None:
        self.sharp, self.interval = params.sharp, params.interval
        self.event = -1 if params.event is None else params.event
        self.quotes = self.moves = self.sharp_moves = self.looks = 0
        self.spreads = self.mid = self.largest_move = self.gaps = self.squared_gaps = 0.0
        self.event_move = NAN

    @cython.ccall
    def on_start(self) -> None:
        if self.venue.fundamental is not None:
            self.wake_in(0)

    @cython.ccall
    def on_wake(self) -> None:
        gap: float = self.venue.quote.mid - self.venue.value_at(self.clock.now)
        if self.venue.is_open:
            self.looks += 1
            self.gaps += gap
            self.squared_gaps += gap * gap
        self.wake_in(self.interval)

    @cython.ccall
    def on_publish(self, moved: bint) -> None:
        quote: Quote = self.venue.quote
        if self.venue.closed or not (quote.has_bid and quote.has_ask):
            return
        self.quotes += 1
        self.spreads += quote.ask - quote.bid
        move: float = NAN
        if self.mid > 0:
            move = (quote.mid - self.mid) / self.mid
            self.moves += 1
            self.sharp_moves += abs(move) > self.sharp
            self.largest_move = max(self.largest_move, abs(move))
        if 0 <= self.event <= self.clock.now:
            self.event_move, self.event = move, -1
        self.mid = quote.mid

    def metrics(self) -> Metrics:
        found: Metrics = dict.fromkeys(
            self.METRICS, Undefined("too few two-sided quotes were published")
        )
        if self.quotes:
            found["quoted_spread"] = self.spreads / self.quotes
        if self.moves:
            found["sharp_share"] = self.sharp_moves / cython.cast(cython.double, self.moves)
            found["largest_move"] = self.largest_move
        found["event_move"] = (
            Undefined("it needs an event with a two-sided quote before and after")
            if isnan(self.event_move)
            else self.event_move
        )
        found["price_error"] = found["price_premium"] = Undefined(
            "it needs a value and an open market"
        )
        if self.looks:
            found["price_error"] = sqrt(self.squared_gaps / self.looks)
            found["price_premium"] = self.gaps / self.looks
        return found
