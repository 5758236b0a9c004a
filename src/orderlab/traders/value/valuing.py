"""What traders with values of their own share."""

from typing import Self

import cython
from cython import bint, longlong as i64, ulonglong as u64
from cython.cimports.libc.math import isnan, log, sqrt
from pydantic import model_validator

from orderlab.engine.orders import Order
from orderlab.engine.trader import Trader
from orderlab.errors import InputError
from orderlab.params import NonNegative, Params, Quantity, param
from orderlab.traders.value.entries import Entries
from orderlab.traders.value.forecast import Forecast

if not cython.compiled:
    from orderlab.engine.rng import splitmix

_MOST_PRIVATE_VALUES = 10_000


class ValuingParams(Params):
    bias_sd: NonNegative = param(0.0, "Spread of its error in the value, new each step", "price")
    private_sd: NonNegative = param(0.0, "Spread of its private values, fixed for a run", "price")
    position_limit: Quantity | None = param(None, "Largest holding, long or short", "shares")
    forecasts: bool = param(
        False,
        "Whether it filters its errors and forecasts the final value, knowing the value's law",
    )

    @model_validator(mode="after")
    def _private_values_are_bounded(self) -> Self:
        if self.private_sd and not 0 < (self.position_limit or 0) <= _MOST_PRIVATE_VALUES:
            raise InputError(
                f"private values need a position_limit of up to {_MOST_PRIVATE_VALUES:,}; "
                "add position_limit = 10, say"
            )
        return self


class ValuingTrader(Trader):
    """Each turn it withdraws its order, tosses for a side, and offers one unit (Liu 2024).

    A unit is worth the fundamental value, plus an error, plus a private value that falls as its
    position grows. Every strategy makes the same draws, so changing it changes no luck.
    """

    acts_each_step = True

    def __init__(self, params: ValuingParams) -> None:
        self.bias_sd, self.private_sd = params.bias_sd, params.private_sd
        self.position_limit = params.position_limit or 0
        self.bias = self.order_value = 0.0
        self.bias_until = self.order_id = 0
        self.bias_step = -1
        self.private_values: list[float] = []
        self.earlier_values: dict[int, float] = {}
        self.forecasts, self.run_end = params.forecasts, 0
        self.forecast: Forecast | None = None

    def use_duration(self, duration: int) -> None:
        self.run_end = duration

    def on_start(self) -> None:
        self.value()  # refuses a venue with no fundamental
        self.entries: Entries = self.venue.shared(Entries)
        self.bias_sd /= self.venue.tick
        self.private_sd /= self.venue.tick
        if self.forecasts:
            self.forecast = Forecast(self.venue, self.bias_sd, self.run_end)
        if self.private_sd:
            for _ in range(2 * self.position_limit):
                self.private_values.append(self.rng.normal(0.0, self.private_sd))
            self.private_values.sort(reverse=True)

    def choose_side(self, drawn: i64) -> i64:
        return drawn

    def choose_price(self, side: i64, value: float, draw: float) -> float:
        """Return the limit in ticks, or NaN to send nothing. `draw` is uniform on [0, 1)."""
        return value

    def on_wake(self) -> None:
        self._withdraw_order()
        side: i64 = self.choose_side(self.rng.sign())
        draw: float = self.rng.random()
        value: float = self.own_value(side)
        self.entries.note(self.bias_step, side, value)
        waiting: i64 = self.pending_buys if side > 0 else self.pending_sells
        if self.position_limit and side * self.position + waiting >= self.position_limit:
            return
        price: float = self.choose_price(side, value, draw)
        if not isnan(price):
            self.order_value = value
            self.order_id = self.limit(side, self.nearest_tick(price), 1)

    def _withdraw_order(self) -> None:
        if self.earlier_values:
            for old in list(self.earlier_values):
                if not self.remaining(old):
                    del self.earlier_values[old]
        if self.pending_buys or self.pending_sells:
            if self.remaining(self.order_id):
                self.cancel(self.order_id)
            if (self.pending_buys or self.pending_sells) and self.remaining(self.order_id):
                self.earlier_values[self.order_id] = self.order_value  # it may yet trade
        self.order_id = 0

    def own_value(self, side: i64) -> float:
        """Return what the next unit bought or sold is worth to it, in ticks."""
        common: float = self.value()
        premium: float = self._premium(side, self.position)
        if self.forecast is not None:
            self.forecast.look(self.clock.now - self.data_age, common + self.bias)
            common = self.forecast.final() - self.bias
        return common + premium

    def private_worth(self) -> float:
        """Return the private values of the units that it holds, less those sold short, in ticks."""
        held: i64 = self.settled_position
        worth: float = 0.0
        position: i64
        if self.private_sd:
            for position in range(min(held, 0), max(held, 0)):
                worth += self._private(position)
        return worth if held > 0 else -worth

    def fill_value(self, order: Order, at_execution: bint) -> float:
        """Return what a unit that is about to trade is worth now, or was when it was offered."""
        if at_execution:
            common: float = self.venue.value_at(self.clock.now)
            premium: float = self._premium(order.side, self.settled_position)
            if self.forecast is not None:
                common = self.forecast.final() - self.bias
            return common + premium
        if self.earlier_values:
            return self.earlier_values.get(order.id, self.order_value)
        return self.order_value

    def _premium(self, side: i64, position: i64) -> float:
        if self.clock.now >= self.bias_until:
            self._draw_bias()
        if not self.private_sd:
            return self.bias
        return self.bias + self._private(position - (side < 0))

    def _private(self, position: i64) -> float:
        """The private value of the unit that takes it from this position to the next."""
        unit: i64 = self.position_limit + position
        private: float = self.private_values[min(max(unit, 0), 2 * self.position_limit - 1)]
        return private

    def _draw_bias(self) -> None:
        """The error depends on the stream and the step alone, so measuring it disturbs nothing."""
        length: i64 = self.clock.step or 1
        if self.clock.now < self.bias_until + length:  # spares a division, which is slow
            self.bias_step += 1
        else:
            self.bias_step = self.clock.now // length
        self.bias_until = (self.bias_step + 1) * length
        bits: u64 = splitmix(splitmix(self.rng.key, 0), self.bias_step + 1)
        while True:  # Marsaglia's polar method
            x: float = cython.cast(i64, bits >> 32) / 2147483648.0 - 1.0
            y: float = cython.cast(i64, bits - (bits >> 32 << 32)) / 2147483648.0 - 1.0
            radius: float = x * x + y * y
            if 0.0 < radius < 1.0:
                break
            bits = splitmix(bits, 1)
        self.bias = self.bias_sd * x * sqrt(-2.0 * log(radius) / radius)
