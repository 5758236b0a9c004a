"""Read the chosen columns of a table as a series of prices."""

import datetime as dt
import re
import unicodedata

import polars as pl

from orderlab.data.numbers import (
    find_decimal_mark,
    points_are_doubtful,
    quick_type,
    rough_numbers,
    to_numbers,
)
from orderlab.data.options import ReadOptions, option
from orderlab.data.orders.lobster.events import hidden_have_sides, is_export
from orderlab.data.prices.columns import PRICES, SIZES, Choice
from orderlab.data.prices.layouts import Layout
from orderlab.data.prices.splits import without_splits
from orderlab.data.prices.taq import VOID_CORRECTIONS, best_quotes
from orderlab.data.source import listed
from orderlab.data.table import ROW, Table, Types
from orderlab.data.times import TimeReader, quick_time_type
from orderlab.data.zones import Zones, put_in_order
from orderlab.errors import InputError, unknown

_ORDER = ("time", "price", "bid", "ask", "bid_size", "ask_size", "size", "side", "high", "low")
_SIDES = {
    "side": dict.fromkeys(("buy", "b", "bid", "1", "+1", "1.0"), 1)
    | dict.fromkeys(("sell", "s", "ask", "a", "-1", "-1.0", "\N{MINUS SIGN}1"), -1),
    "buyer_is_maker": {"true": -1, "false": 1, "1": -1, "0": 1},
}
_MOST_EXCHANGES = 100
_VOID = {
    "correction": (VOID_CORRECTIONS, "of cancelled or corrected trades and their records"),
    "suspicious": ((1,), "flagged as suspicious"),
}
_DATABENTO_NO_PRICE = float(2**63)


def read_series(
    table: Table, layout: Layout, choice: Choice, options: ReadOptions, named_date: dt.date | None
) -> tuple[pl.DataFrame, Zones]:
    """The frame, oldest first, and its zones. What was done is added to the table's notes."""
    cells = table.without_trailer(table.read(_types(table, choice, options)), choice.times[0])
    cells = _wanted_rows(table, _of_one_symbol(table, cells, choice, options), layout, choice)
    if layout.name == "LOBSTER messages":
        cells = _lobster_trades(table, cells, choice, options.date or named_date)
    if cells.is_empty():
        raise InputError("it has no rows of prices; export it again, or give a file with trades")
    readings = TimeReader(table, cells, options, options.time_unit or layout.unit).read(
        choice.times, named_date
    )
    if layout.scale_doubt and options.scale is None:
        raise InputError(
            f"its prices are whole numbers of an unknown unit; set {option('scale')}, "
            f"which is {layout.scale_doubt}"
        )
    frame = _values(table, cells, layout, choice, options)
    if table.ends_mid_line():
        _refuse_cut_cell(table, cells, frame, readings.wall, choice)
    del cells  # the times as text are most of the memory
    frame, zones = put_in_order(frame, readings, options.timezone, layout.zone, table.notes)
    frame = _priced(table, frame, layout, choice, options.scale or layout.scale)
    if choice.kind == "bars" or {"adjusted", "split"} & set(frame.columns) or _is_daily(frame):
        frame = without_splits(frame, table.notes, as_written=options.price_column is not None)
    return frame.select(name for name in _ORDER if name in frame.columns), zones


def _is_daily(frame: pl.DataFrame) -> bool:
    return frame["time"].head(10).dt.date().is_unique().all()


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


def _of_one_symbol(
    table: Table, cells: pl.DataFrame, choice: Choice, options: ReadOptions
) -> pl.DataFrame:
    if "symbol" not in choice.roles:
        if options.symbol is not None:
            raise InputError(f"it has no column of symbols; leave out {option('symbol')}")
        return cells
    symbols = cells[choice.roles["symbol"]].cast(pl.String)
    if key := choice.roles.get("suffix"):
        suffixes = cells[key].cast(pl.String).fill_null("").str.strip_chars()
        symbols = (symbols.str.strip_chars() + "." + suffixes).str.strip_suffix(".")
    names = symbols.unique().drop_nulls().to_list()
    known = sorted(set(map(_symbol, names)) - {""})
    if options.symbol is None:
        if len(known) > 1:
            raise InputError(f"it mixes {listed(known)}; choose one with {option('symbol')}")
        return cells
    wanted = _symbol(options.symbol)
    if wanted not in known:  # BRK.A is also written BRK A, BRK-A and BRKA
        alike = [name for name in known if re.sub(r"\W", "", name) == re.sub(r"\W", "", wanted)]
        alike = alike or [name for name in known if key and name.startswith(f"{wanted}.")]
        if len(alike) != 1:
            raise InputError(
                f"{option('symbol')}: {unknown('symbol', wanted, alike or known[:50])}"
            )
        wanted = alike[0]
    chosen = symbols.is_in([name for name in names if _symbol(name) == wanted])
    table.note_left_out(cells.filter(~chosen.fill_null(False)), "of other instruments")
    return cells.filter(chosen)


def _wanted_rows(table: Table, cells: pl.DataFrame, layout: Layout, choice: Choice) -> pl.DataFrame:
    for role, (codes, reason) in _VOID.items():
        if role in choice.roles:
            void = rough_numbers(cells[choice.roles[role]].cast(pl.String))
            void = void.cast(pl.Int64, strict=False).is_in(codes).fill_null(False)
            if void.any():
                table.note_left_out(cells.filter(void), reason)
                cells = cells.filter(~void)
    if layout.trade_actions:
        trades = _codes(cells[choice.roles["action"]]).is_in(layout.trade_actions).fill_null(False)
        reason = f"of other types than trades ({', '.join(layout.trade_actions)})"
        table.note_left_out(cells.filter(~trades), reason)
        cells = cells.filter(trades)
    return cells


def _codes(cells: pl.Series) -> pl.Series:
    written = cells.cast(pl.String).str.strip_chars()
    return written.str.replace(r"[.,]0+$", "").str.to_uppercase()


def _lobster_trades(
    table: Table, cells: pl.DataFrame, choice: Choice, date: dt.date | None
) -> pl.DataFrame:
    """Count a cross once, and give no side to it or to a hidden trade whose side is not told."""
    types, times = _codes(cells[choice.roles["action"]]), cells[choice.times[0]]
    if side := choice.roles.get("side"):
        unsided = types == "6"
        if (
            not hidden_have_sides(date)
            and not ((types == "5") & (_codes(cells[side]) != "1")).any()
        ):
            unsided |= types == "5"
        cells = cells.with_columns(pl.when(~unsided).then(side))
    in_cross = (types != "6") & times.is_in(times.filter(types == "6").implode())
    if is_export(date) or not in_cross.any():
        return cells
    table.note_left_out(cells.filter(in_cross), "of executions that a cross's total includes")
    return cells.filter(~in_cross)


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
                makers = options.side_of == "maker" if options.side_of else layout.side_is_resting
                values["side"] = -side if makers and role == "side" else side
    if (key := choice.roles.get("exchange")) and cells[key].drop_nulls().n_unique() > 1:
        values["exchange"] = cells[key].cast(pl.String).str.strip_chars()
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
    for role in PRICES:
        if role in roles:
            empty = role in quoted and not layout.zero_is_a_quote
            marks = [0.0, _DATABENTO_NO_PRICE] if empty else [_DATABENTO_NO_PRICE]
            if (absent := frame[role].is_in(marks)).any():
                frame = frame.with_columns(pl.when(~absent).then(role).alias(role))
    if "exchange" in frame.columns and {"bid", "ask"} <= set(quoted):
        count = frame["exchange"].n_unique()
        if count > _MOST_EXCHANGES:
            raise InputError(f"it has quotes of {count:,} exchanges; keep the rows of one")
        notes.append(f"The quotes are the best across its {count} exchanges.")
        frame = best_quotes(frame)
        for side in ("bid", "ask"):
            if roles.get("price") == roles[side]:
                frame = frame.with_columns(price=side)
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
