"""The stylised facts of a run's returns."""

from typing import ClassVar

from orderlab.measures.window import WindowMeasure, WindowParams
from orderlab.params import Metric
from orderlab.stats import moments
from orderlab.undefined import Columns, Metrics, Undefined
from orderlab.units import SECOND

_MEANINGS = {
    "hill": Metric("Hill's inverse tail index of returns; higher is fatter"),
    "volatility": Metric("Annualised standard deviation of returns", "fraction"),
    "excess_kurtosis": Metric("Kurtosis of returns, less 3"),
    **{f"return_acf_{lag}": Metric(f"Autocorrelation of returns at lag {lag}") for lag in (1, 2)},
    **{
        name: Metric(f"Mean autocorrelation of {what} at lags {lag} to {lag + 2}")
        for what, lags in (("returns", moments.RETURN_LAGS), ("squares", moments.SQUARED_LAGS))
        for name, lag in lags.items()
    },
    "log_minute_sd": Metric("Log of the standard deviation of sums of 60 returns"),
    "log_kurtosis": Metric("Log of the kurtosis of returns"),
}


class Returns(WindowMeasure):
    """Moments of the log returns of the sampled mid (Gao et al. 2024).

    A return counts if the market was open when it began, so a reopening's jump is none.
    """

    kind = "returns"
    Params = WindowParams
    METRICS: ClassVar = _MEANINGS

    def measure(self, quotes: Columns) -> Metrics:
        returns = moments.log_returns(quotes["mid"])
        if isinstance(returns, Undefined):
            return self.undefined(returns.reason)
        returns = returns[quotes["open"][:-1]]
        periods = moments.TRADING_SECONDS_PER_YEAR * SECOND / self.params.interval
        return {
            **moments.moments(returns, periods_per_year=periods),
            "return_acf_2": moments.autocorrelations(returns, [2])[2],
            "excess_kurtosis": moments.excess_kurtosis(returns),
        }
