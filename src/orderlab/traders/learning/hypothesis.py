# cython: wraparound=False, cdivision=True
"""How well one account of a shock explains what a trader has seen of the others."""

import math
from collections.abc import Sequence

import cython
from cython import longlong as i64
from cython.cimports.libc.math import erfc, exp, log

from orderlab.engine.column import Column
from orderlab.traders.makers.vector import Vector, zeros

if not cython.compiled:
    from math import inf as INFINITY  # noqa: N812

# Learners do not allow for others having changed their minds, so they do see the impossible.
_LEAST_CHANCE = 1e-30


def action_chance(side: i64, valuation: float, bid: float, ask: float, noise: float) -> float:
    """The chance that a trader with a noisy signal buys (1), sells (-1) or abstains (0)."""
    to_bid: float = (valuation - bid) / noise * 0.7071067811865476
    to_ask: float = (ask - valuation) / noise * 0.7071067811865476
    twice: float
    if side:
        twice = erfc(to_ask if side > 0 else to_bid)
    else:  # from the nearer tail, or it would cancel to nothing
        twice = erfc(-min(to_bid, to_ask)) - erfc(max(to_bid, to_ask))
    return max(0.5 * twice, _LEAST_CHANCE)


def _log_sum(a: float, b: float, c: float) -> float:
    """log(exp(a) + exp(b) + exp(c)), leaving out terms too small to count."""
    if b > a:
        a, b = b, a
    if c > a:
        a, c = c, a
    rest: float = exp(b - a) if b > a - 37.0 else 0.0
    rest += exp(c - a) if c > a - 37.0 else 0.0
    return a + log(1.0 + rest) if rest else a


class Hypothesis:
    """The other traders are so many informed, uninformed and random; `neighbours` are some of them.

    Which neighbour is which is unknown. The prior of an assignment of types, and the chance of the
    public's actions given it, depend only on how many neighbours are informed and how many random,
    so `weights` keeps their logarithm by those two counts. The sum over assignments is then a
    dynamic programme over the neighbours, not one term for each of 3 ** degree.
    """

    def __init__(
        self, neighbours: Sequence[int], informed: int, uninformed: int, random: int
    ) -> None:
        self.informed, self.uninformed, self.random = informed, uninformed, random
        self.neighbours = Column()
        for neighbour in neighbours:
            self.neighbours.append(neighbour)
        degree = len(neighbours)
        self.degree = degree
        self.rows: int = min(informed, degree) + 1
        self.columns: int = min(random, degree) + 1
        self.sums = zeros(self.rows * self.columns)
        self.weights = Vector([-INFINITY] * (self.rows * self.columns))
        everyone = math.log(math.perm(informed + uninformed + random, degree))
        i: i64
        r: i64
        for i in range(self.rows):
            for r in range(max(degree - i - uninformed, 0), min(degree - i + 1, self.columns)):
                ways = math.perm(informed, i) * math.perm(random, r)
                ways *= math.perm(uninformed, degree - i - r)
                self.weights.items[i * self.columns + r] = math.log(ways) - everyone

    def hear(
        self, known: float, informed: float, uninformed: float, random: float, times: i64
    ) -> None:
        """Count a public action, `times` over, given its chance from each type of trader.

        `known` adds up its chances from those who are not strangers, such as neighbours whose
        intentions were seen. The chance of being drawn is left out: every hypothesis shares it.
        """
        i: i64
        r: i64
        for i in range(self.rows):
            for r in range(self.columns):
                if self.weights.items[i * self.columns + r] > -INFINITY:
                    chance: float = known + (self.informed - i) * informed
                    chance += (self.uninformed - (self.degree - i - r)) * uninformed
                    chance += (self.random - r) * random
                    self.weights.items[i * self.columns + r] += times * log(max(chance, 1e-300))

    def log_likelihood(self, informed: Vector, uninformed: Vector, random: Vector) -> float:
        """Of all that was seen, given that of each trader's intentions were it of each type."""
        sums: Vector = self.sums
        columns: i64 = self.columns
        sums.items[0] = 0.0
        seen: i64
        i: i64
        r: i64
        for seen in range(1, self.degree + 1):
            trader: i64 = self.neighbours.at(seen - 1)
            as_informed: float = informed.items[trader]
            as_uninformed: float = uninformed.items[trader]
            as_random: float = random.items[trader]
            for i in range(min(seen, self.rows - 1), -1, -1):
                least: i64 = max(seen - i - self.uninformed, 0)
                for r in range(min(seen - i, columns - 1), least - 1, -1):
                    cell: i64 = i * columns + r
                    sums.items[cell] = _log_sum(
                        sums.items[cell] + as_uninformed if i + r < seen else -INFINITY,
                        sums.items[cell - columns] + as_informed if i else -INFINITY,
                        sums.items[cell - 1] + as_random if r else -INFINITY,
                    )
        total: float = -INFINITY
        for i in range(self.rows * columns):
            if self.weights.items[i] > -INFINITY:
                total = _log_sum(total, self.weights.items[i] + sums.items[i], -INFINITY)
        return total
