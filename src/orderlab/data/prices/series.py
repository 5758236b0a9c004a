"""Read the chosen columns of a table as a series of prices."""

import datetime as dt
import unicodedata

import polars as pl

from orderlab.data.numbers import find_decimal_mark, points_are_doubtful, quick_type, to_numbers
from orderlab.data.options import ReadOptions, option
from orderlab.data.prices.columns import PRICES, SIZES, Choice
from orderlab.data.prices.layouts import Layout
from orderlab.data.source import listed
from orderlab.data.table import ROW, Table, Types
from orderlab.data.times import TimeReader, quick_time_type
from orderlab.data.zones import put_in_order
from orderlab.errors import InputError, unknown

_ORDER = ("time", "price", "bid", "ask", "bid_size", "ask_size", "size", "side", "high", "low")
_SIDES = {
    "side": dict.fromkeys(("buy", "b", "bid", "1", "+1", "1.0"), 1)
    | dict.fromkeys(("sell", "s", "ask", "a", "-1", "-1.0", "\N{MINUS SIGN}1"), -1),
    "buyer_is_maker": {"true": -1, "false": 1, "1": -1, "0": 1},
}
_DATABENTO_NO_PRICE = float(2**63)


def read_series(
    table: Table, layout: Layout, choice: Choice, options: ReadOptions, named_date: dt.date | None
) -> tuple[pl.DataFrame, str | None]:
    """The frame, oldest first, and its time zone. What was done is added to the table's notes."""
    cells = _wanted_rows(table, table.read(_types(table, choice, options)), layout, choice, options)
    if cells.is_empty():
        raise InputError("it has no rows of prices; export it again, or give a file with trades")
    readings = TimeReader(table, cells, options, options.time_unit or layout.unit).read(
        choice.times, named_date
    )
    frame = _values(table, cells, layout, choice, options)
    if table.ends_mid_line():
        _refuse_cut_cell(table, cells, frame, readings.wall, choice)
    del cells  # the times as text are most of the memory
    frame, zone = put_in_order(frame, readings, options.timezone, layout.zone, table.notes)
    frame = _priced(table, frame, layout, choice, options.scale or layout.scale)
    return frame.select(name for name in _ORDER if name in frame.columns), zone


def _types(table: Table, choice: Choice, options: ReadOptions) -> Types:
    types: dict[str, type[pl.DataType]] = dict.fromkeys(choice.roles.values(), pl.String)
    numbers = {key for role, key in choice.roles.items() if role in PRICES + SIZES}
    quick = {key: quick_type(table, key) for key in numbers}
    # Beside a decimal comma, 1.234 is a thousand and more, so no column may skip the check.
    mark = options.decimal_mark or ("," if points_are_doubtful(table) else ".")
    if mark == "." and pl.String not in quick.values():
        types |= quick
    return types | {key: quick_time_type(table.sample[key]) for key in choice.times}


def _refuse_cut_cell(
    table: Table, cells: pl.DataFrame, values: pl.DataFrame, times: pl.Series, choice: Choice
) -> None:
    """A file cut within its last cell still parses, but the price or time loses leading places."""
    last = str(table.width)
    ends = [values[role].tail(2) for role in PRICES if choice.roles.get(role) == last]
    if choice.times == [last] and times.head(-1).is_sorted():
        ends.append(times.tail(2))
    for end in ends:
        if end.count() == 2 and 0 <= end[1] < end[0] / 5:
            complaint = "looks truncated; fetch the file again, or end the line if it is right"
            table.refuse(cells.tail(1), pl.Series([True]), last, complaint)


def _symbol(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().upper()


def _wanted_rows(
    table: Table, cells: pl.DataFrame, layout: Layout, choice: Choice, options: ReadOptions
) -> pl.DataFrame:
    if key := choice.roles.get("symbol"):
        symbols = cells[key].cast(pl.String)
        names = symbols.unique().drop_nulls().to_list()
        known = sorted(set(map(_symbol, names)) - {""})
        if options.symbol is not None:
            wanted = _symbol(options.symbol)
            if wanted not in known:
                raise InputError(f"{option('symbol')}: {unknown('symbol', wanted, known[:50])}")
            chosen = symbols.is_in([name for name in names if _symbol(name) == wanted])
            table.note_left_out(cells.filter(~chosen.fill_null(False)), "of other instruments")
            cells = cells.filter(chosen)
        elif len(known) > 1:
            raise InputError(f"it mixes {listed(known)}; choose one with {option('symbol')}")
    elif options.symbol is not None:
        raise InputError(f"it has no column of symbols; leave out {option('symbol')}")
    if layout.trade_actions:
        written = cells[choice.roles["action"]].cast(pl.String).str.strip_chars()
        actions = written.str.replace(r"[.,]0+$", "").str.to_uppercase()
        trades = actions.is_in(layout.trade_actions).fill_null(False)
        reason = f"of other types than trades ({', '.join(layout.trade_actions)})"
        table.note_left_out(cells.filter(~trades), reason)
        if layout.auction_action and (side := choice.roles.get("side")):
            cells = cells.with_columns(pl.when(actions != layout.auction_action).then(side))
        cells = cells.filter(trades)
    return cells


def _values(
    table: Table, cells: pl.DataFrame, layout: Layout, choice: Choice, options: ReadOptions
) -> pl.DataFrame:
    numeric = {role: choice.roles[role] for role in PRICES + SIZES if role in choice.roles}
    mark = options.decimal_mark or find_decimal_mark(table, cells, list(numeric.values()))
    if mark == ",":
        table.notes.append("The decimal mark is a comma.")
    elif table.separator == ";" and options.decimal_mark is None:
        table.notes.append(f"The decimal mark is a point; {option('decimal_mark')} overrides that.")
    values = {role: to_numbers(table, cells, key, mark) for role, key in numeric.items()}
    for role, signs in _SIDES.items():
        if role in choice.roles:
            written = cells[choice.roles[role]].cast(pl.String)
            words = written.unique(maintain_order=True).drop_nulls()[:50]
            meanings = {word: signs.get(word.strip().lower()) for word in words}
            found = set(meanings.values())
            if found >= {1, -1} or found in ({1}, {-1}):
                side = written.replace_strict(meanings, default=None, return_dtype=pl.Int8)
                values["side"] = -side if layout.side_is_resting else side
    return pl.DataFrame({ROW: cells[ROW], **values})


def _priced(
    table: Table, frame: pl.DataFrame, layout: Layout, choice: Choice, scale: float
) -> pl.DataFrame:
    """Scale the prices, take the mid if it is wanted, and leave out the rows without a price."""
    roles, notes = choice.roles, table.notes
    quoted = [
        role
        for role in PRICES
        if role in roles and roles[role] in (roles.get("bid"), roles.get("ask"))
    ]
    for role in quoted:
        quote = pl.when((pl.col(role) != 0) & (pl.col(role) != _DATABENTO_NO_PRICE)).then(role)
        frame = frame.with_columns(quote.alias(role))
    if layout.quotes_are_updates and any(frame[role].has_nulls() for role in quoted):
        notes.append("Where a row updates one side only, the other side keeps its last quote.")
        frame = frame.with_columns(
            pl.col(quoted).forward_fill(),
            *(
                pl.when(pl.col(side).is_not_null()).then(f"{side}_size").forward_fill()
                for side in ("bid", "ask")
                if side in roles and f"{side}_size" in roles
            ),
        )
    if "price" not in roles:
        frame = frame.with_columns(price=(pl.col("bid") + pl.col("ask")) / 2)
    if scale == 1:
        notes.append("Prices are as written, not scaled.")
    else:
        notes.append(f"Prices were divided by {scale:,.12g}; {option('scale')} overrides that.")
        # NumPy divides exactly, where Polars multiplies by the reciprocal.
        frame = frame.with_columns(
            pl.Series(name, frame[name].to_numpy() / scale, nan_to_null=True)
            for name in PRICES
            if name in frame.columns
        )
    if frame["price"].has_nulls():
        table.note_left_out(frame.filter(pl.col("price").is_null()).sort(ROW), "without a price")
        frame = frame.drop_nulls("price")
    if frame.is_empty():
        raise InputError(f"no row has a price; choose another column with {option('price_column')}")
    if odd := (frame["price"] <= 0).sum():
        notes.append(f"Kept {odd:,} price(s) of zero or less.")
    return frame
