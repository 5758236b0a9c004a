"""Vendors' layouts, recognised from the cells and headings of a table."""

from orderlab.data.cells import Cells
from orderlab.data.names import MONTH_NAME, YEAR_MONTH, plain, role_and_rank
from orderlab.data.options import option
from orderlab.data.prices.layout import BAR, NEW_YORK, Layout, in_order
from orderlab.data.prices.lean import lean_layout
from orderlab.data.prices.taq import adapt_to_taq
from orderlab.data.table import Table
from orderlab.data.times import is_numeric_time

__all__ = ["LOBSTER_SCALE", "NEW_YORK", "Layout", "in_order", "recognise"]

LOBSTER_SCALE = 10_000
# Other orders in which exchanges give a bar: Coinbase's, then Bitfinex's and KuCoin's.
_BAR_ORDERS = (BAR, ["low", "high", "open", "close"], ["open", "close", "high", "low"])
_DATE = (
    r"(?i)^\W*(?:\d{1,4}[-/.年년] ?\d\d?[-/.月월] ?\d|"
    r"(?:19|20)\d\d[01]\d[0-3]\d(?:\D|$|\d{4}$|\d{6}$)|"
    rf"(?:.*[^a-z])?{MONTH_NAME}\W*\d|{YEAR_MONTH}$)"
)
_CLOCK = r"^\d\d?[:h]\d\d"
_NUMERIC_ROLES = ("price", "bid", "ask", "size", "bid_size", "ask_size", *BAR)


def recognise(table: Table, cells: Cells, path: str = "") -> Layout:
    """The layout of a table. Its `path`, which goes on into any zip, may say what it holds."""
    headed = _from_headings(table, cells)
    named = headed.columns
    if cells.lobster_messages() and "close" not in named:
        skipped = [""] * (cells.skipped if cells.width > 6 else 0)
        columns = in_order(*skipped, "time", "action", "", "size", "price", "side")
        columns |= {role: named[role] for role in ("size", "price") if role in named}
        scale = LOBSTER_SCALE if cells.whole(*columns["price"]) else 1
        trades = ("4", "5", "6")
        layout = Layout("LOBSTER messages", columns, scale, NEW_YORK, "s", trades)
        layout.has_orders = layout.side_is_resting = True
        return layout
    if table.headings:
        found = _find_times(cells)
        if not {"time", "date"} & set(named):
            named.update(found)
        elif "date" in found and "hour" not in named:  # only one of the two headings is known
            if "time" not in named:
                named["time"] = found["time"]
            elif "date" not in named and named["time"] == found["time"]:
                named["date"] = found["date"]
        if len(named.get("time", [])) > 1:  # Binance's t is an id, and its T the time
            timelike = [key for key in named["time"] if key in found.get("time", [])]
            named["time"] = timelike or named["time"]
        return headed
    return lean_layout(cells, path) or _exchange_dump(cells) or _time_then_prices(cells)


def _from_headings(table: Table, cells: Cells) -> Layout:
    headings = dict(zip(table.sample.columns, table.headings or [], strict=False))
    ranked: dict[str, list[tuple[bool, int, str]]] = {}
    for key, heading in headings.items():
        if found := role_and_rank(heading):
            if len(heading) <= 2 and found[0] in _NUMERIC_ROLES and key not in cells.numbers:
                continue  # a letter or two can stand for anything
            unused = not table.sample[key].count() or (
                key in cells.numbers and not cells.numbers[key].abs().sum()
            )
            rank = 0 if found[0] == "price" and len(heading) > 1 else found[1] + 1
            ranked.setdefault(found[0], []).append((unused, rank, key))
    columns = {
        role: [entry[2] for entry in entries if entry[:2] == min(entries)[:2]]
        for role, entries in ranked.items()
    }
    layout = Layout("a table with a header", columns)
    keys = {plain(heading.removeprefix("hd.")): key for key, heading in headings.items()}
    names = set(keys)
    if "adjusted" in columns and "close" not in columns and "price" not in columns:
        columns["close"] = columns.pop("adjusted")
    if "price" in columns and min(ranked["price"])[0] and {"bid", "ask"} <= set(columns):
        del columns["price"]
    if {"tsevent", "instrumentid"} <= names:
        _adapt_to_databento(layout, cells, keys)
    elif adapt_to_taq(layout, keys):
        pass
    elif {"makerorderid", "takerorderid", "side"} <= names:
        layout.name, layout.side_is_resting = "Coinbase matches", True
    elif names - {"", "productid", "bid", "ask"} == {"time", "tradeid", "price", "size", "side"}:
        table.notes.append(
            "These are the keys of Coinbase's trades, whose side is the maker's; "
            f"if they are from there, set {option('side_of')} to maker."
        )
    elif any(heading.startswith("<") for heading in headings.values()):
        layout.name, layout.quotes_are_updates = "MetaTrader", True
        if {"bid", "ask"} <= set(columns):
            columns.pop("price", None)
    elif len(kinds := columns.get("side", [])) == 1 and "bid" not in columns:
        words = set(table.sample[kinds[0]].drop_nulls().str.to_uppercase())
        if "TRADE" in words and len(words) > 1:  # Bloomberg's ticks mix quotes in
            columns["action"], layout.trade_actions = columns.pop("side"), ("TRADE",)
    named = [key for key, heading in headings.items() if plain(heading) == "name"]
    if named and "close" in columns:  # long tables of many stocks' bars
        columns.setdefault("symbol", named[-1:])
    for key in columns.get("time", []) + columns.get("date", []):
        if "utc" in plain(headings[key]) or "gmt" in plain(headings[key]):
            layout.zone = None if any(map(str.isdigit, headings[key])) else "UTC"
    return layout


def _adapt_to_databento(layout: Layout, cells: Cells, keys: dict[str, str]) -> None:
    columns = layout.columns
    layout.name, layout.zone, layout.zero_is_a_quote = "Databento", "UTC", True
    prices = [key for role in ("bid", "ask", "price", "close") for key in columns.get(role, [])]
    prices = [key for key in prices if key in cells.numbers]
    if cells.whole(*prices) and not any(cells.match(key, r"[.,]\d{9}$") for key in prices):
        # Saved again, decimal prices can lose their point, and raw ones gain one.
        pointed = any(cells.text[key].str.contains("[.,]").any() for key in prices)
        large = any((cells.numbers[key].abs() >= 1e6).any() for key in prices)
        layout.scale = 1e9 if large or (not pointed and keys["tsevent"] in cells.numbers) else 1
    if "bid" in columns and "action" not in columns and "tsrecv" in keys:
        columns["time"] = [keys["tsrecv"]]  # a sampled quote's ts_event is the last trade's
    if "action" in columns:
        layout.has_orders = (cells.text[columns["action"][0]].str.to_uppercase() != "T").any()
    if "bid" in columns and not cells.match(columns.get("action", [""])[0], "^T$"):
        for role in ("price", "size", "side"):
            columns.pop(role, None)
    elif "action" in columns:
        layout.trade_actions = ("T",)


def _find_times(cells: Cells) -> dict[str, list[str]]:
    keys = cells.text.columns
    dates = [k for k in keys if cells.match(k, _DATE) and not is_numeric_time(cells.text[k])]
    clocks = [k for k in keys if cells.match(k, _CLOCK)]
    if dates and clocks:
        return {"date": dates, "time": clocks}
    found = dates or clocks or cells.epochs()
    return {"time": found} if found else {}


def _exchange_dump(cells: Cells) -> Layout | None:
    epochs, flag = cells.epochs(), "(?i)^(true|false)$"
    if "5" in epochs and cells.match(6, flag):
        return Layout("Binance trades", in_order("", "price", "size", "", "time", "buyer_is_maker"))
    if "6" in epochs and cells.match(7, flag):
        roles = ("", "price", "size", "", "", "time", "buyer_is_maker")
        return Layout("Binance aggregated trades", in_order(*roles))
    if "1" in epochs and cells.width == 7 and cells.match(4, "(?i)^(buy|sell)$"):
        return Layout("freqtrade trades", in_order("time", "", "", "side", "price", "size"))
    if "3" in epochs and cells.match(4, "^[bs]$") and cells.match(5, "^[lm]$"):
        return Layout("Kraken trades", in_order("price", "size", "time", "side"))
    return None


def _time_then_prices(cells: Cells) -> Layout:
    """Tell bars, quotes and trades apart by how the numbers after the time relate."""
    columns = {role: found[:1] for role, found in _find_times(cells).items()} or {"time": ["1"]}
    last_time = max(int(found[0]) for found in columns.values())
    rest = [key for key in cells.numbers if int(key) > last_time]
    if "date" not in columns and not is_numeric_time(cells.text[str(last_time)]):
        if len(rest) >= 5 and all(cells.match(key, r"^[0-5]?\d$") for key in rest[:3]):
            clock = zip(("hour", "minute", "second"), rest, strict=False)
            columns, rest = {"date": columns["time"], **{r: [key] for r, key in clock}}, rest[3:]
        elif cells.whole(*rest[:1]) and cells.bars(rest[1:]) and not cells.alike(*rest[:2]):
            columns, rest = {"date": columns["time"], "time": rest[:1]}, rest[1:]
    times = {found[0] for found in columns.values()}
    before = [key for key in cells.numbers if int(key) < last_time and key not in times]
    name, roles = _roles_of(cells, rest) if all(map(cells.counts_up, before)) else ("a table", [])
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


def _roles_of(cells: Cells, keys: list[str]) -> tuple[str, list[str]]:
    """What kind of data these columns of numbers are, and what each holds, if that is clear."""
    if not keys:
        return "a table", []
    prices = [key for key in keys[:8] if cells.alike(key, keys[0])]
    for order in _BAR_ORDERS:
        if len(keys) >= 4 and cells.bars([keys[order.index(role)] for role in BAR]):
            averaged = len(keys) > 5 and keys[4] in prices  # an average or adjusted price
            return "bars", [*order, *["average"] * averaged, "size"]
    if len(keys) == 4 and prices == keys[:3] and cells.quotes(keys[1], keys[2]):
        bid, ask = cells.numbers[keys[1]], cells.numbers[keys[2]]
        if cells.numbers[keys[0]].is_between(bid, ask).sum() > len(bid) / 2:
            return "trades with quotes", ["price", "bid", "ask", "size"]
    if len(keys) > 1 and prices == keys[:2]:
        for first, second in (("bid", "ask"), ("ask", "bid")):
            if cells.quotes(*(prices if first == "bid" else prices[::-1])):
                sizes = [f"{first}_size", f"{second}_size"] if len(keys) == 4 else []
                return "quotes", [first, second, *sizes]
    if (
        len(keys) == 4
        and prices == keys[::2]
        and cells.quotes(*prices)
        and cells.price_and_size(*keys[:2])
    ):
        return "quotes", ["bid", "bid_size", "ask", "ask_size"]
    if len(keys) == 1 or (len(keys) == 2 and cells.price_and_size(*keys)):
        return "trades", ["price", "size"]
    return "a table", []
