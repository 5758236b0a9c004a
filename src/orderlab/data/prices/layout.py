"""What the columns of a price file mean."""

from dataclasses import dataclass, field

from orderlab.data.options import TimeUnit

NEW_YORK = "America/New_York"
BAR = ["open", "high", "low", "close"]


@dataclass
class Layout:
    """Which columns hold what, and the conventions that go with them.

    `columns` maps a role to its candidates, which are several only when nothing tells them apart.
    """

    name: str
    columns: dict[str, list[str]] = field(default_factory=dict)
    scale: float = 1
    zone: str | None = None
    unit: TimeUnit | None = None
    trade_actions: tuple[str, ...] = ()  # if any, only rows with such an action are trades
    has_orders: bool = False  # `read_orders` reads it too
    quotes_are_updates: bool = False  # a blank side means unchanged, rather than empty
    side_is_resting: bool = False
    zero_is_a_quote: bool = False  # rather than the mark of an empty side
    scale_doubt: str = ""  # the scales to choose from, if the file does not tell


def in_order(*roles: str) -> dict[str, list[str]]:
    return {role: [str(at)] for at, role in enumerate(roles, 1) if role}
