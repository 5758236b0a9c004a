"""What execution algorithms share: one large order, worked in slices."""

from math import ceil, floor
from typing import Any, ClassVar, Literal

from cython import bint, longlong as i64

from orderlab.engine.account import Fill
from orderlab.engine.trader import Trader
from orderlab.params import Count, Duration, Metric, Moment, Params, param
from orderlab.undefined import Metrics, Undefined


class ExecutionParams(Params):
    side: Literal["buy", "sell"] = param("sell", "Whether it buys or sells")
    quantity: Count = param(120_000, "All that it has to trade", "shares")
    start: Moment = param("0s", "When it begins")
    interval: Duration = param("12s", "Time between slices", gt=0)
    limit_price: float | None = param(None, "Worst price that it accepts; by default any", "price")


class Execution(Trader):
    """A subclass sizes each slice in `work`.

    A slice that is in flight or waits for an auction counts as done, so the quantity is never
    passed. One that lapses or is rejected is left to do again.
    """

    signal_name = "order size"
    METRICS: ClassVar = {
        "sent": Metric("Total size of its orders", "shares"),
        "filled": Metric("What it really traded", "shares"),
        "rejected": Metric("Total size of the orders that the venue refused", "shares"),
        "volume_share": Metric("Its share of the volume while it was active", "fraction"),
        "duration": Metric("Time from its start to its last order or fill", "seconds"),
        "first_order": Metric("Size of its first order", "shares"),
        "largest_order": Metric("Size of its largest order", "shares"),
    }

    def __init__(self, params: Any) -> None:
        self.params = params
        self.side = 1 if params.side == "buy" else -1
        self.rejected = self.first_order = self.largest_order = self.latest_order = 0
        self.opening_volume = self.closing_volume = self.finished_at = -1
        self.sizes: dict[int, int] = {}

    @property
    def parent_order(self) -> int:
        """All that it means to trade, negative for a sale."""
        return int(self.side * self.params.quantity)

    @property
    def parent_start(self) -> int:
        """When the decision to trade is taken, and so the arrival price."""
        return int(self.params.start)

    def on_start(self) -> None:
        self.began: int = max(self.params.start, self.clock.now)

    def on_wake(self) -> None:
        if self.clock.now < self.began:
            self.repeat_in(self.began - self.clock.now)
            return
        if self.opening_volume < 0:
            self.opening_volume = self.venue.volume
        if not self.is_done():
            self.work()
            return
        if self.closing_volume < 0:
            self.closing_volume = self.venue.volume
        self.latest_order = 0

    def work(self) -> None:
        """Send a slice and ask for the next turn."""
        raise NotImplementedError

    def left(self) -> i64:
        left: i64 = self.params.quantity - self.traded - self.pending_buys - self.pending_sells
        return left

    def is_done(self) -> bint:
        return self.left() + self.pending_buys + self.pending_sells <= 0

    def send(self, size: i64) -> None:
        """Send as much of `size` as is left to do."""
        size = min(size, self.left())
        if size <= 0:
            return
        order: i64
        if self.params.limit_price is None:
            order = self.market(self.side, size)
        else:
            order = self.limit(self.side, self._worst_tick(), size, True)
        self.sizes = {each: qty for each, qty in self.sizes.items() if self.remaining(each)}
        self.sizes[order] = size
        self.first_order = self.first_order or size
        self.largest_order = max(self.largest_order, size)
        self.latest_order = size
        self.finished_at = self.clock.now

    def _worst_tick(self) -> int:
        """The limit in ticks, moved only ever in the trader's favour."""
        ticks = round(self.params.limit_price / self.venue.tick, 6)
        if self.side > 0:
            return int(min(floor(ticks), self.venue.max_price))
        return int(max(ceil(ticks), self.venue.min_price))

    def on_fill(self, fill: Fill) -> None:
        self.finished_at = max(self.finished_at, fill.time)

    def on_reject(self, order_id: i64, reason: str) -> None:
        self.rejected += self.sizes.pop(order_id, 0)

    def signal(self) -> float:
        return self.latest_order

    def metrics(self) -> Metrics:
        filled = self.bought + self.sold
        found: Metrics = dict.fromkeys(self.METRICS, Undefined("it sent no order"))
        found.update(sent=self.ordered, filled=filled, rejected=self.rejected)
        if self.ordered:
            end = self.venue.volume if self.closing_volume < 0 else self.closing_volume
            found["volume_share"] = filled / max(end - self.opening_volume, 1)
            found["first_order"], found["largest_order"] = self.first_order, self.largest_order
            found["duration"] = (
                (self.finished_at - self.began) / 1e9
                if self.left() + self.pending_buys + self.pending_sells <= 0
                else Undefined("it had not finished when the run ended")
            )
        return found
