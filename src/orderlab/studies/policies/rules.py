"""The rules under test. Their sizes are ours, and follow each market's scale of time and price."""

import json
from dataclasses import dataclass

from orderlab.scenario.document import Document

NAMES = {
    "breaker": "Circuit breaker",
    "market-wide": "Market-wide breaker",
    "luld": "Limit up-limit down",
    "interruption": "Volatility interruption",
    "stop-logic": "Stop logic",
    "velocity": "Velocity logic",
    "band": "Price band",
    "daily-limit": "Daily limit",
    "short-sale": "Short sale restriction",
    "participation": "Participation cap",
    "position": "Position limit",
    "tick": "Coarser tick",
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
    calls and the least resting time. The coarser tick is `multiple` ticks.
    """

    price: float
    move: float
    window: float
    pause: float
    band: float
    batch: float
    bump: float
    band_is_fixed: bool = False
    tick: float = 1.0
    multiple: int = 5
    venue: str = "main"


@dataclass(frozen=True)
class Culprit:
    """The group that controls on firms bind, and the position that each member is held to."""

    group: str
    limit: int


def settings(rule: str, scale: Scale, culprit: Culprit) -> Document:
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
        return {f"venues.{scale.venue}.mechanism": mechanisms[rule]}
    follows = {} if scale.band_is_fixed else {"interval": window}
    move, bound = scale.move, {"groups": [culprit.group]}
    # The exchanges' rules keep the proportions of their real sizes.
    ticks = max(round(move * scale.price / scale.tick), 4)
    cme = {"protection": ticks // 4, "pause": f"{5 * scale.batch:g}s"}
    luld = {"width": move, "update": move / 5, "window": window, "pause": pause}
    luld |= {"hold": f"{scale.window / 10:g}s", "limit_state": f"{scale.window / 20:g}s"}
    xetra = {"dynamic": move / 2, "static": _times(4 / 3, move), "pause": pause}
    xetra |= {"extension": pause, "random_end": f"{scale.pause / 4:g}s"}
    levels = [_times(each, move) for each in (1.4, 2.6, 4)]
    safeguards: dict[str, tuple[str, Document]] = {
        "breaker": ("circuit_breaker", {"move": scale.move, "window": window, "pause": pause}),
        "market-wide": ("market_wide_breaker", {"levels": levels, "pause": pause}),
        "luld": ("luld", luld),
        "interruption": ("volatility_interruption", xetra),
        "stop-logic": ("stop_logic", cme | {"range": ticks // 2}),
        "velocity": ("velocity_logic", cme | {"move": ticks, "window": batch}),
        "daily-limit": ("daily_limit", {"width": _times(2, move)}),
        "short-sale": ("short_sale_restriction", {"fall": _times(2, move)}),
        "participation": ("participation_cap", bound | {"share": 0.09, "window": window}),
        "position": ("position_limit", bound | {"limit": culprit.limit}),
        "tick": ("tick_size", {"multiple": scale.multiple}),
        "band": ("price_band", {"width": scale.band, **follows}),
        "resting": ("minimum_resting_time", {"time": batch}),
        "bump": ("speed_bump", {"delay": f"{scale.bump:g}s"}),
        "maker-taker": ("maker_taker_fees", {"maker": -2e-5, "taker": 3e-5, "per": "value"}),
        "cancel-fee": ("cancellation_fee", {"fee": _times(_BASIS_POINT, scale.price)}),
        "tax": ("transaction_tax", {"rate": 10 * _BASIS_POINT}),
        "opening": ("opening_auction", {"length": pause}),
        "closing": ("closing_auction", {"length": pause}),
    }
    kind, table = safeguards[rule]
    return {f"venues.{scale.venue}.safeguards.{kind}": table}


def _times(factor: float, size: float) -> float:
    return float(f"{factor * size:.6g}")


def described(settings: Document) -> str:
    """Parts as a user would write them."""
    return "; ".join(
        f"{key.rpartition('.')[2]} = {{ "
        + ", ".join(f"{name} = {_written(value)}" for name, value in table.items())
        + " }"
        for key, table in settings.items()
    )


def _written(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)
