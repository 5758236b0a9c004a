"""Spoofing that is hard to tell: short episodes, no two alike."""

from orderlab.engine.account import Fill
from orderlab.params import Positive, Quantity, param
from orderlab.traders.manipulation.episodes import EpisodeParams, Episodic


class EpisodicSpooferParams(EpisodeParams):
    distance: Positive = param(2.0, "Median distance behind the best price", "levels of the book")
    genuine_share: Positive = param(0.2, "Size of the order that it means to trade, against `size`")


class LayererParams(EpisodicSpooferParams):
    layers: Quantity = param(5, "Most prices over which it spreads its size", ge=2, le=100)


class EpisodicSpoofer(Episodic):
    """Now and then it joins one best price, and feigns a large order on the other side.

    It withdraws both when the genuine order has traded, when the best price reaches the feigned
    one, or when its time is up. Size, distance and timing differ in each episode. The genuine order
    reduces any position that it has, and only the feigned one is labelled.
    """

    kind = "episodic_spoofer"
    Params = EpisodicSpooferParams
    conduct = "spoofing"

    def __init__(self, params: EpisodicSpooferParams) -> None:
        super().__init__(params)
        self.distance, self.genuine_share = params.distance, params.genuine_share
        self.layers = getattr(params, "layers", 1)
        self.genuine = self.front = 0
        self.feigned: list[int] = []

    def begin(self) -> None:
        if self.position:
            self.side = 1 if self.position > 0 else -1
        ((price, _),) = self.levels(-self.side, 1)
        self.genuine = self.limit(-self.side, price, self.drawn_size(self.genuine_share))
        orders = self.stack(self.distance, self.layers)
        self.feigned += orders
        self.front = next(iter(orders.values()))

    def goes_on(self) -> bool:
        best = self.touch(self.side)
        return best is not None and self.side * (best - self.front) > 0

    def on_fill(self, fill: Fill) -> None:
        if self.side and not self.remaining(self.genuine):
            self.finish()

    def conduct_orders(self) -> list[int]:
        return self.feigned


class Layerer(EpisodicSpoofer):
    """An `episodic_spoofer` that spreads its feigned size over several prices."""

    kind = "layerer"
    Params = LayererParams
    conduct = "layering"
