"""Reading and writing game files."""

import json
import warnings
from collections.abc import Callable
from os import PathLike
from pathlib import Path

from orderlab.errors import InputError, OrderlabWarning
from orderlab.workflows.game.files.gambit import format_nfg, parse_nfg
from orderlab.workflows.game.files.gameanalysis import format_json, parse_json
from orderlab.workflows.game.theory.normal_form import Game

MAX_FILE_BYTES = 100_000_000


def is_game_file(source: str | PathLike[str]) -> bool:
    """Tell a game file from a scenario, by its name or else by how it starts."""
    suffix = Path(source).suffix.lower()
    if suffix in (".json", ".nfg", ".efg", ".toml"):
        return suffix != ".toml"
    try:
        with Path(source).expanduser().open("rb") as file:
            start = file.read(256).translate(None, b"\0\xef\xbb\xbf\xfe\xff \t\r\n")
    except (OSError, ValueError, RuntimeError):
        return False
    return start.upper().startswith((b"{", b"[{", b"NFG", b"EFG"))


def read_game(path: str | PathLike[str]) -> Game:
    """Read gameanalysis JSON or a symmetric Gambit .nfg file, whatever its name or encoding."""
    try:
        text = _read_text(Path(path))
        start = text.lstrip()[:3].upper()
        if start.startswith(("{", "[")):
            return parse_json(text)
        if start == "NFG":
            return parse_nfg(text)
        if start == "EFG":
            raise InputError("this is a game tree; export it from Gambit in strategic form (.nfg)")
        raise InputError(
            f"{'this is not a game file' if start else 'the file is empty'}; give gameanalysis "
            "JSON, which starts with '{', or a Gambit file that starts with 'NFG'"
        )
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read_text(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"the file is over the limit of {MAX_FILE_BYTES / 1e6:g} MB; keep fewer payoff samples"
        )
    # Both formats start with an ASCII character, so JSON's rule finds UTF-16 and UTF-32 in either.
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(
                f"byte {error.start} is not valid {encoding}; save the file again as UTF-8"
            ) from None
        text = data.decode("cp1252", errors="replace")
        message = f"{path} is not UTF-8, so names in it were read as Windows-1252"
        warnings.warn(message, OrderlabWarning, stacklevel=3)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def formatter_for(path: str | PathLike[str]) -> Callable[[Game], str]:
    suffix = Path(path).suffix.lower()
    if suffix not in (".json", ".nfg"):
        raise InputError(f"{path}: the name does not show the format; end it with .json or .nfg")
    return format_json if suffix == ".json" else format_nfg


def write_game(game: Game, path: str | PathLike[str]) -> None:
    """Write gameanalysis JSON (.json) with every sample, or a Gambit file (.nfg) with the means."""
    formatter = formatter_for(path)
    try:
        Path(path).expanduser().write_bytes(formatter(game).encode())
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); check the path") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
