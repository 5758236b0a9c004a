"""A laboratory for order-book markets: what would happen to this market if...?"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from orderlab._checkout import refuse_stale_binaries
from orderlab._moved import forward_old_paths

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
    "Safeguard": "engine.safeguard",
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
    "read_prices": "data.prices.reader",
    "Simulation": "runs.simulation",
    "run": "runs.simulation",
    "compare": "workflows.compare.compare",
    "sweep": "workflows.sweep.sweep",
    "replicate": "workflows.replicate.replicate",
    "appraise": "workflows.appraise.appraise",
    "facts": "workflows.facts.facts",
    "crashes": "workflows.crashes.crashes",
    "replay": "workflows.replay.replay",
    "calibrate": "workflows.calibrate.calibrate",
    "search": "workflows.search.search",
    "behaviour": "workflows.behaviour.behaviour",
    "game": "workflows.game.game",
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
forward_old_paths()
