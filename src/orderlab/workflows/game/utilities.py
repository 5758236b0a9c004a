"""Utilities that turn the surplus of a fill into a payoff with an attitude to risk.

Liu (2024, equations 4.3-4.5) names three by their absolute risk aversion: constant (`cara`),
increasing (`iara`) and decreasing (`dara`). As printed, the first two are convex and so seek
risk. The scale of the exponentials, the logarithm's floor and `averse` are ours, and so is
applying the utility to each fill.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orderlab.errors import InputError, require_known

UTILITIES: dict[str, Callable[[NDArray[np.float64], float], NDArray[np.float64]]] = {
    "linear": lambda surplus, _: surplus,
    "cara": lambda surplus, scale: np.exp(surplus / scale),
    "iara": lambda surplus, _: surplus + surplus**2,
    "dara": lambda surplus, _: np.log1p(np.maximum(surplus, 0)),
    "averse": lambda surplus, scale: -np.expm1(-surplus / scale),
}


def utility(name: str, surplus: ArrayLike, *, scale: float = 100.0) -> NDArray[np.float64]:
    """The utility of each fill's surplus. A trader's payoff is the sum over its fills."""
    require_known("utility", name, UTILITIES)
    if not scale > 0:
        raise InputError(f"the utility's scale is {scale}; give a number above 0")
    values = np.asarray(surplus, dtype=float)
    with np.errstate(over="ignore"):
        result = UTILITIES[name](values, scale)
    if not (finite := np.isfinite(result)).all():
        raise InputError(
            f"the utility {name!r} has no finite value for a surplus of {values[~finite][0]:g}; "
            "raise its scale or choose another utility"
        )
    return result
