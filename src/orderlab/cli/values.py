"""Values as they are typed on a command line."""

import re
import tomllib
from collections.abc import Iterable
from typing import Any

from orderlab.errors import InputError

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
# Quoted text, or one character.
_TOKEN = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|.""", re.DOTALL)


def parse_value(text: str) -> Any:
    """A number, a percentage, true or false, or a TOML list, table or string; otherwise text."""
    text = text.strip()
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if text.endswith("%") and _NUMBER.fullmatch(text[:-1]):
        return float(f"{float(text[:-1]) / 100:.15g}")
    if _NUMBER.fullmatch(text):
        return int(text) if text.lstrip("+-").isdigit() and len(text) < 100 else float(text)
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text.startswith(("[", "{")):
            raise InputError(
                f"{text!r} is not a TOML list or table; write it like "
                """'{ kind = "call", interval = "1s" }', with the quotes"""
            ) from None
        return text
    return value if isinstance(value, int | float | str | list | dict) else text


def split_values(text: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    pieces, depth = [""], 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth == 0:
            pieces.append("")
        else:
            pieces[-1] += token
    return [piece.strip() for piece in pieces if piece.strip()]


def split_setting(text: str, example: str = "sell_rate=0.03") -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key.strip() and equals and value.strip()):
        raise InputError(f"{text!r} is not KEY=VALUE; write it like {example}")
    return key.strip(), value


def parse_settings(texts: Iterable[str]) -> dict[str, object]:
    return {key: parse_value(value) for key, value in map(split_setting, texts)}


def parse_lists(texts: Iterable[str]) -> dict[str, list[object]]:
    """Read each KEY=A,B,C. A key that is repeated gains values."""
    lists: dict[str, list[object]] = {}
    for text in texts:
        key, values = split_setting(text, "makers=5,10,20")
        lists.setdefault(key, []).extend(map(parse_value, split_values(values)))
    return lists


def parse_ranges(texts: Iterable[str]) -> dict[str, tuple[object, object]]:
    """Read each KEY=LOW..HIGH."""
    ranges = {}
    for text in texts:
        key, ends = split_setting(text, "sell_rate=0.01..0.1")
        low, dots, high = ends.partition("..")
        if not dots:
            raise InputError(f"{text!r} is not a range; write it like {key}=0.01..0.1")
        ranges[key] = parse_value(low), parse_value(high)
    return ranges
