"""The arrays that measures take, and the checks on them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orderlab.errors import InputError
from orderlab.undefined import Undefined

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

NOT_POSITIVE = Undefined("a price is zero or negative, so relative changes have no meaning")


def as_floats(values: ArrayLike, name: str = "values") -> Floats:
    """One row of finite numbers."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must all be numbers; leave out any that are undefined") from error
    if array.ndim != 1:
        raise InputError(f"{name} have shape {array.shape}; give one row of numbers")
    finite = np.isfinite(array)
    if not finite.all():
        raise InputError(f"{name}[{finite.argmin()}] is missing or infinite; leave it out")
    return array


def as_pairs(first: ArrayLike, second: ArrayLike, names: tuple[str, str]) -> tuple[Floats, Floats]:
    """Two rows of finite numbers, equally long."""
    left, right = as_floats(first, names[0]), as_floats(second, names[1])
    _require_same_length(left.size, right.size, names)
    return left, right


def as_times(times: ArrayLike, count: int) -> Integers:
    """`count` times in nanoseconds, oldest first. Repeats are allowed."""
    array = np.asarray(times)
    if array.dtype.kind == "M" and not np.isnat(array).any():
        array = array.astype("datetime64[ns]", copy=False).view(np.int64)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError("times must be one row of whole nanoseconds, with none missing")
    _require_same_length(array.size, count, ("times", "prices"))
    backwards = array[1:] < array[:-1]
    if backwards.any():
        raise InputError(f"times[{backwards.argmax() + 1}] goes backwards; sort oldest first")
    return array.astype(np.int64, copy=False)


def as_series(times: ArrayLike, prices: ArrayLike) -> tuple[Integers, Floats]:
    """Ordered times and a finite price for each."""
    values = as_floats(prices, "prices")
    return as_times(times, values.size), values


def require_positive(**settings: float) -> None:
    """Refuse any named setting that is not a finite number above zero."""
    for name, value in settings.items():
        if not 0 < value < np.inf:
            raise InputError(f"{name} is {value}; give a number above 0")


def require_fraction(**settings: float) -> None:
    """Refuse any named setting that is not strictly between 0 and 1."""
    for name, value in settings.items():
        if not 0 < value < 1:
            raise InputError(f"{name} is {value}; give a fraction above 0 and below 1")


def _require_same_length(first: int, second: int, names: tuple[str, str]) -> None:
    if first != second:
        raise InputError(
            f"{names[0]} and {names[1]} differ in length ({first} and {second}); give them in pairs"
        )
