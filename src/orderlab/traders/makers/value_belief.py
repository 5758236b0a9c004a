# cython: boundscheck=False, wraparound=False, initializedcheck=False, nonecheck=False
# cython: cdivision=True
"""A dealer's probabilities over a grid of values, and the quotes at which it breaks even."""

from collections.abc import Sequence

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import ceil

from orderlab.traders.makers.grid_loops import bell
from orderlab.traders.makers.vector import Vector, zeros

if not cython.compiled:
    from orderlab.traders.makers.grid_loops import (
        BELL,
        LANES,
        add_bell,
        add_row,
        dot,
        fill_cdf,
        fill_rest,
        multiply,
        scale,
        walk,
    )

_FIRST_BELIEF = tuple(bell(0.0, BELL + 1))
_NEGLIGIBLE = 1e-9
_LEAST_CHANCE = 1e-12  # so that an order which the dealer thought impossible leaves it a belief
_WHOLE = 1.0 + 3.0 * _LEAST_CHANCE


class ValueBelief:
    """Prices are in grid points, a quarter of the signals' deviation, from the middle of `masses`.

    A trader is informed with chance `informed_share`, and then compares the value plus noise with
    the quotes. Any other trades with chance `random_activity`, on a side tossed for.
    """

    def __init__(
        self,
        informed_share: float,
        random_activity: float,
        renewal: float,
        masses: Sequence[float] = _FIRST_BELIEF,
    ) -> None:
        self.informed_share = informed_share
        self.random_chance = (1.0 - informed_share) * random_activity / 2.0 + _LEAST_CHANCE
        self.renewal = renewal
        self.mean = self.bid = self.ask = 0.0
        self.first: int = -(len(masses) // 2)
        self.size: int = len(masses)
        self.mass = Vector(masses)
        self._reserve(self.size + LANES)
        self.size = (self.size + LANES - 1) // LANES * LANES

    def _reserve(self, size: i64) -> None:
        self.capacity: int = 2 * size
        kept = list(self.mass.items)[: self.size]
        self.mass = Vector(kept + [0.0] * (self.capacity - self.size))
        self.places = Vector(range(self.capacity))
        self.moments = zeros(self.capacity)
        self.buy, self.sell = zeros(self.capacity), zeros(self.capacity)
        self.excess_buys, self.excess_sells = zeros(self.capacity), zeros(self.capacity)
        self.nets = zeros(1)

    def update(
        self, bid: float, ask: float, buys: i64, sells: i64, nulls: i64, window: i64
    ) -> None:
        """Learn from the actions at these quotes, and set `mean`, `bid` and `ask`.

        The new quotes break even on the imbalance of the next `window` rounds.
        """
        self._expect(bid, ask)
        self._observe(buys, sells, nulls)
        if self.renewal > 0.0:
            start: i64 = cython.cast(i64, ceil(self.mean)) - BELL // 2
            if self._cover(start, start + BELL):
                self._expect(bid, ask)
            scale(self.mass, self.size, 1.0 - self.renewal)
            add_bell(self.mass, start - self.first, self.mean, self.renewal)
        multiply(self.moments, self.mass, self.places, self.size, 1.0)
        if window > 1:
            self._expect_excess(window)
            self.bid = self._weighted_mean(self.excess_sells)
            self.ask = self._weighted_mean(self.excess_buys)
        else:
            self.bid = self._weighted_mean(self.sell)
            self.ask = self._weighted_mean(self.buy)
        self._trim()

    def _expect(self, bid: float, ask: float) -> None:
        """Set the chance of a buy, and of a sell, at each value."""
        share: float = self.informed_share
        fill_cdf(self.buy, self.size, ask - self.first, self.random_chance, share)
        fill_cdf(self.sell, self.size, bid - self.first, self.random_chance + share, -share)

    def _observe(self, buys: i64, sells: i64, nulls: i64) -> None:
        seen: i64
        for seen in range(buys + sells + nulls):
            chances: Vector = self.buy if seen < buys else self.sell
            if seen >= buys + sells:
                chances = self.excess_buys  # which is free until the quotes are set
                fill_rest(chances, _WHOLE, self.buy, self.sell, self.size)
            total: float = dot(self.mass, chances, self.size)
            multiply(self.mass, self.mass, chances, self.size, 1.0 / total)
        self.mean = self.first + dot(self.mass, self.places, self.size)

    def _weighted_mean(self, weights: Vector) -> float:
        total: float = dot(self.mass, weights, self.size)
        if total < 1e-300:
            return self.mean
        return self.first + dot(self.moments, weights, self.size) / total

    def _cover(self, low: i64, high: i64) -> bint:
        """Extend the grid to hold the points from `low` up to `high`. Say whether it grew."""
        before: i64 = max(self.first - low + LANES - 1, 0) // LANES * LANES
        after: i64 = max(high - self.first - self.size + LANES - 1, 0) // LANES * LANES
        if before + after == 0:
            return False
        size: i64 = before + self.size + after
        if size > self.capacity:
            self._reserve(size)
        i: i64
        for i in range(size - 1, -1, -1):
            self.mass.items[i] = self.mass.items[i - before] if before <= i < size - after else 0.0
        self.first -= before
        self.size = size
        return True

    def _is_negligible(self, start: i64) -> bint:
        i: i64
        for i in range(start, start + LANES):  # noqa: SIM110
            if self.mass.items[i] >= _NEGLIGIBLE:
                return False
        return True

    def _trim(self) -> None:
        while self.size > LANES and self._is_negligible(self.size - LANES):
            self.size -= LANES
        i: i64
        while self.size > LANES and self._is_negligible(0):
            self.first += LANES
            self.size -= LANES
            for i in range(self.size):
                self.mass.items[i] = self.mass.items[i + LANES]

    def _expect_excess(self, window: i64) -> None:
        """Set the mean excess of buys, and of sells, over a window at each value.

        `nets` holds two tables, used in turn, with a row for each number of net buys.
        """
        size: i64 = self.size
        table: i64 = (2 * window + 3) * size
        if len(self.nets.items) < 2 * table:
            self.nets = zeros(3 * table)
        nets: Vector = self.nets
        old: i64 = (window + 1) * size  # the row of no net buys
        new: i64 = old + table
        i: i64
        for i in range(2 * table):
            nets.items[i] = 0.0
        for i in range(size):
            nets.items[old + i] = 1.0
            self.excess_buys.items[i] = self.excess_sells.items[i] = 0.0
        rounds: i64
        net: i64
        for rounds in range(1, window + 1):
            for net in range(-rounds, rounds + 1):
                walk(nets, new + net * size, old + net * size, self.buy, self.sell, _WHOLE, size)
            old, new = new, old
        for net in range(1, window + 1):
            add_row(self.excess_buys, nets, old + net * size, size, net)
            add_row(self.excess_sells, nets, old - net * size, size, net)
