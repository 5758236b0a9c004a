"""Find a scenario by name or path, and read it with everything that it extends."""

import codecs
import datetime as dt
import importlib.resources
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from orderlab.errors import InputError, unknown
from orderlab.scenario.document import MOST_NESTING, Document, is_file_key, merge
from orderlab.scenario.registry import extensions

_QUOTED_OR_SPACE = re.compile(r"""("[^"\n]*"|'[^'\n]*')|[\xa0\u202f\u3000]""")
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?'
    r"|'{3}(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*",
    re.DOTALL,
)
_DEEP_KEY = re.compile(rf"\.(?:[^\S\n]*+[\w-]++[^\S\n]*+\.){{{MOST_NESTING}}}")
MOST_BYTES = 2_000_000
MOST_PARENTS = 20


def shipped_scenarios() -> dict[str, Path]:
    """The scenarios of every installed package, by name."""
    return {
        f"{name}/{file.stem}": file
        for name, package in extensions().items()
        for file in sorted(Path(str(importlib.resources.files(package))).glob("scenarios/*.toml"))
    }


def locate(name: str, folder: Path = Path()) -> Path:
    path = folder / Path(name).expanduser()
    shipped = shipped_scenarios()
    try:
        for candidate in (path, shipped.get(name), Path(f"{path}.toml")):
            if candidate is not None and candidate.is_file():
                return candidate
    except (OSError, ValueError) as error:
        raise InputError(f"{name[:200]!r} cannot be a scenario's name or path") from error
    if os.path.isfile(path / "manifest.json"):
        raise InputError(
            f"{path} is a stored result, not a scenario; make it again with `orderlab repeat` "
            "(in Python, orderlab.repeat)"
        )
    if path.suffix:
        raise InputError(f"there is no scenario file {path}; check the path")
    raise InputError(unknown("scenario", name, shipped))


def read_text(path: Path) -> str:
    """Read a small text file, however an editor saved it."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from error
    if len(data) > MOST_BYTES:
        raise InputError(f"{path} is over {MOST_BYTES:,} bytes; check that it is the right file")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _parsed(text: str) -> Document:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # text from a web page may be spaced with no-break spaces
        return tomllib.loads(_QUOTED_OR_SPACE.sub(lambda found: found[1] or " ", text))


def read_document(path: Path) -> Document:
    """One file as it stands, with the files that it names made absolute."""
    text = read_text(path)
    # The parser's time and memory grow with the square of the number of parts in a key.
    if _DEEP_KEY.search(_TEXT_OR_COMMENT.sub("_", text)):
        raise InputError(f"{path}: a key is nested over {MOST_NESTING} deep; flatten it")
    try:
        document = _parsed(text)
    except RecursionError:
        raise InputError(f"{path}: values are nested over {MOST_NESTING} deep") from None
    except ValueError as error:
        curly = any(mark in text for mark in "\u201c\u201d\u2018\u2019")
        remedy = "use straight quotes" if curly else 'put text and times in quotes, as "5s"'
        raise InputError(f"{path} is not valid TOML: {error}; mend that line ({remedy})") from None
    try:
        cleaned: Document = plain(document, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return cleaned


def plain(value: Any, folder: Path, key: str = "", depth: int = 0) -> Any:
    """Copy a value as JSON would hold it. A class stays, since it may name a kind."""
    if depth > MOST_NESTING:
        raise InputError(f"values are nested over {MOST_NESTING} deep; flatten them")
    if isinstance(value, type):
        return value
    if hasattr(value, "tolist"):
        value = value.tolist()
    if hasattr(value, "adjacency"):  # a NetworkX graph becomes each node's neighbours, by place
        places = {node: place for place, node in enumerate(value)}
        value = [[places[other] for other in others] for _, others in value.adjacency()]
    if isinstance(value, dict):
        return {str(k): plain(item, folder, str(k), depth + 1) for k, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, folder, key, depth + 1) for item in value]
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    if isinstance(value, dt.timedelta):
        return f"{value // dt.timedelta(microseconds=1)}us"
    if isinstance(value, Path) or (is_file_key(key) and isinstance(value, str)):
        is_knob = str(value).startswith("$")
        return (
            value if is_knob or not value else str((folder / Path(value).expanduser()).absolute())
        )
    if value is None or isinstance(value, bool | int | float | str):
        return value
    raise InputError(f"{key} cannot be a {type(value).__name__}; give a number, text or a table")


def with_parents(document: Document, folder: Path, visited: tuple[Path, ...] = ()) -> Document:
    """Lay a document over the scenario that it extends."""
    own = dict(document)
    parent = own.pop("extends", None)
    if parent is None:
        return own
    if not isinstance(parent, str):
        raise InputError('extends: give one scenario\'s name or path, as "gao2024/crash"')
    path = locate(parent, folder)
    if path.resolve() in visited:
        raise InputError(f"extends: {parent!r} leads back to itself; break the circle")
    if len(visited) >= MOST_PARENTS:
        raise InputError(
            f"extends: {parent!r} is past the limit of {MOST_PARENTS} ancestors; "
            "merge some of the files"
        )
    return merge(with_parents(read_document(path), path.parent, (*visited, path.resolve())), own)
