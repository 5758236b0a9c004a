"""An honest trader who is easily taken for a spoofer."""

from orderlab.params import Positive, Quantity, param
from orderlab.traders.manipulation.episodes import EpisodeParams, Episodic


class PatientTraderParams(EpisodeParams):
    distance: Positive = param(2.0, "Median distance behind the best price", "levels of the book")
    layers: Quantity = param(5, "Most prices over which it spreads its size", le=100)


class PatientTrader(Episodic):
    """Now and then it rests a large order that it wants filled, and cancels when patience ends.

    Half of the time it spreads the order over several prices. Its sizes, distances and timing are
    those of `episodic_spoofer` and `layerer`. But it has no order on the other side, and stays
    when the price comes to it.
    """

    kind = "patient_trader"
    Params = PatientTraderParams

    def __init__(self, params: PatientTraderParams) -> None:
        super().__init__(params)
        self.distance, self.layers = params.distance, params.layers

    def begin(self) -> None:
        self.stack(self.distance, self.layers if self.rng.chance(0.5) else 1)

    def goes_on(self) -> bool:
        return self.has_live_orders()
