"""A laboratory for order-book markets: what would happen to this market if...?"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from orderlab._checkout import refuse_stale_binaries

__version__ = "0.1.0"

if TYPE_CHECKING:
    from orderlab.api import *  # noqa: F403

# Each is imported on first use, so that `import orderlab` and `orderlab --help` are quick.
_HOMES = {
    "BUY": "engine.orders",
    "SELL": "engine.orders",
    "Fill": "engine.account",
    "Latency": "engine.latency",
    "Observer": "engine.observer",
    "Trader": "engine.trader",
    "InputError": "errors",
    "OrderlabWarning": "errors",
    "Duration": "params",
    "Undefined": "undefined",
    "micros": "units",
    "millis": "units",
    "seconds": "units",
    "minutes": "units",
    "hours": "units",
    "read_prices": "data.prices",
    "Simulation": "runs.simulation",
    "run": "runs.simulation",
    "compare": "experiments.compare",
    "sweep": "experiments.sweep",
    "replicate": "experiments.replicate",
    "appraise": "experiments.appraise",
    "facts": "analysis.facts",
    "crashes": "analysis.crashes",
    "replay": "analysis.replay",
    "calibrate": "fitting.calibrate",
    "search": "fitting.search",
    "behaviour": "fitting.behaviour",
    "game": "games.analysis",
    "load": "loading",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'orderlab' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"orderlab.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


refuse_stale_binaries()
