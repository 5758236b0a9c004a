"""Traders who toss for a side."""

import cython
from cython import longlong as i64

from orderlab.traders.background.offers import Offers, OffersParams


@cython.cclass
class RandomOffer(Offers):
    """Zero intelligence with no budget: bids or asks at a random price (Gylfason 2012).

    Centred on the previous close it is that thesis's zero-intelligence trader, and on the mid its
    near-zero-intelligence one.
    """

    kind = "random_offer"
    Params = OffersParams

    @cython.ccall
    def on_wake(self) -> None:
        # A schedule may have tossed the coin already.
        side: i64 = self.intention or self.rng.sign()
        self.intention = 0
        self.take_turn(side)
