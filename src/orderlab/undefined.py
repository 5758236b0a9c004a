"""A measure that has no value, with the reason why."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Undefined:
    """Stands in for a number that the data cannot give. Results show it as null."""

    reason: str
