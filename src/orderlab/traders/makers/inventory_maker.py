"""The inventory-skewed market maker of Avellaneda and Stoikov."""

from math import log1p

import cython
from cython import longlong as i64
from cython.cimports.libc.math import ceil, floor, isnan

from orderlab.engine.trader import Trader
from orderlab.params import Duration, NonNegative, Params, Positive, Quantity, param


class InventoryMakerParams(Params):
    risk_aversion: Positive = param(0.01, "Its aversion to risk, gamma", "for a tick on one order")
    volatility: NonNegative = param(0.65, "The mid's standard deviation over a second", "ticks")
    decay: Positive = param(1.5, "How fast fills fall off with distance, k", "a tick")
    horizon: Duration = param("60s", "Time for which it expects to hold a position", gt=0)
    size: Quantity = param(100, "Size of every order", "shares")
    inventory_limit: Quantity = param(1000, "Largest position that it will risk", "shares")


@cython.cclass
class InventoryMaker(Trader):
    """One bid and one offer, skewed against its inventory (Avellaneda and Stoikov 2008).

    With q orders' worth of inventory and t seconds to go, it quotes around
    `mid - q * gamma * volatility**2 * t`, at a spread of
    `gamma * volatility**2 * t + 2 / gamma * log(1 + gamma / k)`. The paper's t runs down to the
    close; ours is at most `horizon`. The mid is that of others' orders. Quotes are rounded
    outwards, never cross the book that it sees, and move whenever that book does.
    """

    kind = "inventory_maker"
    Params = InventoryMakerParams
    reads_feed = True

    risk: float
    margin: float
    horizon: i64
    close: i64
    seen_mid: float
    size: i64
    inventory_limit: i64
    live: dict[int, tuple[int, int]]  # each side's order and its price

    def __init__(self, params: InventoryMakerParams) -> None:
        self.risk = params.risk_aversion * params.volatility**2 / 1e9
        self.margin = log1p(params.risk_aversion / params.decay) / params.risk_aversion
        self.horizon, self.close = params.horizon, 0
        self.size, self.inventory_limit = params.size, params.inventory_limit
        self.live = {1: (0, 0), -1: (0, 0)}

    def use_duration(self, duration: int) -> None:
        self.close = duration

    @cython.ccall
    def on_start(self) -> None:
        self.seen_mid = self.look().mid

    @cython.ccall
    def on_wake(self) -> None:
        self.on_book_change()

    def on_book_change(self) -> None:
        best_bid, best_ask = self.others_best(1), self.others_best(-1)
        if best_bid is not None and best_ask is not None:
            self.seen_mid = (best_bid + best_ask) / 2
        if isnan(self.seen_mid):
            return
        left: i64 = self.close - self.clock.now
        risk: float = self.risk * (min(left, self.horizon) if left > 0 else self.horizon)
        centre: float = self.seen_mid - risk * self.position / self.size
        bid: float = floor(centre - risk / 2 - self.margin)
        ask: float = ceil(centre + risk / 2 + self.margin)
        self.keep(1, self.nearest_tick(bid if best_ask is None else min(bid, best_ask - 1)))
        self.keep(-1, self.nearest_tick(ask if best_bid is None else max(ask, best_bid + 1)))

    def others_best(self, side: i64) -> int | None:
        """Were its own quotes part of its mid, it would chase them for ever."""
        own = [each for each in self.open_orders() if each.side == side]
        shown = [each for each in own if self.queue_ahead(each.id) is not None]
        for price, size in self.levels(side, len(shown) + 1):
            if size > sum([each.qty for each in shown if each.price == price]):
                return price
        return None

    @cython.cfunc
    def keep(self, side: i64, price: i64) -> None:
        order, quoted = self.live[side]
        if self.remaining(order):
            if quoted == price:
                return
            self.cancel(order)
        pending: i64 = self.pending_buys if side > 0 else self.pending_sells
        qty: i64 = min(self.size, self.inventory_limit - side * self.position - pending)
        self.live[side] = self.limit(side, price, qty, False, True) if qty > 0 else 0, price
