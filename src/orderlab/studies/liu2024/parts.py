"""A part that only this study needs."""

import cython

from orderlab.engine.trader import Trader
from orderlab.params import Quantity, param
from orderlab.traders.manipulation.spoofer import Spoofer, SpooferParams
from orderlab.traders.value.shading import Shading, ShadingParams


class ShadingSpooferParams(ShadingParams):
    spoof_size: Quantity = param(200, "Size of the feigned bid", "shares")


@cython.cclass
class ShadingSpoofer(Shading):
    """Trades as `shading` does, and spoofs from a second account of the same name (Liu 2024)."""

    kind = "shading_spoofer"
    Params = ShadingSpooferParams

    spoofer: Trader

    def __init__(self, params: ShadingSpooferParams) -> None:
        Shading.__init__(self, params)
        self.spoofer = Spoofer(SpooferParams(size=params.spoof_size))

    @cython.ccall
    def on_start(self) -> None:
        Shading.on_start(self)
        self.spoofer._join(self.clock, self.name, f"{self.rng.name}/spoofer")
        self.spoofer.group, self.spoofer.members = self.group, 1
        self.spoofer._seat(self.venue, self.spoofer, self.latency)
        self.spoofer.on_start()
