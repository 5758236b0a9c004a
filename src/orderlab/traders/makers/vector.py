"""A row of floats that compiled code indexes directly, and that pickles."""

from array import array
from collections.abc import Iterable


class Vector:
    def __init__(self, values: Iterable[float]) -> None:
        self.items = array("d", values)

    def __reduce__(self) -> tuple[object, ...]:
        return Vector, (list(self.items),)


def zeros(size: int) -> Vector:
    return Vector(bytes(8 * size))
