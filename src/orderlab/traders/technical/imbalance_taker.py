"""A taker who bets on the longer queue."""

import cython
from cython import longlong as i64

from orderlab.engine.quotes import Quote
from orderlab.engine.trader import Trader
from orderlab.params import Duration, Params, Probability, Quantity, param


class ImbalanceTakerParams(Params):
    threshold: Probability = param(0.8, "Imbalance beyond which it trades")
    depth: Quantity = param(1, "Levels of each side that it counts")
    size: Quantity = param(100, "Size of every order", "shares")
    inventory_limit: Quantity = param(500, "Largest position that it will risk", "shares")
    pause: Duration = param("1s", "Least time between its orders", gt=0)


@cython.cclass
class ImbalanceTaker(Trader):
    """Buys at the ask when bids far outweigh offers, and sells at the bid in the opposite case.

    Imbalance is the size bid less the size offered, over their sum. Orders are immediate-or-cancel
    at the price that it saw, so a slow taker misses instead of paying more.
    """

    kind = "imbalance_taker"
    Params = ImbalanceTakerParams
    reads_feed = True

    threshold: float
    depth: i64
    size: i64
    inventory_limit: i64
    pause: i64
    ready_at: i64

    def __init__(self, params: ImbalanceTakerParams) -> None:
        self.threshold, self.depth, self.size = params.threshold, params.depth, params.size
        self.inventory_limit, self.pause = params.inventory_limit, params.pause
        self.ready_at = 0

    def on_book_change(self) -> None:
        quote: Quote = self.look()
        if self.clock.now < self.ready_at or quote.halted or not (quote.has_bid and quote.has_ask):
            return
        bids: i64 = sum([size for _, size in self.levels(1, self.depth)])
        asks: i64 = sum([size for _, size in self.levels(-1, self.depth)])
        if abs(bids - asks) <= self.threshold * (bids + asks):
            return
        side: i64 = 1 if bids > asks else -1
        pending: i64 = self.pending_buys if side > 0 else self.pending_sells
        qty: i64 = min(self.size, self.inventory_limit - side * self.position - pending)
        if qty > 0:
            self.limit(side, quote.ask if side > 0 else quote.bid, qty, True)
            self.ready_at = self.clock.now + self.pause
