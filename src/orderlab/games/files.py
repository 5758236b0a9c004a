"""Reading and writing game files."""

import json
import warnings
from os import PathLike
from pathlib import Path

from orderlab.errors import InputError, OrderlabWarning
from orderlab.games.gambit import format_nfg, parse_nfg
from orderlab.games.game import Game
from orderlab.games.gameanalysis import format_json, parse_json

MAX_FILE_BYTES = 100_000_000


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


def write_game(game: Game, path: str | PathLike[str]) -> None:
    """Write gameanalysis JSON (.json) with every sample, or a Gambit file (.nfg) with the means."""
    target = Path(path)
    formatter = {".json": format_json, ".nfg": format_nfg}.get(target.suffix.lower())
    try:
        if formatter is None:
            raise InputError("the name does not show the format; end it with .json or .nfg")
        target.write_bytes(formatter(game).encode())
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); check the path") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
