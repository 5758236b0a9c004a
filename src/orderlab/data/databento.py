"""Databento's binary encoding, DBN, through Databento's own library."""

from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from orderlab.data.source import Source
from orderlab.errors import InputError

NO_PRICE = 2**63 - 1
_ZSTANDARD = b"\x28\xb5\x2f\xfd"
_PRICES = ("price", "open", "high", "low", "close", "bid_px_00", "ask_px_00")
_NUMBERS = ("ts_event", "instrument_id", "size", "volume", "bid_sz_00", "ask_sz_00", *_PRICES)
_LETTERS = ("action", "side")
# Small steps, so that the limits are checked before much is unpacked.
_STEP_BYTES = 4096


def is_dbn(head: bytes) -> bool:
    """Whether a file that starts like this is DBN, plain or packed with Zstandard."""
    return head.startswith((b"DBN\x01", b"DBN\x02", b"DBN\x03", b"DBN\x04", _ZSTANDARD))


def is_zstandard(head: bytes) -> bool:
    return head.startswith(_ZSTANDARD)


def holds_dbn(source: Source) -> bool:
    """Like `is_dbn`, but false for text in Zstandard, as Databento packs its CSV."""
    head = source.head()
    if not is_zstandard(head):
        return is_dbn(head)
    try:
        next(filter(None, dbn_records(source)), None)
    except InputError:
        return source.names[-1].lower().endswith(".dbn.zst")
    return True


def dbn_records(source: Source) -> Iterator[list[Any]]:
    """The library's objects, a few at a time. The first is the metadata."""
    try:
        import databento_dbn as dbn
    except ImportError:
        raise InputError("Databento files need orderlab's `dbn` extra; install it") from None

    packed = is_zstandard(source.head())
    # The library types its members as text.
    compression: Any = dbn.Compression.ZSTD if packed else dbn.Compression.NONE
    decoder = dbn.DBNDecoder(compression=compression)
    unpacked = 0
    try:
        for block in source.blocks(_STEP_BYTES):
            decoder.write(block)
            records = decoder.decode()
            unpacked += len(records) * len(bytes(records[-1])) if records else 0
            waiting = 0 if records else len(decoder.buffer())
            source.check_size(unpacked + waiting, source.on_disk.tell())
            yield records
    except BaseException as error:
        # A record of the wrong length makes the library panic, with a class that it hides.
        is_panic = type(error).__name__ == "PanicException"
        if not (is_panic or isinstance(error, dbn.DBNError | RuntimeError | OverflowError)):
            raise
        raise InputError(
            f"it is damaged or is not DBN ({error}); fetch it again, "
            "or unpack a .zst of another format first"
        ) from None
    if decoder.buffer():
        raise EOFError("it ends within a record")
    if packed:
        require_whole(source)


def require_whole(source: Source) -> None:
    if not _frames_are_whole(source):
        raise EOFError("it ends within a record")


def read_dbn(source: Source) -> pl.DataFrame:
    """The records, under the headings and in the units of Databento's CSV."""
    frames = []
    for records in dbn_records(source):
        if priced := [each for each in records if hasattr(each, "side") or hasattr(each, "close")]:
            frames.append(_frame(priced))
    if not frames:
        raise InputError("it holds no trades, quotes or bars; request one of those schemas")
    prices = pl.selectors.by_name(_PRICES, require_all=False)
    frame = pl.concat(frames, how="diagonal")
    return frame.with_columns(pl.when(prices != NO_PRICE).then(prices).name.keep())


def _frame(records: Sequence[object]) -> pl.DataFrame:
    first = records[0]
    # A quote sampled at intervals is stamped on receipt: its event time is the last trade's.
    sampled = type(first).__name__ in ("BBOMsg", "CBBOMsg")
    fields = {name: name for name in _NUMBERS if hasattr(first, name)}
    if sampled:
        fields["ts_event"] = "ts_recv"
    numbers = [
        pl.Series(name, [getattr(record, field, None) for record in records], pl.Int64)
        for name, field in fields.items()
    ]
    letters = [
        pl.Series(name, [str(getattr(record, name, "")) for record in records])
        for name in _LETTERS
        if hasattr(first, name)
    ]
    return pl.DataFrame(numbers + letters)


def _frames_are_whole(source: Source) -> bool:
    """Walk the Zstandard block headers (RFC 8878): the decoder takes a cut file for a short one."""
    stream = source.stream
    end, at = stream.seek(0, 2), 0

    def number(offset: int, size: int) -> int:
        stream.seek(offset)
        return int.from_bytes(stream.read(size), "little")

    while at < end:
        if number(at, 4) >> 4 == 0x184D2A5:  # a skippable frame
            at += 8 + number(at + 4, 4)
            continue
        flags = number(at + 4, 1)
        single_segment = flags >> 5 & 1
        at += 6 - single_segment + (0, 1, 2, 4)[flags & 3] + (single_segment, 2, 4, 8)[flags >> 6]
        last = 0
        while not last:
            if at + 3 > end:
                return False
            header = number(at, 3)
            last, is_run = header & 1, header >> 1 & 3 == 1
            at += 3 + (1 if is_run else header >> 3)
        at += flags & 4  # the checksum
    return at == end
