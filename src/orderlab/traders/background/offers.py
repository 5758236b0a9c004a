"""What random and technical traders share: how they price an order once they have a side."""

from typing import Literal

from cython import longlong as i64
from cython.cimports.libc.math import exp, fabs, isnan

from orderlab.engine.quotes import Quote
from orderlab.engine.trader import Trader
from orderlab.params import Count, Duration, NonNegative, Params, Quantity, param


class OffersParams(Params):
    centre: Literal["mid", "last_trade", "previous_close"] = param(
        "mid", "What its prices scatter around; the first day's previous close is the start price"
    )
    noise: Literal["normal", "uniform", "exp_normal"] = param(
        "normal", "Shape of the scatter: z, uniform on (-1, 1), or exp(|z|) with the sign of z"
    )
    noise_scale: NonNegative = param(3.0, "What that scatter is multiplied by", "price")
    size: Quantity = param(1, "Size of every order", "shares")
    lifetime: Duration = param("0s", "How long an order rests; 0 is until it trades")
    position_limit: Count | None = param(
        None, "Largest holding, long or short, if every open order on one side filled", "shares"
    )
    mean_gap: Duration = param("60s", "Mean time between its turns, if it has no schedule", gt=0)


class Offers(Trader):
    """Each turn, one limit order or a pass. The price does not depend on the side (Gylfason 2012).

    An order outside the venue's range of prices is not sent.
    """

    def __init__(self, params: OffersParams) -> None:
        self.around_last = params.centre == "last_trade"
        self.around_close = params.centre == "previous_close"
        self.normal_noise = params.noise == "normal"
        self.uniform_noise = params.noise == "uniform"
        self.noise_scale = params.noise_scale
        self.size = params.size
        self.lifetime = params.lifetime
        self.position_limit = -1 if params.position_limit is None else params.position_limit
        self.mean_gap = params.mean_gap

    def on_start(self) -> None:
        if self.around_close:
            self.venue.need_price(self)
        self.previous_close = self.venue.quote.mid
        self.noise_scale /= self.venue.tick

    def take_turn(self, side: i64) -> None:
        """Bid for a side of 1, ask for -1, and pass for 0."""
        if side:
            self.offer(side)
        if not self._scheduled:
            self.wake_in(min(self.rng.exponential(self.mean_gap), 4e18))

    def centre(self) -> float:
        if self.around_close:
            return self.previous_close
        quote: Quote = self.look()
        if isnan(quote.mid) or (self.around_last and not isnan(quote.last)):
            return quote.last
        return quote.mid

    def noise(self) -> float:
        if self.uniform_noise:
            return self.rng.uniform(-1.0, 1.0)
        draw: float = self.rng.normal(0.0, 1.0)
        if self.normal_noise:
            return draw
        distance: float = exp(fabs(draw))
        return distance if draw > 0 else -distance

    def offer(self, side: i64) -> None:
        price: float = self.centre() + self.noise_scale * self.noise()
        if not self.venue.min_price - 0.5 <= price < self.venue.max_price + 0.5:
            return  # also when there is no price to centre on yet
        open_orders: i64 = self.pending_buys if side > 0 else self.pending_sells
        if 0 <= self.position_limit < side * self.position + open_orders + self.size:
            return
        self.limit(side, self.nearest_tick(price), self.size, False, False, self.lifetime)
