# cython: nonecheck=False, cdivision=True
"""Named random streams (xoshiro256++), giving the same bits compiled and interpreted."""

from collections.abc import Sequence
from typing import Any

import cython
from cython import bint, longlong as i64, ulonglong as u64
from cython.cimports.libc.math import exp, log, log1p, sqrt

# C wraps around by itself; Python needs the mask. The .pxd makes these C variables.
_MASK = 0xFFFFFFFFFFFFFFFF
_GOLDEN = 0x9E3779B97F4A7C15
_MIX_1 = 0xBF58476D1CE4E5B9
_MIX_2 = 0x94D049BB133111EB


def _rotl(x: u64, k: u64) -> u64:
    return ((x << k) | (x >> (64 - k))) & _MASK


def splitmix(key: u64, index: u64) -> u64:
    z: u64 = (key + index * _GOLDEN) & _MASK
    z = ((z ^ (z >> 30)) * _MIX_1) & _MASK
    z = ((z ^ (z >> 27)) * _MIX_2) & _MASK
    return z ^ (z >> 31)


class Rng:
    """A stream of random numbers that depends on a seed and a name, and on nothing else."""

    def __init__(self, seed: u64, name: str) -> None:
        self.name = name
        self.poisson_mean: float = 0.0  # the last one asked for, and its chance of none
        self.poisson_none: float = 1.0
        self.reseed(seed)

    def reseed(self, seed: u64) -> None:
        key: u64 = splitmix(seed, 1)
        for letter in self.name:
            key = splitmix(key, 1 + cython.cast(u64, ord(letter)))
        self.s0 = splitmix(key, 1)
        self.s1 = splitmix(key, 2)
        self.s2 = splitmix(key, 3)
        self.s3 = splitmix(key, 4)
        self.key = splitmix(key, 5)
        self.ranks = 0
        self.spare: float = 0.0
        self.has_spare = False

    def _bits(self) -> u64:
        out: u64 = (_rotl((self.s0 + self.s3) & _MASK, 23) + self.s0) & _MASK
        t: u64 = (self.s1 << 17) & _MASK
        self.s2 ^= self.s0
        self.s3 ^= self.s1
        self.s1 ^= self.s2
        self.s0 ^= self.s3
        self.s2 ^= t
        self.s3 = _rotl(self.s3, 45)
        return out

    def rank(self) -> i64:
        """Draw a place in a shuffle, from a side stream that leaves the other draws alone."""
        self.ranks += 1
        return splitmix(self.key, self.ranks) >> 1

    def random(self) -> float:
        """Draw from [0, 1)."""
        bits: i64 = self._bits() >> 11
        return bits / 9007199254740992.0

    def chance(self, probability: float) -> bint:
        """Return true with this probability."""
        return self.random() < probability

    def sign(self) -> i64:
        """Toss a fair coin for 1 or -1, which are also BUY and SELL."""
        bit: i64 = self._bits() >> 63
        return 2 * bit - 1

    def uniform(self, low: float = 0.0, high: float = 1.0) -> float:
        return low + (high - low) * self.random()

    def integers(self, low: i64, high: i64) -> i64:
        """Draw from range(low, high)."""
        if not (low < high and low >> 62 >= -1 and high >> 62 <= 0):
            raise ValueError(f"integers({low}, {high}) needs low below high, both within 2**62")
        span: u64 = high - low
        offset: i64
        if span >> 16:  # noqa: SIM108
            offset = self._bits() % span
        else:
            offset = ((self._bits() >> 16) * span) >> 48
        return low + offset

    def normal(self, mean: float = 0.0, sd: float = 1.0) -> float:
        if self.has_spare:
            self.has_spare = False
            return mean + sd * self.spare
        # Marsaglia's polar method gives two draws at once.
        while True:
            x: float = 2.0 * self.random() - 1.0
            y: float = 2.0 * self.random() - 1.0
            radius: float = x * x + y * y
            if 0.0 < radius < 1.0:
                scale: float = sqrt(-2.0 * log(radius) / radius)
                self.spare = y * scale
                self.has_spare = True
                return mean + sd * (x * scale)

    def exponential(self, mean: float = 1.0) -> float:
        draw: float = -log(1.0 - self.random())
        return mean * draw

    def poisson(self, mean: float) -> i64:
        if not 0.0 <= mean <= 1e9:
            raise ValueError(f"poisson({mean}) needs a mean from 0 to 1e9")
        if mean > 200.0:  # exp(-mean) would underflow, and two halves add up to the same law
            first: i64 = self.poisson(mean / 2.0)
            return first + self.poisson(mean / 2.0)
        left: float = self.random()
        if mean != self.poisson_mean:
            self.poisson_mean, self.poisson_none = mean, exp(-mean)
        mass: float = self.poisson_none
        count: i64 = 0
        while left >= mass and mass > 0.0:
            left -= mass
            count += 1
            mass *= mean / count
        return count

    def binomial(self, trials: i64, probability: float) -> i64:
        """Count successes. A probability above 1 counts as 1, and one below 0 as 0."""
        if not 0 <= trials <= 1_000_000_000:
            raise ValueError(f"binomial({trials}, ...) needs from 0 to 1e9 trials")
        if probability > 0.5:
            return trials - self.binomial(trials, 1.0 - probability)
        if trials * probability > 200.0:
            first: i64 = self.binomial(trials >> 1, probability)
            return first + self.binomial(trials - (trials >> 1), probability)
        left: float = self.random()
        if not left >= 1.0 - trials * probability:  # a bound on the chance of none
            return 0
        mass: float = exp(trials * log1p(-probability))
        count: i64 = 0
        while left >= mass and count < trials:
            left -= mass
            count += 1
            mass *= (trials - count + 1) * probability / (count * (1.0 - probability))
        return count

    def choice(self, items: Sequence[Any]) -> Any:
        return items[self.integers(0, len(items))]
