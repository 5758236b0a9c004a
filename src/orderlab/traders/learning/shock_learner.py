"""Traders who believe a shock until the market shows it to be fake."""

from typing import Any

import cython

from orderlab.params import param
from orderlab.traders.learning.inquiry import Inquiry
from orderlab.traders.learning.networks import Network
from orderlab.traders.value.noisy_value import NoisyValue, NoisyValueParams


class ShockLearnerParams(NoisyValueParams):
    learning: bool = param(True, "Whether it tests the shock, or just believes it")
    threshold: float = param(
        1e-4, "It decides once either account is less likely than this", ge=1e-100, lt=0.5
    )
    network: Network = param(
        "none", "Whose intentions it sees: none, cycle, complete, or each node's neighbours"
    )
    skip_straddling: bool = param(False, "Ignore a batch that began before the shock")


@cython.cclass
class ShockLearner(NoisyValue):
    """A noisy_value trader that tests the announcement which reaches it (Sun 2023).

    It knows how many traders are informed, uninformed and random, but not who is which. From a
    first belief drawn at random it weighs the published orders, and its neighbours' intentions,
    until it is sure. If the verdict is fake it returns to the old value. With neighbours it ignores
    the totals of a batch, in which their orders cannot be told from the rest. Those numbers of
    traders, their mean noise and the intentions are the thesis's assumptions. No feed has them.
    """

    kind = "shock_learner"
    Params = ShockLearnerParams
    signal_name = "verdicts of fake"

    params: ShockLearnerParams
    _case: Any

    def __init__(self, params: ShockLearnerParams) -> None:
        NoisyValue.__init__(self, params)
        self.params = params
        self._case = None

    @property
    def case(self) -> Any:
        """Its test of the shock, or None if it makes none."""
        return self._case

    @cython.ccall
    def on_start(self) -> None:
        if self.params.learning:
            inquiry = self.venue.shared(Inquiry, self.params.network)
            self._case = inquiry.open(self, self.params.threshold, self.params.skip_straddling)

    @cython.ccall
    def signal(self) -> float:
        return float(self.case is not None and self.case.verdict == "fake")

    def notes(self) -> list[str]:
        if self.params.learning or self.params.network == "none":
            return []
        return ["The network has no effect, because learning is off."]
