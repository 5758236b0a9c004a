"""Databento's market by order (MBO) and market by price (MBP), from DBN or CSV."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
import polars as pl

from orderlab.data.databento import NO_PRICE, dbn_records
from orderlab.data.numbers import rough_numbers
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
from orderlab.data.orders.tables import ROWS_AT_ONCE, Columns
from orderlab.data.source import Source
from orderlab.errors import InputError
from orderlab.units import DAY

_ACTIONS = {
    "A": "add",
    "C": "cancel",
    "M": "modify",
    "R": "clear",
    "T": "trade",
    "F": "fill",
    "N": "none",
}
_KINDS = {"A": codes.ADD, "C": codes.REDUCE, "M": codes.MODIFY, "R": codes.CLEAR}
_KINDS |= {"T": codes.TRADE, "F": codes.FILL}
_SIDES = {"b": 1, "a": -1, "n": 0}
_LAST, _TOP_OF_BOOK, _SNAPSHOT, _GAP = 128, 64, 32, 4
_PRICE_UNIT = 1e9
_FEWEST_TO_TURN = 3
_BOOK_RECORDS = ("MBOMsg", "MBP10Msg", "MBP1Msg")
_ACTION, _SIDE = pl.col("action"), pl.col("side")


def _marked(bit: int) -> pl.Expr:
    return pl.col("marks") & bit != 0


def is_databento(columns: Columns) -> bool:
    by_order_or_price = columns.has("order_id") or columns.has("bid_px_00")
    return by_order_or_price and columns.has("ts_event", "action", "side", "price", "size")


def read_dbn(source: Source, reading: Reading) -> Iterator[pl.DataFrame]:
    reading.row_word = "record"
    return _events(_decoded(source), reading)


def read_csv(columns: Columns, reading: Reading) -> Iterator[pl.DataFrame]:
    return _events(_parsed(columns), reading)


def _decoded(source: Source) -> Iterator[pl.DataFrame]:
    names: list[tuple[int, int, int, str]] = []  # an id, from and to which day, and its symbol
    held: list[bytes] = []
    first, done = None, 0
    for records in chain(dbn_records(source), [None]):
        if records and first is not None and set(map(type, records)) == {type(first)}:
            held += map(bytes, records)
        else:
            for record in records or ():
                if type(record).__name__ in _BOOK_RECORDS:
                    first = first or record
                    if type(record) is not type(first):
                        raise InputError("it mixes schemas; request mbo or mbp-10 alone")
                    held.append(bytes(record))
                names += _symbols(record)
        if held and (records is None or len(held) >= ROWS_AT_ONCE // (1 + len(held[0]) // 100)):
            if len(set(map(len, held))) > 1:
                raise EOFError("its records differ in length")
            layout = np.dtype(first._dtypes)  # type: ignore[union-attr]
            # A live feed's records may end with one more time, which the strides pass over.
            cells = np.ndarray(len(held), layout, b"".join(held), strides=len(held[0]))
            yield _named(_frame_of(cells, done), names)
            held, done = [], done + len(held)
    if first is None:
        raise InputError("it holds no orders or levels; request the schema mbo or mbp-10")


def _symbols(record: object) -> list[tuple[int, int, int, str]]:
    if type(record).__name__.startswith("SymbolMappingMsg"):
        return [(record.instrument_id, 0, 10**6, record.stype_out_symbol)]  # type: ignore[attr-defined]
    found = []
    for name, spans in getattr(record, "mappings", {}).items():
        for span in spans:
            days = (span[end].toordinal() - 719_163 for end in ("start_date", "end_date"))
            if span["symbol"].isdecimal():
                found.append((int(span["symbol"]), next(days), next(days), name))
    return found


def _frame_of(cells: np.ndarray, done: int) -> pl.DataFrame:
    columns = {"row": pl.int_range(done + 1, done + 1 + len(cells), eager=True)}
    for name in cells.dtype.names or ():
        if name in ("action", "side"):
            letters = pl.Series(cells[name].view(np.uint8))
            known = _ACTIONS if name == "action" else "BAN"
            meanings = {ord(at): at if name == "action" else _SIDES[at.lower()] for at in known}
            columns[name] = letters.replace_strict(meanings, default=None)
            if columns[name].has_nulls():
                at = done + 1 + columns[name].is_null().arg_true()[0]
                raise EOFError(f"record {at} has an unknown {name}")
        elif name == "price" or "_px_" in name:
            prices = np.where(cells[name] == NO_PRICE, np.nan, cells[name] / _PRICE_UNIT)
            columns[name] = pl.Series(prices, nan_to_null=True)
        else:
            columns[name] = pl.Series(cells[name].astype(np.int64))
    frame = pl.DataFrame(columns)
    return frame.rename({"ts_event": "time", "ts_recv": "received", "flags": "marks"})


def _named(frame: pl.DataFrame, names: list[tuple[int, int, int, str]]) -> pl.DataFrame:
    """An instrument's id holds for a day, and the metadata gives its symbol."""
    frame = frame.with_columns(day=pl.col("received") // DAY)
    seen = frame.select("instrument_id", "day").unique()
    schema = {"instrument_id": pl.Int64, "from": pl.Int64, "to": pl.Int64, "symbol": pl.String}
    spans = seen.join(pl.DataFrame(names, schema, orient="row"), on="instrument_id")
    # A session can run past the last day that was asked for.
    spans = spans.filter(pl.col("day").is_between("from", "to")).sort("from")
    spans = spans.unique(["instrument_id", "day"], keep="last")
    alias = pl.col("instrument_id").cast(pl.String)
    return frame.join(spans, ["instrument_id", "day"], "left", maintain_order="left").with_columns(
        pl.col("symbol").fill_null(alias), alias=alias, venue=pl.col("publisher_id").cast(pl.String)
    )


def _parsed(columns: Columns) -> Iterator[pl.DataFrame]:
    levels = [
        f"{side}_{what}_{at:02}"
        for at in range(10)
        for side in ("bid", "ask")
        for what in ("px", "sz", "ct")
    ]
    prices = [name for name in ("price", *levels) if name == "price" or "_px_" in name]
    prices = list(filter(columns.has, prices))
    counts = [name for name in (*levels, "order_id", "flags") if name not in prices]
    counts = list(filter(columns.has, counts))
    texts = ["action", "side", "symbol", "publisher_id", "instrument_id"]
    # Raw files have whole numbers for both times and prices, unless one alone was made pretty.
    sample = columns.table.sample
    cells = sample[columns.key("price")].drop_nulls()
    raw_times = sample[columns.key("ts_event")].str.contains(r"^\d+$").all()
    large = rough_numbers(cells).abs() >= 1e8
    raw = not (cells.str.contains("[.,]") & ~large).any() and (raw_times or large.any())
    for _ in columns.batches(texts, ["ts_event", "ts_recv", *counts], [*prices, "size"]):
        action = columns.text("action").str.to_uppercase()
        columns.refuse(~action.is_in([*_ACTIONS]), "action", "is no Databento action; correct it")
        needs_price = action.is_in(["T", "F", "M"])
        frame = pl.DataFrame(
            {
                "row": columns.rows,
                "time": columns.time("ts_event", "ns"),
                "received": columns.time("ts_recv" if columns.has("ts_recv") else "ts_event", "ns"),
                "action": action,
                "side": columns.coded("side", _SIDES),
                "size": columns.size("size"),
                "symbol": columns.text("symbol" if columns.has("symbol") else "instrument_id"),
                "venue": columns.text("publisher_id"),
                "alias": columns.text("instrument_id"),
                **{name: columns.number(name, needs_price & (name == "price")) for name in prices},
                **{name: columns.whole(name) for name in counts},
            }
        )
        if raw:
            priced = pl.when(pl.col(prices) < NO_PRICE / 2).then(pl.col(prices))
            frame = frame.with_columns(divided(priced, _PRICE_UNIT).name.keep())
        yield frame.with_columns(marks=pl.col("flags") if "flags" in counts else 0)


def _events(frames: Iterable[pl.DataFrame], reading: Reading) -> Iterator[pl.DataFrame]:
    levels, in_snapshot = _Levels(reading), False
    ends = _marked(_LAST) & changes("received")
    for batch in unbroken(map(reading.of_one_book, frames), ends):
        reading.tally(batch["action"], batch["size"], _ACTIONS)
        snapshot = _marked(_SNAPSHOT)
        frame = batch.with_columns(
            time=pl.when(snapshot).then("received").otherwise("time"),
            flags=flag(codes.SNAPSHOT, snapshot) | flag(codes.GAP, _marked(_GAP)),
            opens=snapshot & (~snapshot.shift(fill_value=in_snapshot) | (_ACTION == "R")),
        )
        in_snapshot = frame.select(snapshot.last()).item()
        if "bid_px_00" in frame.columns:
            reading.vendor, reading.by_level = "Databento MBP", True
            yield levels.events(frame)
        else:
            reading.vendor, reading.modify_adds = "Databento MBO", True
            reading.by_level |= frame.select(_marked(_TOP_OF_BOOK).any()).item()
            yield _order_events(frame)


def _order_events(frame: pl.DataFrame) -> pl.DataFrame:
    following, snapshot = _ACTION.shift(-1), _marked(_SNAPSHOT)
    # Some feeds flag a trade, its fill and its cancel each as last, though they are one event.
    goes_on = ((_ACTION == "T") & (following == "F")) | ((_ACTION == "F") & (following != "A"))
    last = pl.when(_marked(_LAST).any()).then(_marked(_LAST)).otherwise(changes("received"))
    last = (last & ~(goes_on & ~changes("received"))) | (snapshot & ~snapshot.shift(-1))
    frame = frame.with_columns(event=last.fill_null(True).cum_sum().shift(fill_value=0))
    frame = frame.filter(_ACTION != "N").with_columns(
        kind=_ACTION.replace_strict(_KINDS, return_dtype=pl.Int8),
        order_id=pl.when(pl.col("order_id") != 0).then("order_id"),
    )
    is_trade, is_fill = _ACTION == "T", _ACTION == "F"
    trader = pl.when(is_trade).then(pl.col("order_id").fill_null(0)).forward_fill()
    unsided = pl.when(is_trade).then(_SIDE == 0).forward_fill() & (is_trade | is_fill)
    both = (is_fill & (_SIDE >= 0)).any() & (is_fill & (_SIDE <= 0)).any()  # CME gives no side
    removes, order = _ACTION.is_in(["C", "M"]), ("event", "order_id")
    trading = frame.with_row_index("at").filter(pl.col("event").is_in(_trading(frame)))
    found = trading.select(
        "at",
        flags=pl.col("flags")
        | flag(codes.AGGRESSOR, is_fill & (pl.col("order_id") == trader))
        | flag(codes.AUCTION, unsided & both.over("event"))
        | flag(codes.EXECUTED, removes & (is_fill.cum_sum().over(order) > 0))
        | flag(codes.HIDDEN, is_fill & ~removes.any().over(order))
        | flag(
            codes.HIDDEN, is_trade & ~is_fill.any().over("event", "price") & ~_marked(_TOP_OF_BOOK)
        ),
    )
    frame = frame.with_columns(frame["flags"].clone().scatter(found["at"], found["flags"]))
    replaces = _marked(_TOP_OF_BOOK) & (_ACTION == "A")
    clears = frame.filter((pl.col("opens") & (_ACTION != "R")) | replaces)
    side = pl.when(pl.col("opens")).then(0).otherwise("side")
    clear = events(clears, "event", kind=codes.CLEAR, side=side, price=None, size=0, order_id=None)
    side = pl.when(_ACTION == "R").then(0).otherwise("side")
    rest = events(frame.filter(~replaces | pl.col("price").is_not_null()), "event", side=side)
    return ending(in_order(clear, rest), "event").drop("event")


def _trading(frame: pl.DataFrame) -> pl.Series:
    return frame.filter(_ACTION.is_in(["T", "F"]))["event"].implode()


class _Levels:
    """Turns rows of the best levels into their changes."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.before: dict[str, np.ndarray] = {}
        self.at_own_side = 0  # trades at the best price of their own side, less those at the other

    def _aggressor(self, frame: pl.DataFrame) -> pl.Expr:
        """Some files give a trade the side of the book that it took from, which its price shows."""
        if self.reading.options.side_of:
            return -_SIDE if self.reading.options.side_of == "maker" else _SIDE
        bid, ask = (pl.col(f"{side}_px_00").shift() for side in ("bid", "ask"))
        at = (pl.col("price") == bid).cast(pl.Int64) - (pl.col("price") == ask).cast(pl.Int64)
        self.at_own_side += frame.select((at * _SIDE).filter(_ACTION == "T").sum()).item()
        if self.at_own_side < _FEWEST_TO_TURN:
            return _SIDE
        self.reading.assumed.append(
            "Its buys are at the bid and its sales at the ask, so a trade's side is taken as the "
            f"maker's; {option('side_of')} overrides that."
        )
        return -_SIDE

    def events(self, frame: pl.DataFrame) -> pl.DataFrame:
        side = self._aggressor(frame)
        trades = events(frame.filter(_ACTION == "T"), kind=codes.TRADE, side=side, order_id=None)
        sides = [self._changes(frame, "bid", 1), self._changes(frame, "ask", -1)]
        found = in_order(trades, *(gone for gone, _ in sides), *(new for _, new in sides))
        return ending(found, "received")

    def _with_previous(self, frame: pl.DataFrame, name: str) -> tuple[np.ndarray, np.ndarray]:
        now = frame.select(pl.col(f"^{name}_\\d\\d$").cast(pl.Float64)).to_numpy(order="c")
        first = self.before.get(name, np.full((1, now.shape[1]), np.nan))
        self.before[name] = now[-1:]
        return now, np.concatenate([first, now[:-1]])

    def _changes(self, frame: pl.DataFrame, name: str, side: int) -> tuple[pl.DataFrame, ...]:
        price, old_price = self._with_previous(frame, f"{name}_px")
        size, old_size = self._with_previous(frame, f"{name}_sz")
        same = price[:, :, None] == old_price[:, None, :]
        kept = (same & (size[:, :, None] == old_size[:, None, :])).any(axis=2)
        base = frame.select("time", "received", "flags", "row")
        # What leaves or enters at the far end has only moved out of view or into it.
        rows, at = np.nonzero(~same.any(axis=1) & ~np.isnan(old_price))
        unseen = side * old_price[rows, at] < side * price[rows, -1]
        gone = base[rows].with_columns(
            pl.col("flags") | pl.Series(unseen * codes.HIDDEN, dtype=pl.Int16),
            price=old_price[rows, at],
        )
        rows, at = np.nonzero(~kept & ~np.isnan(price))
        revealed = side * price[rows, at] < side * old_price[rows, -1]
        new = base[rows].with_columns(
            pl.col("flags") | pl.Series(revealed * codes.SNAPSHOT, dtype=pl.Int16),
            price=price[rows, at],
            size=size[rows, at],
        )
        if f"{name}_ct_00" in frame.columns:
            new = new.with_columns(ref=frame.select(f"^{name}_ct_\\d\\d$").to_numpy()[rows, at])
        return (
            events(gone, kind=codes.LEVEL, side=side, size=0),
            events(new, kind=codes.LEVEL, side=side),
        )
