"""Import paths of earlier releases. Each gives the very module that took its place."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# By "old package > new package", the modules that moved.
_MOVES = {
    "measures > stats": "inference microstructure moments series settling crashes",
    "experiments > lab": "designs frames lab sample worker",
    "experiments > workflows.replicate": "checks study",
    "traders > traders.background": "coin_toss noise opening_book random_offer spiking",
    "traders > traders.value": "arbitrageur mispricing noisy_value shading speculator stale_value",
    "traders > traders.makers": "bayesian_dealer fast_maker market_maker",
    "traders > traders.technical": "fast_chartist momentum",
    "traders > traders.execution": "block_order iceberg twap volume_participation vwap",
    "traders > traders.manipulation": "ramper spoofer",
    "traders > traders.learning": "belief_learning shock_learner",
    "traders > traders.recorded": "replay",
    "runs > results": "folder result",
}
MOVED = {"orderlab.measures.statistics": "orderlab.stats"} | {
    f"orderlab.{old}.{name}": f"orderlab.{new}.{name}"
    for packages, names in _MOVES.items()
    for old, new in [packages.split(" > ")]
    for name in names.split()
}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        if name == "orderlab.experiments":  # it is gone, but for what it forwards
            return ModuleSpec(name, self, is_package=True)
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in MOVED:
            sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def forward_old_paths() -> None:
    sys.meta_path.append(_Forwarder())
