"""Any table of orders or levels whose columns the user names."""

from collections.abc import Iterator

import polars as pl

from orderlab.data.names import plain
from orderlab.data.options import option
from orderlab.data.orders import codes
from orderlab.data.orders.events import (
    Reading,
    changes,
    divided,
    ending,
    events,
    flag,
    in_order,
    unbroken,
)
from orderlab.data.orders.tables import UNITS, Columns
from orderlab.data.source import listed
from orderlab.data.table import keys
from orderlab.errors import InputError, unknown

ROLES = ("time", "side", "price", "size", "order_id", "action", "symbol", "received")
_WORDS = {
    "add": "add added new created create open insert submit a",
    "modify": "modify modified change changed update updated amend replace m",
    "cancel": "cancel cancelled canceled reduce c",
    "delete": "delete deleted remove removed done d",
    "fill": "fill filled execute executed execution f e",
    "trade": "trade match t",
    "clear": "clear reset r",
    "skip": "skip",
}
_ACTIONS = list(_WORDS)
# Words that add an order, and that remove one. A lone letter could mean anything.
ORDER_WORDS = [
    {word for action in actions for word in _WORDS[action].split() if len(word) > 1}
    for actions in (["add"], ["cancel", "delete"])
]
_SIDES = dict.fromkeys(("buy", "bid", "b", "bids", "1", "+1", "1.0"), 1)
_SIDES |= dict.fromkeys(("sell", "ask", "s", "a", "asks", "offer", "-1", "-1.0"), -1)
_NO_SIDE = dict.fromkeys(("", "n", "none", "unknown"), 0)


def _is(*actions: str) -> pl.Expr:
    return pl.col("action").is_in([_ACTIONS.index(action) for action in actions])


def read(columns: Columns, reading: Reading) -> Iterator[pl.DataFrame]:
    options = reading.options
    _name_columns(columns, dict(options.columns or ()))
    if options.sizes is None:
        raise InputError(
            f"say what its sizes are with {option('sizes')}: 'total' if a row gives what is left "
            "of its order or level, 'change' if it gives what is added or taken"
        )
    if options.time_unit not in (None, *UNITS):
        raise InputError(f"{option('time_unit')}: {unknown('unit', options.time_unit, UNITS)}")
    reading.vendor, reading.by_level = "named columns", not columns.has("order_id")
    reading.stale, reading.zone = "levels" * reading.by_level, options.timezone or "UTC"
    reading.modify_adds = True  # its row says all that there is to know of the order
    if options.timezone is None:
        reading.notes.append(f"Times without a zone are taken as UTC; set {option('timezone')}.")
    for frame in unbroken(_rows(columns, reading), changes("time")):
        yield ending(_events(frame, reading), "time")


def _name_columns(columns: Columns, named: dict[str, str]) -> None:
    headings, found = columns.table.headings or [], {}
    for role, heading in named.items():
        if role not in ROLES:
            raise InputError(f"{option('columns')}: {unknown('role', role, ROLES)}")
        if columns.has(heading):
            found[plain(role)] = columns.key(heading)
        elif heading in keys(columns.table.sample.width):
            found[plain(role)] = heading
        else:
            raise InputError(f"{option('columns')}: {unknown('column', heading, headings)}")
    columns.keys |= found
    if missing := [role for role in ROLES[:4] if not columns.has(role)]:
        layout = f"the columns {listed(headings)}" if headings else "no header"
        raise InputError(
            f"its layout is not known: it has {layout}. Name its {', '.join(missing)}, and any "
            f"order_id and action, with {option('columns')}, as in {missing[0]}=HEADING"
        )
    if columns.has("order_id") and not columns.has("action"):
        raise InputError(f"name the column that says what befell an order in {option('columns')}")


def _rows(columns: Columns, reading: Reading) -> Iterator[pl.DataFrame]:
    options = reading.options
    words = {word: at for at, each in enumerate(_WORDS.values()) for word in each.split()}
    for word, action in options.actions or ():
        if action not in _WORDS:
            raise InputError(f"{option('actions')}: {unknown('action', action, _WORDS)}")
        words[word.lower()] = _ACTIONS.index(action)
    texts = ["side", "action", "symbol", "order_id"]
    for _ in columns.batches(texts, ["time", "received"], ["price", "size"]):
        frame = pl.DataFrame(
            {
                "row": columns.rows,
                "symbol": columns.text("symbol"),
                "type": columns.text("action"),
                **{
                    name: columns.time(name, options.time_unit, reading.zone)
                    for name in filter(columns.has, ("time", "received"))
                },
            }
        ).with_columns(alias="symbol", venue=pl.lit(""), action=_ACTIONS.index("modify"))
        if columns.has("action"):
            remedy = f"say what it means with {option('actions')}, as in WORD=add"
            frame = frame.with_columns(action=columns.coded("action", words, remedy))
        placed = (
            ~_is("clear", "skip") if reading.by_level else _is("add", "modify", "fill", "trade")
        )
        needs = frame.select(placed=placed, sided=placed & ~_is("trade"), fill=_is("fill"))
        side = columns.coded("side", _SIDES | _NO_SIDE)
        columns.refuse((side == 0) & needs["sided"], "side", "is neither buy nor sell; correct it")
        signed = reading.by_level and options.sizes == "change"
        size = (columns.number if signed else columns.size)("size", needs["placed"])
        price = columns.number("price", needs["placed"])
        if columns.has("action"):
            _refuse_doubts(columns, frame, reading)
        frame = frame.with_columns(side=side, price=price, size=size, order_id=_ids(columns))
        frame = reading.of_one_book(
            frame.with_columns(divided(pl.col("price"), options.scale or 1))
        )
        meanings = {
            word: _ACTIONS[at] for word, at in frame.select("type", "action").unique().rows()
        }
        reading.tally(frame["type"], frame["size"], meanings)
        yield frame


def _refuse_doubts(columns: Columns, frame: pl.DataFrame, reading: Reading) -> None:
    rows = frame.select(traded=_is("trade", "fill"), modified=_is("modify"))
    if reading.options.side_of is None:
        remedy = f"say whose side it gives with {option('side_of')}: taker or maker"
        columns.refuse(rows["traded"], "action", f"is a trade; {remedy}")
    if reading.options.sizes == "change" and not reading.by_level:
        remedy = f"if it takes size away, map it to cancel with {option('actions')}"
        columns.refuse(rows["modified"], "action", f"needs sizes that are totals; {remedy}")


def _ids(columns: Columns) -> pl.Series:
    """Whole numbers as they are, and any other text by its hash."""
    text = columns.text("order_id").str.replace(r"\.0$", "").replace("", None)
    hashed = text.hash().reinterpret(signed=True).set(text.is_null(), None)
    return text.cast(pl.Int64, strict=False).fill_null(hashed)


def _events(frame: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    totals, side, size = reading.options.sizes == "total", pl.col("side"), pl.col("size")
    aggressor = side if reading.options.side_of == "taker" else -side
    hidden = flag(codes.HIDDEN, _is("trade") & (not reading.by_level))
    trades = frame.filter(_is("trade", "fill"))
    parts = [events(trades, kind=codes.TRADE, side=aggressor, order_id=None, flags=hidden)]
    parts.append(events(frame.filter(_is("clear")), kind=codes.CLEAR, price=None, size=0))
    orders = frame.filter(_is("add", "modify", "cancel", "delete"))
    if reading.by_level:
        gone = _is("delete") if totals else _is("delete", "cancel") | (size < 0)
        if totals:
            return in_order(*parts, events(orders, kind=codes.LEVEL, size=size * ~gone))
        kind = pl.when(gone).then(codes.REDUCE).otherwise(codes.ADD)
        return in_order(*parts, events(orders, kind=kind, size=size.abs()))
    fills = trades.filter(_is("fill")).with_columns(side=-aggressor)
    parts.append(events(fills, kind=codes.FILL))
    parts.append(events(fills, kind=codes.REDUCE, flags=codes.EXECUTED))
    kind = pl.when(_is("add")).then(codes.ADD).when(_is("modify")).then(codes.MODIFY)
    kind = kind.when(_is("delete") | totals | size.is_null()).then(codes.DELETE)
    return in_order(*parts, events(orders, kind=kind.otherwise(codes.REDUCE)))
