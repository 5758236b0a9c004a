"""Traders who pick a side at random."""

import cython
from cython import longlong as i64

from orderlab.traders.makers.turn_taker import TurnTaker, TurnTakerParams


@cython.cclass
class CoinToss(TurnTaker):
    """Buys or sells at market on every turn, on the toss of a coin (Sun 2023)."""

    kind = "coin_toss"
    Params = TurnTakerParams

    @cython.ccall
    @cython.exceptval(-2, check=True)
    def intend(self, bid: float, ask: float) -> i64:
        return self.rng.sign()
