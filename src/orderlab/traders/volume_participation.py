"""A large order worked as a share of the market's volume."""

from typing import Any, ClassVar, Literal

import cython
from cython import bint, longlong as i64

from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.params import Count, Duration, Metric, Moment, NonNegative, Params, Quantity, param
from orderlab.undefined import Undefined


class VolumeParticipationParams(Params):
    side: Literal["buy", "sell"] = param("sell", "Whether it buys or sells")
    quantity: Count = param(120_000, "All that it has to trade", "shares")
    rate: NonNegative = param(0.09, "Share of recent volume to trade", le=10)
    start: Moment = param("0s", "When it begins")
    interval: Duration = param("12s", "Time between slices", gt=0)
    window: Duration = param("60s", "How far back it measures volume", gt=0)
    orders_per_interval: Quantity = param(
        1, "Slices sent on successive steps of each interval; 10 trades at ten times the rate"
    )
    counts: Literal["filled", "sent"] = param(
        "filled", "Whether only fills bring it nearer its quantity, or every order sent"
    )


@cython.cclass
class VolumeParticipation(Trader):
    """Sends market orders sized by recent volume, whatever the price (Gao et al. 2024).

    A slice is `rate` times the volume of the last `window`, scaled to one `interval`.
    """

    kind = "volume_participation"
    Params = VolumeParticipationParams
    signal_name = "order size"
    METRICS: ClassVar = {
        "sent": Metric("Total size of its orders", "shares"),
        "filled": Metric("What it really traded", "shares"),
        "volume_share": Metric("Its share of the volume while it was active", "fraction"),
        "duration": Metric("Time that it took to finish", "seconds"),
        "first_order": Metric("Size of its first order", "shares"),
        "largest_order": Metric("Size of its largest order", "shares"),
    }

    params: Any
    counts_fills: bint
    slices: i64
    first_order: i64
    largest_order: i64
    latest_order: i64
    opening_volume: i64
    closing_volume: i64
    finished_at: i64

    def __init__(self, params: VolumeParticipationParams) -> None:
        self.params = params
        self.counts_fills = params.counts == "filled"
        self.slices = self.first_order = self.largest_order = self.latest_order = 0
        self.opening_volume = self.closing_volume = self.finished_at = -1

    @cython.ccall
    def on_start(self) -> None:
        params = self.params
        self.venue.keep_history(self._data_age + params.window + 1)
        burst = params.orders_per_interval
        if burst > 1 and burst * self.need_step() > params.interval:
            raise InputError(f"{burst} orders_per_interval do not fit in the interval, one a step")

    @cython.ccall
    def on_wake(self) -> None:
        params = self.params
        now: i64 = self.clock.now
        if now < params.start:
            self.repeat_in(params.start - now)
            return
        if self.opening_volume < 0:
            self.opening_volume = self.venue.volume
        if self.left() + self.pending_buys + self.pending_sells <= 0 or not params.rate:
            if self.closing_volume < 0:
                self.closing_volume = self.venue.volume
            self.latest_order = 0
            return
        self.send_slice()
        self.slices += 1
        if self.slices % params.orders_per_interval:
            self.repeat_in(self.clock.step)
        else:
            self.repeat_in(params.interval - (params.orders_per_interval - 1) * self.clock.step)

    @cython.cfunc
    def left(self) -> i64:
        done: i64 = self.ordered
        if self.counts_fills:
            done = self.traded + self.pending_buys + self.pending_sells
        left: i64 = self.params.quantity - done
        return left

    @cython.cfunc
    def send_slice(self) -> None:
        params = self.params
        before: i64 = self.clock.now - self._data_age - params.window - 1
        volume: i64 = self.look().volume - self.venue.quote_at(before).volume
        size: i64 = min(self.left(), round(volume * params.rate * params.interval / params.window))
        if size > 0:
            self.market(1 if params.side == "buy" else -1, size)
            self.first_order = self.first_order or size
            self.largest_order = max(self.largest_order, size)
            self.latest_order = size
            self.finished_at = self.clock.now

    @cython.ccall
    def signal(self) -> float:
        return self.latest_order

    def metrics(self) -> dict[str, Any]:
        filled = self.bought + self.sold
        found: dict[str, Any] = dict.fromkeys(self.METRICS, Undefined("it sent no order"))
        found.update(sent=self.ordered, filled=filled)
        if self.ordered:
            end = self.venue.volume if self.closing_volume < 0 else self.closing_volume
            found["volume_share"] = filled / max(end - self.opening_volume, 1)
            found["first_order"], found["largest_order"] = self.first_order, self.largest_order
            found["duration"] = (
                (self.finished_at - self.params.start) / 1e9
                if self.left() <= 0
                else Undefined("it had not finished when the run ended")
            )
        return found

    def notes(self) -> list[str]:
        share = self.metrics()["volume_share"]
        if isinstance(share, Undefined):
            return []
        return [
            f"{self.name} really traded {self.bought + self.sold:,} of {self.params.quantity:,}, "
            f"which was {share:.0%} of the volume while it was active; "
            f"its nominal rate is {100 * self.params.rate:g}%."
        ]
