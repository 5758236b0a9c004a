"""Spread, depth and volume."""

from typing import ClassVar

import numpy as np

from orderlab.measures.window import WindowMeasure, WindowParams
from orderlab.params import Metric
from orderlab.undefined import Columns, Metrics, Undefined
from orderlab.units import MINUTE


class Liquidity(WindowMeasure):
    """Means over the time that the market was open. The spread needs both sides."""

    kind = "liquidity"
    Params = WindowParams
    METRICS: ClassVar = {
        "spread": Metric("Mean gap between the best ask and the best bid", "ticks"),
        "depth": Metric("Mean quantity shown on one side of the book", "shares"),
        "volume_per_minute": Metric("Mean quantity traded in an open minute", "shares"),
        "open_share": Metric("Share of the time that the market was open", "fraction"),
    }

    def measure(self, quotes: Columns) -> Metrics:
        live = quotes["open"]
        spreads = (quotes["ask"] - quotes["bid"])[live]
        quoted = spreads[~np.isnan(spreads)]
        return {
            "spread": quoted.mean() if quoted.size else Undefined("a side was always empty"),
            "depth": (quotes["bid_depth"][live].mean() + quotes["ask_depth"][live].mean()) / 2,
            "volume_per_minute": quotes["volume"].sum()
            / live.sum()
            * MINUTE
            / self.params.interval,
            "open_share": self.window()["open"].mean(),
        }
