"""The base class of detectors of manipulation. They stand outside the market, and hear its tape."""

from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple

from orderlab.errors import InputError

LEVELS = 10


class Message(NamedTuple):
    """One line of a venue's order-by-order tape.

    Attributes:
        time: Nanoseconds since the run began.
        kind: "add", "cancel" (of some or all of an order) or "trade".
        order_id: The resting order's number on the tape, or None for a hidden or auction trade.
        side: The resting order's side, 1 or -1. It is 0 for an auction's trade.
        price: In ticks.
        qty: The quantity added, cancelled or traded.
        account: The number of the resting order's account, or an auction's buyer's. It is None
            unless the accounts were asked for.
        counterparty: The same for the other side of a trade.
    """

    time: int
    kind: Literal["add", "cancel", "trade"]
    order_id: int | None
    side: int
    price: float
    qty: int
    account: int | None = None
    counterparty: int | None = None


class Detector:
    """Subclass it, write `on_message`, and call `alert`. Each run gets a new one.

    The arguments of its `__init__` are its settings.

    Attributes:
        now: The time of the message that it is hearing, in nanoseconds.
    """

    # Whether it always hears the accounts, as a venue does.
    needs_accounts: ClassVar[bool] = False

    now = 0
    _alerts: list[int]
    _book: Sequence[float] = ()  # a row of a LOBSTER book file

    def on_message(self, message: Message) -> None:
        """Called with each message of the tape, in time order."""
        raise InputError(f"{type(self).__name__} hears nothing; write on_message(self, message)")

    def alert(self) -> None:
        """Raise an alert now. Several at one instant count as one."""
        if not hasattr(self, "_alerts"):
            raise InputError("there is no tape yet; call alert from on_message")
        if not self._alerts or self._alerts[-1] != self.now:
            self._alerts.append(self.now)

    def levels(self, side: int, count: int = LEVELS) -> list[tuple[int, int]]:
        """List up to ten best bids (`BUY`) or asks (`SELL`) as (price, size), after the message."""
        if side not in (1, -1):
            raise InputError(f"side must be orderlab.BUY or orderlab.SELL, not {side!r}")
        book, end = self._book, min(4 * count, len(self._book))
        return [(int(book[i]), int(book[i + 1])) for i in range(side + 1, end, 4) if book[i + 1]]
