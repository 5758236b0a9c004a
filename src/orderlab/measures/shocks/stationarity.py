"""Whether the price stays put once it has settled."""

from typing import ClassVar

from orderlab.measures.shocks.shock_phases import PhaseMeasure, PhaseParams
from orderlab.params import Metric
from orderlab.stats.settling import runs_test, variation
from orderlab.undefined import Columns, Metrics, Undefined

WINDOWS = (1, 5, 10, 25, 50)


class Stationarity(PhaseMeasure):
    """The runs test on the settled price, averaged over windows of several lengths (Sun 2023).

    A score beyond 1.96 either way rejects stationarity at the 5% level.
    """

    kind = "stationarity"
    Params = PhaseParams
    METRICS: ClassVar = {
        **{
            f"runs_score_{window}": Metric(f"Normal score of the runs test on {window}-round means")
            for window in WINDOWS
        },
        "price_variation": Metric("Deviation of the price over its mean, after the shock"),
    }

    def measure(self, rounds: Columns, settled: int | Undefined) -> Metrics:
        prices, live = rounds["price"][self.shock :], rounds["open"][self.shock :]
        scores = {
            f"runs_score_{window}": settled
            if isinstance(settled, Undefined)
            else runs_test(prices[settled:][live[settled:]], window)
            for window in WINDOWS
        }
        return {**scores, "price_variation": variation(prices[live])}
