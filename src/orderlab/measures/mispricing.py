"""How far the price is from the fundamental value."""

from typing import ClassVar

import numpy as np

from orderlab.measures.window import WindowMeasure, WindowParams
from orderlab.params import Metric
from orderlab.undefined import Columns, Metrics


class PriceError(WindowMeasure):
    """The gap between the mid and the fundamental value, as a share of that value, while open."""

    kind = "mispricing"
    Params = WindowParams
    METRICS: ClassVar = {
        "largest_mispricing": Metric("Largest gap between price and value", "fraction"),
        "rms_mispricing": Metric("Root mean square gap between price and value", "fraction"),
    }

    def measure(self, quotes: Columns) -> Metrics:
        if not (quotes["fundamental"] > 0).all():
            return self.undefined("the venue has no fundamental value above zero")
        gaps = (quotes["mid"] / quotes["fundamental"] - 1)[quotes["open"]]
        return {
            "largest_mispricing": np.abs(gaps).max(),
            "rms_mispricing": np.sqrt(np.mean(gaps * gaps)),
        }
