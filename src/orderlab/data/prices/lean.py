"""QuantConnect's LEAN files, whose scale and zone depend on the kind of instrument."""

import re

from orderlab.data.cells import Cells
from orderlab.data.prices.layout import BAR, NEW_YORK, Layout, in_order
from orderlab.data.times import is_numeric_time

_SCALE = 10_000
_KIND = "equity|option|crypto|cryptofuture|future|forex|cfd|index"
_RESOLUTION = "tick|second|minute|hour|daily"
_FOLDERS = rf"/({_KIND})/(\w+)/(?:{_RESOLUTION})/"
_MEMBER = rf"/\d{{8}}_([^_/]+)_(?:(?:{_RESOLUTION})_[a-z]+|[a-z]+_tick)(_\d{{6,8}})?\.csv[^/]*$"
_NEAR_FOLDER = rf"/({_KIND})/(?:[^/]+/){{0,3}}\d{{8}}_(?:trade|quote)\."
_PAIR = r"[a-z\d]{3,}(?:usd[tc]?|eur|gbp|jpy|btc|eth)"


def lean_layout(cells: Cells, path: str) -> Layout | None:
    """Milliseconds after midnight, or a date and minute for longer bars.

    `path` goes on into the zip, if there is one.
    """
    intraday = cells.match(1, r"^\d{1,8}([.,]\d+)?$") and is_numeric_time(cells.text["1"])
    if not (intraday or cells.match(1, r"^\d{8} \d\d:\d\d$")):
        return None
    kind, market = _named_kind(path.lower())
    roles = _roles(cells, named=kind is not None)
    if roles is None:
        return None
    if intraday and cells.bars(cells.text.columns[1:]) and (cells.numbers["1"] % 1000 != 0).any():
        return None  # LEAN's bars start on whole seconds
    columns = in_order("time", *roles)
    prices = [columns[role][0] for role in (*BAR, "price", "bid", "ask") if role in columns]
    layout = Layout("LEAN", columns, unit="ms" if intraday else None, quotes_are_updates=True)
    whole = cells.whole(*prices)
    if kind is None and whole:
        kind = _apparent_kind(cells, columns, prices[0])
    if kind in ("equity", "option"):
        layout.scale = _SCALE if whole else 1
        layout.zone = NEW_YORK if market == "usa" else None
    elif kind in ("crypto", "cryptofuture", "future"):
        layout.zone = "UTC"
    elif kind is None and whole:
        layout.scale_doubt = "10000 for LEAN's equities, and 1 for its crypto and futures"
    layout.name = f"LEAN ({kind})" if kind else "LEAN"
    return layout


def _roles(cells: Cells, named: bool) -> list[str] | None:
    keys, width = cells.text.columns, cells.width
    if width in (10, 11) and cells.bars(keys[1:]) and cells.bars(keys[6:]):
        return ["", "", "", "bid", "bid_size", "", "", "", "ask", "ask_size"][: width - 1]
    if width in (5, 6) and cells.bars(keys[1:]):
        return [*BAR, "size"][: width - 1]
    ticks = {3: ["price", "size"], 5: ["bid", "bid_size", "ask", "ask_size"]}
    flagged = width - 3 in ticks and cells.match(width, "^[01]$")
    if flagged and (named or cells.match(width - 2, "^[A-Za-z]+$")):
        return [*ticks[width - 3], "", "", "suspicious"]
    return ticks.get(width) if named else None


def _named_kind(path: str) -> tuple[str | None, str]:
    """The kind of instrument and the market, by LEAN's own folders or names."""
    if folders := re.findall(_FOLDERS, path):
        return folders[-1][0], folders[-1][1]
    member, near = re.search(_MEMBER, path), re.search(_NEAR_FOLDER, path)
    if member and member[2]:  # an expiry
        return "future", ""
    if near:
        return near[1], "usa"
    if member and re.fullmatch(_PAIR, member[1]):
        return "crypto", ""
    if member and re.fullmatch(r"[a-z]{1,5}(\.[a-z])?", member[1]):
        return "equity", "usa"
    return None, "usa"


def _apparent_kind(cells: Cells, columns: dict[str, list[str]], price: str) -> str | None:
    """The kind that whole prices belong to, where the cells leave little doubt."""
    if "suspicious" in columns:  # stock exchanges go by one letter
        return "equity" if cells.match(cells.width - 2, "^[A-Za-z]$") else "future"
    sizes = columns.get("size", []) + columns.get("bid_size", [])
    if any(key in cells.numbers and not cells.whole(key) for key in sizes):
        return "crypto"
    prices = cells.numbers[price]
    in_half_cents = ((prices >= _SCALE) & (prices % 50 == 0)).sum() > prices.count() / 2
    return "equity" if in_half_cents else None
