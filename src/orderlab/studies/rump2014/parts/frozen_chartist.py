"""Chartists whose moving average never moves."""

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import floor

from orderlab.engine.quotes import Quote
from orderlab.params import param
from orderlab.traders.technical.fast_chartist import FastChartist, FastChartistParams

if not cython.compiled:
    from orderlab.traders.makers.fast_trader import ask_in, bid_in


class FrozenChartistParams(FastChartistParams):
    frozen: bool = param(True, "Compare the mid with the starting price, not with its average")
    short_cycle: bool = param(True, "Decide again without waiting for the quotes' way back")


@cython.cclass
class FrozenChartist(FastChartist):
    """The chartist of Rump's program, whose average stays at the starting price.

    After a fall it therefore sells for ever. It rounds the mid down, and pays no heed to orders
    that are pending. Use `fast_chartist` for anything but repeating the thesis.
    """

    kind = "frozen_chartist"
    Params = FrozenChartistParams

    frozen: bint
    short_cycle: bint

    def __init__(self, params: FrozenChartistParams) -> None:
        FastChartist.__init__(self, params)
        self.frozen = params.frozen
        self.short_cycle = params.short_cycle

    @cython.cfunc
    def cycle_time(self) -> i64:
        skipped: i64 = self.latency.data if self.short_cycle else 0
        return FastChartist.cycle_time(self) - skipped

    @cython.cfunc
    def decide(self, quote: Quote) -> None:
        mid: float = floor(0.5 * (bid_in(quote) + ask_in(quote)))
        self.chase(self.trend(mid), mid)

    @cython.cfunc
    def average(self) -> float:
        return self.history.first if self.frozen else FastChartist.average(self)
