"""Traders for the benchmarks to compile. `RandomTrader` and `Maker` are those of yardstick.c."""

import cython
from cython import longlong as i64
from cython.cimports.orderlab.engine.trader import Trader


@cython.cclass
class RandomTrader(Trader):
    order: i64

    @cython.ccall
    def on_wake(self) -> None:
        self.cancel(self.order)
        side: i64 = self.rng.sign()
        price: i64 = 128 + side * self.rng.integers(-20, 11)
        self.order = self.limit(side, price, self.rng.integers(1, 6))
        self.wake_in(self.rng.exponential(1e6))


@cython.cclass
class Maker(Trader):
    bid: i64
    ask: i64

    @cython.ccall
    def on_wake(self) -> None:
        self.cancel(self.bid)
        self.cancel(self.ask)
        last: float = self.look().last
        skew: i64 = (self.position > 20) - (self.position < -20)
        centre: float = min(max((last if last == last else 128) - skew, 8), 247)
        self.bid = self.limit(1, centre - 2, 5)
        self.ask = self.limit(-1, centre + 2, 5)
        self.wake_in(100_000)


@cython.cclass
class StepTrader(Trader):
    """The peers' workload: each step, cancel a live order or else place one."""

    acts_each_step = True
    cancels: cython.bint
    order: i64

    def __init__(self, cancels: bool) -> None:
        self.cancels = cancels

    @cython.ccall
    def on_wake(self) -> None:
        if self.cancels and self.remaining(self.order):
            self.cancel(self.order)
        else:
            side: i64 = self.rng.sign()
            price: i64 = self.rng.integers(113, 144)
            self.order = self.limit(side, price, self.rng.integers(1, 6))
