"""Traders who only take."""

from typing import Literal

import cython
from cython import bint, longlong as i64

from orderlab.engine.quotes import Quote
from orderlab.params import param
from orderlab.traders.value.valuing import ValuingParams, ValuingTrader

if not cython.compiled:
    from math import nan as NAN  # noqa: N812


class SpeculatorParams(ValuingParams):
    side: Literal["random", "best"] = param(
        "random", "Toss for a side, or turn to the other if only that one pays"
    )


@cython.cclass
class Speculator(ValuingTrader):
    """Takes the published quote if its own value allows, and otherwise waits (Liu 2024).

    Its order is limited at that value, so in a call auction it waits for the clear.
    """

    kind = "speculator"
    Params = SpeculatorParams

    picks_side: bint

    def __init__(self, params: SpeculatorParams) -> None:
        ValuingTrader.__init__(self, params)
        self.picks_side = params.side == "best"

    @cython.cfunc
    def pays(self, side: i64, value: float) -> bint:
        quote: Quote = self.look()
        if side > 0:
            return quote.has_ask and value >= quote.ask
        return quote.has_bid and value <= quote.bid

    @cython.ccall
    def choose_side(self, drawn: i64) -> i64:
        if not self.picks_side or self.pays(drawn, self.own_value(drawn)):
            return drawn
        return -drawn if self.pays(-drawn, self.own_value(-drawn)) else drawn

    @cython.ccall
    def choose_price(self, side: i64, value: float, draw: float) -> float:
        return value if self.pays(side, value) else NAN
