"""Technical indicators that take in one price at a time (Gylfason 2012).

Prices are whole numbers, so running sums never drift and a flat stretch is exactly flat.
"""

import cython
from cython import bint, longlong as i64

from orderlab.engine.column import Column

LONGEST_WINDOW = 4000  # so that a sum of moves fits 64 bits at any price


class Indicator:
    """After each `update`, `signal` is 1 to buy, -1 to sell or 0, and `value` is the reading."""

    def __init__(self) -> None:
        self.signal = self.points = 0
        self.value = 0.0

    def update(self, price: i64) -> None:
        raise NotImplementedError


@cython.cclass
class Trend(Indicator):
    """Follows three prices that rise strictly, or fall strictly."""

    latest: i64
    move: i64

    def __init__(self) -> None:
        Indicator.__init__(self)
        self.latest = self.move = 0

    @cython.ccall
    def update(self, price: i64) -> None:
        move: i64 = 0
        if self.points and price != self.latest:
            move = 1 if price > self.latest else -1
        self.signal = move if move == self.move else 0
        self.value = self.signal
        self.latest, self.move = price, move
        self.points += 1


@cython.cclass
class Crossover(Indicator):
    """The leading exponential average less the lagging one. Both start at the first price."""

    lead_weight: float
    lag_weight: float
    lead: float
    lag: float

    def __init__(self, lead: float, lag: float) -> None:
        Indicator.__init__(self)
        self.lead_weight, self.lag_weight = 2.0 / (lead + 1.0), 2.0 / (lag + 1.0)
        self.lead = self.lag = 0.0

    @cython.ccall
    def update(self, price: i64) -> None:
        level: float = cython.cast(cython.double, price)
        if not self.points:
            self.lead = self.lag = level
        self.lead += self.lead_weight * (level - self.lead)
        self.lag += self.lag_weight * (level - self.lag)
        self.value = self.lead - self.lag
        self.signal = 1 if self.value > 0 else -1 if self.value < 0 else 0
        self.points += 1


@cython.cclass
class RelativeStrength(Indicator):
    """The rises among the last `window` moves, as a percentage of all of them.

    It reads 50 until the window is full, and while it is flat. The level signal buys below
    `oversold` and sells above `overbought`. The latched one turns on leaving those zones.
    """

    latched: bint
    oversold: float
    overbought: float
    moves: Column
    place: i64
    latest: i64
    rises: i64
    falls: i64

    def __init__(self, window: i64, latched: bint, oversold: float, overbought: float) -> None:
        Indicator.__init__(self)
        self.latched, self.oversold, self.overbought = latched, oversold, overbought
        self.moves = Column()
        self.moves.resize(window)
        self.place = self.latest = self.rises = self.falls = 0
        self.value = 50.0

    @cython.ccall
    def update(self, price: i64) -> None:
        move: i64 = price - self.latest if self.points else 0
        leaving: i64 = self.moves.at(self.place)
        self.moves.put(self.place, move)
        self.place = self.place + 1 if self.place + 1 < self.moves.size else 0
        self.rises += max(move, 0) - max(leaving, 0)
        self.falls -= min(move, 0) - min(leaving, 0)
        self.latest = price
        self.points += 1
        before: float = self.value
        self.value = 50.0
        if self.points > self.moves.size and self.rises + self.falls:
            self.value = 100.0 * self.rises / (self.rises + self.falls)
        if not self.latched:
            self.signal = 1 if self.value < self.oversold else 0
            self.signal -= 1 if self.value > self.overbought else 0
        elif before < self.oversold <= self.value:
            self.signal = 1
        elif before > self.overbought >= self.value:
            self.signal = -1


@cython.cclass
class PercentRange(Indicator):
    """Williams %R: from -100 at the low of the last `window` prices to 0 at their high.

    It starts at -50 and stands still while they are flat. The crossing signal follows a move
    through `threshold`. The level one buys below it and otherwise sells.
    """

    crossing: bint
    threshold: float
    prices: Column
    place: i64
    high_place: i64
    low_place: i64

    def __init__(self, window: i64, crossing: bint, threshold: float) -> None:
        Indicator.__init__(self)
        self.crossing, self.threshold = crossing, threshold
        self.prices = Column()
        self.prices.resize(window)
        self.place = self.high_place = self.low_place = 0
        self.value = -50.0

    @cython.ccall
    def update(self, price: i64) -> None:
        prices: Column = self.prices
        prices.put(self.place, price)
        self.points += 1
        self.high_place = self.extreme(self.high_place, price, 1)
        self.low_place = self.extreme(self.low_place, price, -1)
        self.place = self.place + 1 if self.place + 1 < prices.size else 0
        high: i64 = prices.at(self.high_place)
        low: i64 = prices.at(self.low_place)
        before: float = self.value
        if high > low:
            self.value = -100.0 * (high - price) / (high - low)
        if not self.crossing:
            self.signal = 1 if self.value < self.threshold else -1
        elif before < self.threshold < self.value:
            self.signal = 1
        else:
            self.signal = -1 if before > self.threshold > self.value else 0

    @cython.cfunc
    def extreme(self, known: i64, price: i64, sign: i64) -> i64:
        """Return the place of the newest high (or low), searching only if the known one left."""
        if known != self.place:
            return self.place if sign * price >= sign * self.prices.at(known) else known
        best: i64 = sign * price
        age: i64
        for age in range(1, min(self.points, self.prices.size)):
            place: i64 = self.place - age + (self.prices.size if age > self.place else 0)
            other: i64 = sign * self.prices.at(place)
            if other > best:
                best, known = other, place
        return known


@cython.cclass
class Combined(Indicator):
    """Two signals, followed when they agree.

    With `bid_biased` it buys whenever their sum is positive, but still sells only on both.
    """

    first: Indicator
    second: Indicator
    bid_biased: bint

    def __init__(self, first: Indicator, second: Indicator, bid_biased: bint) -> None:
        Indicator.__init__(self)
        self.first, self.second, self.bid_biased = first, second, bid_biased

    @cython.ccall
    def update(self, price: i64) -> None:
        self.first.update(price)
        self.second.update(price)
        votes: i64 = self.first.signal + self.second.signal
        self.value = votes
        self.signal = 1 if votes >= (1 if self.bid_biased else 2) else -1 if votes == -2 else 0
        self.points += 1
