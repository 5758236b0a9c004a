"""Frames in, Altair charts out."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from altair import TopLevelMixin

    from orderlab.results.charts import estimates, matrix, mixtures, quantiles, samples, ternary

    Chart = TopLevelMixin

__all__ = ["estimates", "matrix", "mixtures", "quantiles", "samples", "ternary"]


def __getattr__(name: str) -> ModuleType:
    """Load a module when it first draws: Altair is slow to import, and most runs draw nothing."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")
