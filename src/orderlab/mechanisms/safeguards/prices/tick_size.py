"""A coarser tick."""

from typing import Any, ClassVar

import cython
from cython import longlong as i64

from orderlab.engine.orders import Order
from orderlab.engine.safeguard import Safeguard
from orderlab.errors import InputError
from orderlab.mechanisms.safeguards.repricing import NO_VALID_PRICE, passive
from orderlab.mechanisms.valid_prices import ValidPrices
from orderlab.params import Metric, Params, Quantity, param
from orderlab.undefined import Metrics

if not cython.compiled:
    from orderlab.engine.orders import MAX_PRICE


class TickSizeParams(Params):
    multiple: Quantity = param(5, "Least step between limit prices", "ticks", le=10**6)


@cython.cclass
class TickSize(Safeguard):
    """A coarser tick: limits are rounded to a `multiple` of the venue's, bids down and asks up.

    Traders and metrics still count in the venue's own ticks, so every distance keeps its worth.
    """

    kind = "tick_size"
    Params = TickSizeParams
    METRICS: ClassVar = {"rounded": Metric("Orders whose limit was rounded")}

    grid: i64
    rounded: i64
    valid: Any

    def __init__(self, params: TickSizeParams) -> None:
        self.grid, self.rounded = params.multiple, 0

    @cython.ccall
    def on_start(self) -> None:
        self.valid = self.venue.shared(ValidPrices)
        if self.valid.grid != 1:
            raise InputError("this venue already has a tick_size; keep one of the two")
        self.valid.coarsen(self.grid)

    @cython.ccall
    def objection(self, order: Order) -> str | None:
        price: i64 = passive(order.side, order.price, self.grid)
        if price == order.price or abs(order.price) > MAX_PRICE:
            return None
        if not self.valid.lowest <= price <= self.valid.highest:
            return NO_VALID_PRICE
        if not self.rounded:
            self.note_action()
        self.rounded += 1
        if order.wanted_price == order.price:  # so that a cut in size keeps its place
            order.wanted_price = price
        order.price = price
        return None

    def metrics(self) -> Metrics:
        return {"rounded": self.rounded}
