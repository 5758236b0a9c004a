"""What a part measures: a number, a path, or the reason why there is none."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True)
class Undefined:
    """Stands in for a number that the data cannot give. Results show it as null."""

    reason: str


Measured: TypeAlias = "float | Undefined | np.ndarray | None"
Metrics: TypeAlias = dict[str, Measured]
Columns: TypeAlias = dict[str, "np.ndarray"]
Tables: TypeAlias = dict[str, Columns | dict[str, list[object]] | list[dict[str, object]]]
