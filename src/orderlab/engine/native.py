"""Interpreted twins of the names in native.pxd. Never compiled; mypy reads these."""

import struct
from array import array
from collections.abc import MutableSequence
from typing import Any, NamedTuple

Floats = MutableSequence[float]
Ints = MutableSequence[int]

# The phases of one instant: messages arrive, traders act, venues take in the step's batch,
# auctions clear, observers sample.
DELIVER, DECIDE, INTAKE, CLEAR, RECORD = range(5)

# An order's state at the venue. WAITING is a stop order that has not been triggered.
SENT, WAITING, RESTING, DONE = range(4)

# Why a quantity was withdrawn.
CANCELLED, EXPIRED, LAPSED, AMENDED, SELF_TRADE, REJECTED = range(6)

# What an event is: a wake-up, a message that is an object, a request to a venue, or a receipt.
WAKE, MESSAGE, NEW, CANCEL, AMEND, EXPIRE, TRIGGER, FILLED, RELEASED, CHARGED = range(10)

# Which hook of a listener is called.
ON_ORDER, ON_REST, ON_CANCEL, ON_TRADE, ON_PUBLISH, ON_CLEAR = range(6)

# Cash is a whole number of thousandths of a tick, so half ticks and fees stay exact.
CASH_PER_TICK = 1000


class Event(NamedTuple):
    """Immutable, so that C's copying and Python's sharing cannot be told apart."""

    time: int
    rank: int
    link: int


def resized(data: list[Any], n: int) -> list[Any]:
    """Grow a buffer to n items. The new ones are unset."""
    return data + [None] * (n - len(data))


def release(data: list[Any]) -> None:
    """Free a buffer."""


def as_bytes(data: list[int], n: int) -> bytearray:
    return bytearray(array("q", data[:n]))


def float_bits(value: float) -> int:
    bits: int = struct.unpack("q", struct.pack("d", value))[0]
    return bits


def check_signals() -> None:
    """Let Ctrl-C through. The interpreter does so unasked."""


def hide_from_collector(items: list[Any]) -> None:
    """Spare the garbage collector a long list that can be part of no cycle."""


def is_kept(held: object) -> bool:
    """Whether anything but one field and one local may refer to an object, barring its reuse."""
    return True
