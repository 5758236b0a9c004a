"""The rules under test. Their sizes are ours, and follow each market's scale of time and price."""

from dataclasses import dataclass

from orderlab.scenario.document import Document

FEE_RULES = ("maker-taker", "cancel-fee", "tax")
NAMES = {
    "breaker": "Circuit breaker",
    "band": "Price band",
    "resting": "Minimum resting time",
    "bump": "Speed bump",
    "maker-taker": "Maker and taker fees",
    "cancel-fee": "Cancellation fee",
    "tax": "Transaction tax",
    "opening": "Opening auction",
    "closing": "Closing auction",
    "call": "Call auctions",
    "random-call": "Calls at random times",
    "stable-call": "Calls that wait for calm",
}
_BASIS_POINT = 1e-4
_CALLS_PUT_OFF = 5


@dataclass(frozen=True)
class Scale:
    """What counts as large and as slow in one market. Times are in seconds.

    A `move` within a `window` is large, and earns a `pause`. The band reaches `band` each way,
    and follows the price once a window unless it is fixed. A `batch` is both the time between
    calls and the least resting time.
    """

    price: float
    move: float
    window: float
    pause: float
    band: float
    batch: float
    bump: float
    band_is_fixed: bool = False


def settings(rule: str, scale: Scale) -> Document:
    """The scenario keys that put a rule in force."""
    window, pause, batch = (f"{time:g}s" for time in (scale.window, scale.pause, scale.batch))
    call = {"kind": "call", "interval": batch}
    patience = f"{_CALLS_PUT_OFF * scale.batch:g}s"
    mechanisms = {
        "call": call,
        "random-call": call | {"random": True},
        "stable-call": call | {"stability": scale.move / 10, "max_wait": patience},
    }
    if rule in mechanisms:
        return {"venues.main.mechanism": mechanisms[rule]}
    follows = {} if scale.band_is_fixed else {"interval": window}
    safeguards: dict[str, tuple[str, Document]] = {
        "breaker": ("circuit_breaker", {"move": scale.move, "window": window, "pause": pause}),
        "band": ("price_band", {"width": scale.band, **follows}),
        "resting": ("minimum_resting_time", {"time": batch}),
        "bump": ("speed_bump", {"delay": f"{scale.bump:g}s"}),
        "maker-taker": ("maker_taker_fees", {"maker": -2e-5, "taker": 3e-5, "per": "value"}),
        "cancel-fee": ("cancellation_fee", {"fee": round(scale.price * _BASIS_POINT, 6)}),
        "tax": ("transaction_tax", {"rate": 10 * _BASIS_POINT}),
        "opening": ("opening_auction", {"length": pause}),
        "closing": ("closing_auction", {"length": pause}),
    }
    kind, table = safeguards[rule]
    return {f"venues.main.safeguards.{kind}": table}


def described(rule: str, scale: Scale) -> str:
    """The same as a user would write them."""
    ((key, table),) = settings(rule, scale).items()
    pairs = ", ".join(f"{name} = {_written(value)}" for name, value in table.items())
    return f"{key.rpartition('.')[2]} = {{ {pairs} }}"


def _written(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{value}"' if isinstance(value, str) else f"{value:g}"
