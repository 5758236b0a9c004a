"""The errors that a user can cause, and the wording that they share."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy; commands print it and exit 2."""


class SimulationError(InputError):
    """A part of a running market raised an exception or would never have finished."""


class OrderlabWarning(UserWarning):
    """Something was assumed or left out, and the user should know."""


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is not a known `what`, with the nearest known name or else all of them."""
    choices = sorted(known)
    if close := get_close_matches(str(name), choices, n=1):
        return f"unknown {what} {name!r}; did you mean {close[0]!r}?"
    if not choices:
        return f"unknown {what} {name!r}; there are none, so remove it"
    return f"unknown {what} {name!r}; choose from {', '.join(choices)}"


def require_known(what: str, name: object, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(unknown(what, name, known))


def one_line(text: str) -> str:
    """Users' text with a space for each line break and control character."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
