"""What the customers of a dealer share."""

import cython
from cython import longlong as i64

from orderlab.engine.quotes import Quote
from orderlab.engine.trader import Trader
from orderlab.params import Params, Quantity, param

if not cython.compiled:
    from math import inf as INFINITY  # noqa: N812


class TurnTakerParams(Params):
    size: Quantity = param(1, "Size of every order", "shares")


class TurnTaker(Trader):
    """On its turn it sends one market order, or none, whatever it holds or has pending.

    `noise` is the deviation of its signal in price units, or 0 if it has no signal.
    """

    acts_each_step = True

    def __init__(self, params: TurnTakerParams) -> None:
        self.size = params.size
        self.noise = 0.0
        self.turn_at = -(1 << 62)

    def on_wake(self) -> None:
        quote: Quote = self.look()
        bid: float = cython.cast(cython.double, quote.bid) if quote.has_bid else -INFINITY
        ask: float = cython.cast(cython.double, quote.ask) if quote.has_ask else INFINITY
        self.intention = self.intend(bid, ask)
        self.turn_at = self.clock.now
        if self.intention:
            self.market(self.intention, self.size)

    def intend(self, bid: float, ask: float) -> i64:
        """Choose a side, or 0, at these quotes. A missing quote is infinitely far away."""
        raise NotImplementedError
