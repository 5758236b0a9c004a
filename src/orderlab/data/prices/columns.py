"""Choose the columns to read, from the layout and the user's overrides."""

from dataclasses import dataclass
from typing import Literal

from orderlab.data.cells import Cells
from orderlab.data.names import plain
from orderlab.data.options import ReadOptions, option
from orderlab.data.prices.layouts import Layout
from orderlab.data.source import listed
from orderlab.data.table import Table
from orderlab.errors import InputError, unknown

Kind = Literal["trades", "quotes", "bars"]
PRICES = ("price", "bid", "ask", "high", "low", "adjusted")
SIZES = ("bid_size", "ask_size", "size", "split")
_CARRIED: tuple[str, ...] = (
    *PRICES[1:],
    *SIZES,
    "side",
    "buyer_is_maker",
    "symbol",
    "suffix",
    "exchange",
)
_CARRIED += ("correction", "suspicious")


@dataclass
class Choice:
    """The time columns, and a column for each role. With no `price`, the price is the mid."""

    times: list[str]
    roles: dict[str, str]
    kind: Kind


def choose_columns(table: Table, cells: Cells, layout: Layout, options: ReadOptions) -> Choice:
    """Settle the columns, or stop and name the choice."""
    found = layout.columns
    roles = {role: found[role][0] for role in _CARRIED if len(found.get(role, [])) == 1}
    if layout.trade_actions:
        roles["action"] = found["action"][0]
    times = _times(table, layout, options)
    quoted = "bid" in roles and "ask" in roles
    barred = "close" in found or ("high" in found and "low" in found)
    kind: Kind = "bars" if barred else "quotes" if quoted and "price" not in found else "trades"
    wanted = options.price_column
    if wanted is not None and plain(wanted) == "mid" and quoted:
        kind = "quotes"
    elif wanted is not None:
        roles["price"] = _find(table, layout, wanted, "price_column")
        if roles["price"] in (roles.get("bid"), roles.get("ask")):
            kind = "quotes"
    elif kind != "quotes":
        taken = {key for role in (*SIZES, "side", "symbol") for key in found.get(role, [])}
        taken |= {*times, "1"} if table.is_numbered else set(times)
        spare = [key for key in cells.numbers if key not in taken]
        candidates = found.get("close") or found.get("price") or spare
        roles["price"] = _only(table, candidates, "prices", "price_column")
    priced = [roles["price"]] if "price" in roles else [roles["bid"], roles["ask"]]
    if shared := [key for key in priced if key in times]:
        raise InputError(
            f"{table.label(shared[0])} cannot be both the time and the price; "
            f"set {option('time_column')} and {option('price_column')}"
        )
    for role in (*PRICES[1:], *SIZES):
        needed = kind == "quotes" and role in ("bid", "ask")
        key = roles.get(role)
        if key is not None and not needed and (key not in cells.numbers or key in times):
            del roles[role]
    if kind != "quotes":
        roles.pop("exchange", None)
    if roles.get("price") == roles.get("adjusted") or kind == "quotes":
        roles.pop("adjusted", None)
        roles.pop("split", None)
    for side in ("bid", "ask"):
        if side not in roles:  # then it is the volume traded on that side, and not a quote's size
            roles.pop(f"{side}_size", None)
    return Choice(times, roles, kind)


def _times(table: Table, layout: Layout, options: ReadOptions) -> list[str]:
    found = layout.columns
    if wanted := options.time_column:
        names = [wanted] if wanted in (table.headings or []) else wanted.split(",")
        times = [_find(table, layout, name, "time_column") for name in names[:4]]
        alone = len(times) == 1 and times != found.get("date")
        return found.get("date", [])[:1] + times if alone else times
    if "time" in found:
        roles = ["date", "time"]
    elif {"date", "minute"} <= set(found):
        roles = ["date", "hour", "minute", "second"]
    else:
        roles = ["date", "hour"]
    times = [_only(table, found[role], "times", "time_column") for role in roles if role in found]
    return times or [_only(table, [], "times", "time_column")]


def _only(table: Table, candidates: list[str], what: str, name: str) -> str:
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        labels = ", ".join(map(table.label, candidates[:12]))
        raise InputError(
            f"the {what} could be in any of {labels}; "
            f"choose with {option(name)}{_encoding_hint(table)}"
        )
    among = listed(table.headings) if table.headings else f"its {table.sample.width} columns"
    raise InputError(
        f"found no column of {what} among {among}; if this is a price file, set {option(name)}"
        + _encoding_hint(table)
    )


def _encoding_hint(table: Table) -> str:
    guessed = table.separator and not "".join(table.headings or []).isascii()
    return f", or set {option('encoding')} if the headings look garbled" if guessed else ""


def _find(table: Table, layout: Layout, wanted: str, name: str) -> str:
    """A column by heading, then by role, then by number."""
    headings = dict(zip(table.sample.columns, table.headings or [], strict=False))
    matches = (
        [key for key, heading in headings.items() if heading == wanted]
        or [key for key, heading in headings.items() if plain(heading) == plain(wanted)]
        or layout.columns.get(wanted.strip().lower())
        or [key for key in table.sample.columns if key == wanted.strip()]
    )
    if not matches:
        known = [*filter(str.isprintable, headings.values())] or [
            *layout.columns,
            *table.sample.columns,
        ]
        raise InputError(
            f"{option(name)}: {unknown('column', wanted, known)}{_encoding_hint(table)}"
        )
    if len(matches) > 1:
        numbers = " and ".join(matches)
        raise InputError(f"columns {numbers} are all {wanted!r}; give {option(name)} a number")
    return matches[0]
