"""The four delays of a trader."""

from dataclasses import dataclass
from numbers import Integral

from orderlab.errors import InputError


@dataclass(frozen=True, slots=True)
class Latency:
    """Delays in nanoseconds.

    Attributes:
        data: For market data to reach the trader.
        think: For it to decide, so that it acts on quotes that are `data + think` old.
        order: For a request to reach the venue.
        receipt: For an execution report, or word of a cancel or a rejection, to come back.
    """

    data: int = 0
    think: int = 0
    order: int = 0
    receipt: int = 0

    def __post_init__(self) -> None:
        for delay in (self.data, self.think, self.order, self.receipt):
            if not (type(delay) is int or isinstance(delay, Integral)) or not 0 <= delay <= 10**18:
                raise InputError(
                    f"a delay is a whole number of nanoseconds from 0 to 1e18, not {delay!r}; "
                    "use a helper such as orderlab.millis(2)"
                )

    @classmethod
    def of(cls, latency: "int | Latency") -> "Latency":
        """Read one number as the time each way: for data, orders and receipts."""
        return latency if isinstance(latency, Latency) else cls(latency, 0, latency, latency)


NO_LATENCY = Latency()
