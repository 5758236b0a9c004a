"""Vendors' layouts, recognised from the cells and headings of a table."""

from dataclasses import dataclass, field

import polars as pl

from orderlab.data.names import plain, role_and_rank
from orderlab.data.numbers import rough_numbers
from orderlab.data.options import TimeUnit
from orderlab.data.table import Table
from orderlab.data.times import EPOCH_SECONDS, is_numeric_time

NEW_YORK = "America/New_York"
LOBSTER_SCALE = 10_000
_BAR = ["open", "high", "low", "close"]
_DATE = r"(?i)^\W*(?:\d{1,4}[-/.年]\d\d?[-/.月]\d|(?:19|20)\d\d[01]\d[0-3]\d(?:\D|$|\d{4}$|\d{6}$)|.*[a-z]{3}.*\d\d.*\d\d)"
_CLOCK = r"^\d\d?:\d\d"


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
    quotes_are_updates: bool = False  # a blank side means unchanged, rather than empty
    side_is_resting: bool = False


def _in_order(*roles: str) -> dict[str, list[str]]:
    return {role: [str(at)] for at, role in enumerate(roles, 1) if role}


class Cells:
    """Questions about a table's sample."""

    def __init__(self, table: Table) -> None:
        filled = [at for at, cells in enumerate(table.sample, 1) if cells.count()]
        self.text = table.sample
        self.width = max(filled, default=0)
        self.numbers = {
            cells.name: numbers
            for cells in table.sample
            if (numbers := rough_numbers(cells)).count() > 0.5 * cells.count()
        }

    def match(self, key: int | str, pattern: str) -> bool:
        """Whether a column has cells, and nearly all of them fit the pattern."""
        if str(key) not in self.text.columns:
            return False
        cells = self.text[str(key)]
        return cells.str.contains(pattern).sum() > 0.9 * cells.count()

    def whole(self, *columns: int | str) -> bool:
        """Whether these columns hold whole numbers."""
        found = [self.numbers.get(str(key)) for key in columns]
        return all(cells is not None and (cells % 1 == 0).all() for cells in found)

    def bars(self, columns: list[str]) -> bool:
        """Whether the first four columns are an open, a high, a low and a close."""
        if len(columns) < 4 or not set(columns[:4]) <= set(self.numbers):
            return False
        first, high, low, last = (self.numbers[key] for key in columns[:4])
        inside = (low <= first) & (first <= high) & (low <= last) & (last <= high)
        return (inside & (high - low <= high.abs() / 2)).sum() > 0.95 * inside.count()

    def quotes(self, bid: str, ask: str) -> bool:
        """Whether one column is nearly always a little above another."""
        spread = self.numbers[ask] / self.numbers[bid] - 1
        return spread.is_between(0, 0.05).sum() > 0.9 * spread.count() and (spread > 0).any()

    def epochs(self) -> list[str]:
        """The columns whose numbers could be times since 1970, in any unit, from 1990 on."""
        return [
            key
            for key, numbers in self.numbers.items()
            for per_second in (1, 1e3, 1e6, 1e9)
            if (numbers / per_second).is_between(6.3e8, EPOCH_SECONDS[1]).sum()
            > 0.9 * numbers.count()
        ]

    def lobster_messages(self) -> bool:
        """Time, type, order id, size, price and direction; newer files add the participant."""
        return (
            self.width in (6, 7)
            and self.match(1, r"^\d{1,5}([.,]\d+)?$")
            and self.match(2, r"^[1-7]([.,]0+)?$")
            and self.match(6, r"^[-+\u2212]?1([.,]0+)?$")
            and self.whole(4, 5)
        )

    def lobster_book(self) -> bool:
        """Ask price, ask size, bid price and bid size for each level, and no times."""
        if not self.width or self.width % 4 or not self.whole(*range(1, self.width + 1)):
            return False
        ask, bid = self.numbers["1"], self.numbers["3"]
        fits = (ask >= bid) & (ask < 2 * bid) | (ask == 9_999_999_999) | (bid == -9_999_999_999)
        return fits.sum() > 0.9 * len(fits)


def recognise(table: Table, cells: Cells) -> Layout:
    """The layout of a table."""
    headed = _from_headings(table, cells)
    named = headed.columns
    if cells.lobster_messages() and named.get("price", ["5"]) == ["5"] and "close" not in named:
        columns = _in_order("time", "action", "", "size", "price", "side")
        return Layout(
            "LOBSTER messages",
            columns,
            LOBSTER_SCALE,
            NEW_YORK,
            "s",
            ("4", "5"),
            side_is_resting=True,
        )
    if table.headings:
        if not {"time", "date"} & set(named):
            named.update(_find_times(cells))
        return headed
    return _lean(cells) or _exchange_dump(cells) or _time_then_prices(cells)


def _from_headings(table: Table, cells: Cells) -> Layout:
    headings = dict(zip(table.sample.columns, table.headings or [], strict=False))
    ranked: dict[str, list[tuple[bool, int, str]]] = {}
    for key, heading in headings.items():
        if found := role_and_rank(heading):
            unused = not table.sample[key].count() or (
                key in cells.numbers and not cells.numbers[key].abs().sum()
            )
            rank = 0 if found[0] == "price" and len(heading) > 1 else found[1] + 1
            ranked.setdefault(found[0], []).append((unused, rank, key))
    columns = {
        role: [entry[2] for entry in entries if entry[:2] == min(entries)[:2]]
        for role, entries in ranked.items()
    }
    layout, names = Layout("a table with a header", columns), set(map(plain, headings.values()))
    if "price" in columns and min(ranked["price"])[0] and {"bid", "ask"} <= set(columns):
        del columns["price"]
    if {"tsevent", "instrumentid"} <= names:
        layout.name, layout.zone = "Databento", "UTC"
        key = next((columns[role][0] for role in ("bid", "price", "close") if role in columns), "")
        layout.scale = 1e9 if cells.match(key, r"^-?\d{7,}$") else 1
        if "bid" in columns and not cells.match(columns.get("action", [""])[0], "^T$"):
            for role in ("price", "size", "side"):
                columns.pop(role, None)
        elif "action" in columns:
            layout.trade_actions = ("T",)
    elif {"hour", "minute", "second", "date"} <= names or {"symroot", "timem"} & names:
        layout.name, layout.zone = "TAQ", NEW_YORK
    elif any(heading.startswith("<") for heading in headings.values()):
        layout.name, layout.quotes_are_updates = "MetaTrader", True
        if {"bid", "ask"} <= set(columns):
            columns.pop("price", None)
    for key in columns.get("time", []) + columns.get("date", []):
        if "utc" in plain(headings[key]) or "gmt" in plain(headings[key]):
            layout.zone = None if any(map(str.isdigit, headings[key])) else "UTC"
    return layout


def _find_times(cells: Cells) -> dict[str, list[str]]:
    dates = [
        key
        for key in cells.text.columns
        if cells.match(key, _DATE) and not is_numeric_time(cells.text[key])
    ]
    clocks = [key for key in cells.text.columns if cells.match(key, _CLOCK)]
    if dates and clocks:
        return {"date": dates, "time": clocks}
    found = dates or clocks or cells.epochs()
    return {"time": found} if found else {}


def _lean(cells: Cells) -> Layout | None:
    """QuantConnect's LEAN: milliseconds after midnight, or a date and minute for longer bars."""
    intraday = cells.match(1, r"^\d{1,8}$") and is_numeric_time(cells.text["1"])
    if not (intraday or cells.match(1, r"^\d{8} \d\d:\d\d$")):
        return None
    keys = cells.text.columns
    if cells.width in (10, 11) and cells.bars(keys[1:]) and cells.bars(keys[6:]):
        roles = ["", "", "", "bid", "bid_size", "", "", "", "ask", "ask_size"][: cells.width - 1]
    elif cells.width in (5, 6) and cells.bars(keys[1:]):
        roles = [*_BAR, "size"][: cells.width - 1]
    elif cells.width == 6 and cells.match(4, "^[A-Za-z]+$") and cells.match(6, "^[01]$"):
        roles = ["price", "size"]
    elif cells.width == 8 and cells.match(6, "^[A-Za-z]+$") and cells.match(8, "^[01]$"):
        roles = ["bid", "bid_size", "ask", "ask_size"]
    else:
        return None
    equity = (
        cells.whole(2, *([5] if "close" in roles else [])) and (cells.numbers["2"] >= 1000).any()
    )
    return Layout(
        "LEAN",
        _in_order("time", *roles),
        scale=10_000 if equity else 1,
        zone=NEW_YORK if equity else None,
        unit="ms" if intraday else None,
        quotes_are_updates=True,
    )


def _exchange_dump(cells: Cells) -> Layout | None:
    epochs, flag = cells.epochs(), "(?i)^(true|false)$"
    if "5" in epochs and cells.match(6, flag):
        return Layout(
            "Binance trades", _in_order("", "price", "size", "", "time", "buyer_is_maker")
        )
    if "6" in epochs and cells.match(7, flag):
        roles = ("", "price", "size", "", "", "time", "buyer_is_maker")
        return Layout("Binance aggregated trades", _in_order(*roles))
    if "1" in epochs and cells.width == 7 and cells.match(4, "(?i)^(buy|sell)$"):
        return Layout("freqtrade trades", _in_order("time", "", "", "side", "price", "size"))
    return None


def _time_then_prices(cells: Cells) -> Layout:
    """Tell bars, quotes and trades apart by how the numbers after the time relate."""
    columns = {role: found[:1] for role, found in _find_times(cells).items()} or {"time": ["1"]}
    last_time = max(int(found[0]) for found in columns.values())
    rest = [key for key in cells.numbers if int(key) > last_time]
    roles: list[str] = []
    if len(rest) >= 5 and all(cells.match(key, r"^[0-5]?\d$") for key in rest[:3]):
        roles, rest = ["hour", "minute", "second"], rest
        columns = {"date": columns["time"], **{r: [k] for r, k in zip(roles, rest, strict=False)}}
        roles, rest = [], rest[3:]
    if cells.bars(rest):
        name, roles = "bars", [*_BAR, "size"]
    elif len(rest) == 4 and cells.quotes(rest[1], rest[2]) and cells.quotes(rest[1], rest[0]):
        name, roles = "trades with quotes", ["price", "bid", "ask", "size"]
    elif len(rest) >= 2 and cells.quotes(rest[0], rest[1]):
        name, roles = "quotes", ["bid", "ask", "bid_size", "ask_size"]
    elif len(rest) >= 2 and cells.quotes(rest[1], rest[0]):
        name, roles = "quotes", ["ask", "bid", "ask_size", "bid_size"]
    elif len(rest) == 1 or (len(rest) == 2 and _steadier(*(cells.numbers[key] for key in rest))):
        name, roles = "trades", ["price", "size"]
    else:
        name = "a table"
    if name == "quotes" and len(rest) != 4:
        roles = roles[:2]
    columns |= {role: [key] for role, key in zip(roles, rest, strict=False)}
    for key in cells.text.columns:
        if cells.match(key, "(?i)^(buy|sell)$"):
            columns["side"] = [key]
        elif key == "1" and last_time > 1 and cells.match(key, "^[A-Za-z]"):
            columns["symbol"] = [key]
    layout = Layout(f"{name} without a header", columns)
    volume = cells.numbers[columns["size"][0]].sum() if "size" in columns else 0
    if cells.match(1, r"^\d{8} \d{6}( \d{7})?$") and volume:  # HistData's bars have none
        layout.name, layout.zone = f"NinjaTrader {name}", "UTC"
    elif "bid_size" in columns and cells.match(1, r"^\d{4}\.\d\d\.\d\d \d\d:\d\d:\d\d\.\d+$"):
        layout.name, layout.zone = "Dukascopy quotes", "UTC"
    elif name == "bars" and cells.match(1, r"^\d{4}\.\d\d\.\d\d"):
        layout.name = "MetaTrader bars"
    return layout


def _steadier(price: pl.Series, size: pl.Series) -> bool:
    """Whether the first moves as a price does, and the second jumps about as sizes do."""
    moves = [(cells.diff().abs() / cells.abs()).fill_nan(0).clip(0, 1) for cells in (price, size)]
    return moves[0].sum() < 0.05 * len(price) and moves[1].sum() > 5 * moves[0].sum()
