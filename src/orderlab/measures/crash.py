"""The size and course of one large crash."""

from typing import ClassVar

import numpy as np

from orderlab.measures.lowest_trade import LowestTrade
from orderlab.measures.window import WindowMeasure, WindowParams
from orderlab.params import Duration, Metric, Positive, param
from orderlab.undefined import Columns, Metrics, Undefined
from orderlab.units import MINUTE, SECOND


class CrashParams(WindowParams):
    reference: Duration = param("5m", "The fall is measured from the mean mid over this time", gt=0)
    recovered: Positive = param(2.0, "Gap from the value that counts as recovered", "price")
    fall_span: Duration = param("90s", "Span of the fastest fall", gt=0)


class Crash(WindowMeasure):
    """The fall from the window's opening level to its lowest mid (Gao et al. 2024).

    A quote that stands still in a halt is no bid, spread, depth or recovery. The mid also stands
    still while there is no bid, so rank rules by `trade_amplitude`, which follows the trades.
    """

    kind = "crash"
    Params = CrashParams
    METRICS: ClassVar = {
        "crash_amplitude": Metric("Fall from the opening level to the lowest mid", "fraction"),
        "trade_amplitude": Metric("Fall from the opening level to the lowest trade", "fraction"),
        "value_amplitude": Metric("The same fall of the fundamental value", "fraction"),
        "crash_low": Metric("Lowest mid", "price"),
        "crash_time": Metric("When the mid was first at its lowest", "clock"),
        "fastest_fall": Metric("Largest fall over one fall_span", "fraction"),
        "recovery_time": Metric("From the low until the mid was back near the value", "seconds"),
        "time_without_bids": Metric("Time open with no bid in the book", "seconds"),
        "time_not_open": Metric("Time halted, closed or before a first auction", "seconds"),
        "widest_spread": Metric("Widest gap between the best ask and the best bid", "ticks"),
        "least_depth": Metric("Least quantity shown on the bid side", "shares"),
        "peak_volume": Metric("Most traded in one minute", "shares"),
    }

    def on_start(self) -> None:
        super().on_start()
        self.lowest = self.venue.shared(LowestTrade, self.params.start, self.params.end)

    def measure(self, quotes: Columns) -> Metrics:
        times, lows, value = quotes["time"], quotes["low"], quotes["fundamental"]
        if not (quotes["mid"] > 0).all():
            return self.undefined("the price was not always above zero")
        live = quotes["open"]
        opened, opening = int(live.argmax()), times < times[0] + self.params.reference
        levels = quotes["mid"][opening & live] if opening[opened] else quotes["mid"][opened]
        # Any earlier low is from before the window, or from a book that was still being built.
        lows = np.concatenate([[np.inf] * opened, [quotes["mid"][opened]], lows[opened + 1 :]])
        bottom = int(lows.argmin())
        built = np.flatnonzero(live)
        if not self.params.start:  # a new book that is still filling has lost no liquidity
            built = built[np.append(np.diff(quotes["bid_depth"][built]) <= 0, True).argmax() :]
        spreads = (quotes["ask"] - quotes["bid"])[built]
        seconds = self.params.interval / SECOND
        return {
            "crash_amplitude": 1 - lows[bottom] / levels.mean(),
            "trade_amplitude": 1 - lowest / levels.mean()
            if np.isfinite(lowest := self.lowest.price())
            else Undefined("nothing traded"),
            "value_amplitude": 1 - value.min() / value[opening].mean()
            if (value > 0).all()
            else Undefined("the venue has no fundamental value above zero"),
            "crash_low": lows[bottom] * self.venue.tick,
            "crash_time": times[bottom] / SECOND,
            "fastest_fall": self._fastest_fall(quotes),
            "recovery_time": self._recovery(quotes, bottom),
            "time_without_bids": np.isnan(quotes["bid"][live]).sum() * seconds,
            "time_not_open": self.time_not_open() / SECOND,
            "widest_spread": Undefined("a side was always empty")
            if np.isnan(spreads).all()
            else np.nanmax(spreads),
            "least_depth": quotes["bid_depth"][built].min(),
            "peak_volume": np.bincount((times - times[0]) // MINUTE, quotes["volume"]).max(),
        }

    def _fastest_fall(self, quotes: Columns) -> float | Undefined:
        lag = max(self.params.fall_span // self.params.interval, 1)
        mids, began_open = quotes["mid"], quotes["open"][:-lag]
        if not began_open.any():
            return Undefined("the run ended before one fall_span had passed")
        return float(1 - (mids[lag:] / mids[:-lag])[began_open].min())

    def _recovery(self, quotes: Columns, bottom: int) -> float | Undefined:
        gaps = (quotes["fundamental"] - quotes["mid"]) * self.venue.tick
        back = np.flatnonzero(((gaps <= self.params.recovered) & quotes["open"])[bottom:])
        if not back.size:
            return Undefined("the price had not come back to a fundamental value by the end")
        return float(back[0] * self.params.interval / SECOND)
