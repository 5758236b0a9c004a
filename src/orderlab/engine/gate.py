"""What a venue's intake asks its safeguards. A venue without any has no gate, and pays nothing."""

from cython import bint, longlong as i64

from orderlab.engine.clock import Task
from orderlab.engine.orders import Order


class Gate:
    """An answer of true means that the gate has dealt with the request, or will bring it back."""

    def holds_order(self, order: Order) -> bint:
        raise NotImplementedError

    def refuses(self, order: Order) -> bint:
        raise NotImplementedError

    def stops_fill(self, order: Order, price: float) -> bint:
        raise NotImplementedError

    def holds_cancel(self, order: Order, reason: i64) -> bint:
        raise NotImplementedError

    def holds_amend(self, order: Order, amendment: Task) -> bint:
        raise NotImplementedError
