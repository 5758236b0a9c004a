"""An ITCH file as order events."""

import datetime as dt
import re
from collections.abc import Iterator

import polars as pl

from orderlab.data.options import option
from orderlab.data.orders import codes
from orderlab.data.orders.events import Reading, divided, events, has
from orderlab.data.orders.itch.decoder import COLUMNS, LENGTHS, Decoder
from orderlab.data.source import MIB, Source, listed
from orderlab.data.stamps import date_in
from orderlab.errors import InputError, unknown

# From this day Nasdaq gives every hidden trade the side of a buy order.
HIDDEN_SIDE_ENDS = dt.date(2014, 7, 14)
_MEANINGS = {
    "A": "add",
    "F": "add with a participant",
    "E": "execution",
    "C": "execution at another price",
    "X": "partial cancel",
    "D": "deletion",
    "U": "replacement",
    "P": "hidden execution",
    "Q": "cross trade",
    "B": "broken trade",
    "H": "trading state",
    "R": "directory",
    "S": "system event",
}


def is_itch(head: bytes) -> bool:
    """Whether some message near the start has the length that its type requires."""
    at = 0
    while at + 3 <= len(head) and head[at] == 0 and head[at + 1] >= 11:
        if LENGTHS.get(chr(head[at + 2])) == head[at + 1]:
            return True
        at += 2 + head[at + 1]
    return False


def _date_in(name: str) -> dt.date | None:
    """Nasdaq's own names have the month first: 01302020.NASDAQ_ITCH50 or S013020-v50."""
    own = re.match(r"(\d\d)(\d\d)(20\d\d)\.|S(\d\d)(\d\d)(\d\d)-", name)
    if own is None or date_in(name):
        return date_in(name)
    month, day, year = filter(None, own.groups())
    return date_in(f"20{year[-2:]}-{month}-{day}")


def _symbol(stock: int) -> str:
    return stock.to_bytes(8, signed=True).decode("latin-1").strip()


def _decoded(source: Source, decoder: Decoder) -> Iterator[pl.DataFrame]:
    rest = b""
    for piece in source.blocks(2 * MIB):
        block = rest + piece
        rest = block[decoder.decode(block) :]
        if decoder.other:
            return
        yield pl.DataFrame(decoder.rows.to_numpy().reshape(-1, len(COLUMNS)), COLUMNS, orient="row")
    if rest:
        raise EOFError(f"it ends within message {decoder.messages + 1:,}")


def _decoder(source: Source, symbol: str | None) -> Decoder:
    if symbol:
        padded = symbol.upper().encode("ascii", "replace").ljust(8)
        return Decoder(int.from_bytes(padded) if len(padded) == 8 else -1, True)
    scout = Decoder(0, False)
    for _ in _decoded(source, scout):
        pass
    return Decoder(scout.other, False)


def read(source: Source, reading: Reading) -> Iterator[pl.DataFrame]:
    reading.vendor, reading.row_word, reading.starts_empty = "Nasdaq ITCH 5.0", "message", True
    date = reading.options.date or next(filter(None, map(_date_in, source.names[::-1])), None)
    start, decoder = reading.day_start(date), _decoder(source, reading.options.symbol)
    unsided = has(codes.HIDDEN) & (date is None or date >= HIDDEN_SIDE_ENDS)
    for frame in _decoded(source, decoder):
        yield events(
            frame.with_columns(pl.col("price", "order_id", "ref").replace(codes.NONE, None)),
            time=pl.col("time") + start,
            side=pl.when(unsided).then(0).otherwise("side"),
            price=divided(pl.col("price"), reading.options.scale or 10_000),
        )
    symbols = sorted(map(_symbol, decoder.directory))
    if decoder.other:
        both = {_symbol(decoder.stock), _symbol(decoder.other)}
        raise InputError(
            f"message {decoder.messages:,} is of a second book: it holds "
            f"{listed(sorted({*symbols, *both}))}; choose one with {option('symbol')}"
        )
    counts, shares = decoder.counts.to_numpy(), decoder.shares.to_numpy()
    if reading.options.symbol and counts.sum() == counts[ord("S")]:
        raise InputError(
            f"{option('symbol')}: {unknown('symbol', reading.options.symbol, symbols)}"
        )
    reading.symbol = _symbol(decoder.stock)
    for code in counts.nonzero()[0]:
        meaning = _MEANINGS.get(chr(code), "other")
        reading.count(chr(code), meaning, int(counts[code]), int(shares[code]))
    if decoder.opened and not decoder.ended:
        reading.assumed.append("It lacks the message that ends a day, so it may be cut short.")
