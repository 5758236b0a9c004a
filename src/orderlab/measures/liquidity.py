"""Spread, depth and volume."""

from typing import ClassVar

import numpy as np

from orderlab.measures.window import WindowMeasure, WindowParams
from orderlab.params import Metric
from orderlab.undefined import Columns, Metrics, Undefined
from orderlab.units import MINUTE


class Liquidity(WindowMeasure):
    """Means over the samples. The spread leaves out those with an empty side."""

    kind = "liquidity"
    Params = WindowParams
    METRICS: ClassVar = {
        "spread": Metric("Mean gap between the best ask and the best bid", "ticks"),
        "depth": Metric("Mean quantity shown on one side of the book", "shares"),
        "volume_per_minute": Metric("Mean quantity traded in a minute", "shares"),
    }

    def measure(self, quotes: Columns) -> Metrics:
        spreads = quotes["ask"] - quotes["bid"]
        quoted = spreads[~np.isnan(spreads)]
        return {
            "spread": quoted.mean() if quoted.size else Undefined("a side was always empty"),
            "depth": (quotes["bid_depth"].mean() + quotes["ask_depth"].mean()) / 2,
            "volume_per_minute": quotes["volume"].mean() * MINUTE / self.params.interval,
        }
