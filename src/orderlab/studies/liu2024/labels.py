"""From a cell's label, in the thesis's words, to its scenario."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from orderlab.lab import designs
from orderlab.lab.frames import Label
from orderlab.scenario.document import Document
from orderlab.scenario.scenario import Scenario, load_scenario
from orderlab.workflows.replicate.study import Size, at_size

SHADES = {"S1": (0, 0), "S2": (0, 50), "S3": (0, 100), "S4": (20, 100)}
_CALLS: dict[str, Document] = {
    "FCM": {},
    "DCM": {},
    "RFCM": {"random": True},
    "RCM": {"random": True},
    "SACM": {"random": True, "stability": 0.1},
    "EVACM": {"imbalance": 20},
    "CACM": {"random": True, "stability": 0.1, "imbalance": 5},
}


def _mechanism(market: str, interval: int) -> Document:
    if market == "CDA":
        return {"kind": "continuous"}
    if market == "CVACM":
        return {"kind": "call", "volume": interval}
    return {"kind": "call", "interval": f"{interval} orders", **_CALLS[market]}


def settings(label: Label) -> Document:
    """Turn a label into knobs and dotted paths."""
    found = dict(label)
    found.pop("solve", None)
    interval = found.pop("interval", 10)
    if market := found.pop("market", None):
        found["venues.main.mechanism"] = _mechanism(market, interval)
    if strategy := found.pop("strategy", None):
        found["shade_min"], found["shade_max"] = SHADES[strategy]
    if rival := found.pop("rival", None):
        low, high = SHADES[rival]
        rivals = {"kind": "shading", "count": 10, "schedule": "entrants", "bias_sd": "$bias_sd"}
        found |= {"count": 10, "traders.rivals": rivals | {"shade_min": low, "shade_max": high}}
    if delay := found.pop("delay", None):
        found["traders.spoofer.interval"] = f"{delay} steps"
    if utility := found.pop("utility", None):
        found["game.utility"] = utility
    return found


@lru_cache(maxsize=8)
def shipped(name: str) -> Scenario:
    return load_scenario(f"liu2024/{name}")


def scenarios_of(experiment: Any, size: Size) -> list[tuple[Label, Scenario]]:
    vary, params = at_size(experiment.vary, size), at_size(experiment.params, size)
    labels = designs.grid(vary) if isinstance(vary, Mapping) else vary
    base = shipped(experiment.scenario)
    return [(label, base.with_params(settings({**params, **label}))) for label in labels]
