"""Record the call that makes a result, as JSON, so that its folder can repeat it."""

from __future__ import annotations

import datetime as dt
import inspect
import os
from collections.abc import Callable, Iterable, KeysView, Mapping, Sequence, ValuesView
from contextlib import suppress
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast

from orderlab.errors import InputError
from orderlab.results.folder import input_digest
from orderlab.results.manifest import Manifest
from orderlab.scenario.document import is_file_key
from orderlab.scenario.plugins import Plugin, load_plugin
from orderlab.scenario.scenario import Scenario, load_scenario

if TYPE_CHECKING:
    import polars as pl

Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")

EXECUTION = ("jobs", "cluster", "out", "overwrite", "progress")  # which change no number
_RUN_KEYS = (
    "name",
    "scenario",
    "changes",
    "inputs",
    "prices",
    "plugins",
    "seed",
    "record",
    "until",
)
_CALL: ContextVar[Call | None] = ContextVar("call", default=None)


class Call:
    """A function's name and arguments. A value that JSON lacks becomes {"$": its type, ...}."""

    def __init__(self, kind: str, function: str) -> None:
        self.kind, self.function = kind, function
        self.arguments: dict[str, object] = {}
        self.plugins: list[Plugin] = []
        self.frames: dict[str, pl.DataFrame] = {}

    def entry(self) -> Manifest:
        plugins = [plugin.record() for plugin in dict.fromkeys(self.plugins)]
        call = {"function": self.function, "arguments": self.arguments, "plugins": plugins}
        return {"call": call}

    def written(self, value: Any, is_file: bool = False, is_scenario: bool = False) -> object:
        import polars as pl

        is_named = isinstance(value, str | os.PathLike)
        if is_scenario and (is_named or (isinstance(value, Mapping) and "extends" in value)):
            with suppress(InputError):  # it is some other file, or the function will complain
                value = load_scenario(value, plugins=cast(Any, self.plugins))
        if isinstance(value, Scenario):
            self.plugins += value.plugins
            return {"$": "scenario", **value.provenance()}
        if isinstance(value, type | Plugin):
            self.plugins.append(plugin := load_plugin(value))
            return {"$": "class" if plugin.cls else "plugin", **plugin.record()}
        if isinstance(value, pl.DataFrame):
            self.frames[name := f"inputs/{len(self.frames) + 1}.parquet"] = value
            return {"$": "frame", "file": name}
        if made := getattr(value, "manifest", None):
            if value.folder:
                return {"$": "result", "folder": self._file(os.fspath(value.folder))}
            if made.get("kind") == "run" and not made["by_hand"]:
                return {"$": "run", **{key: made[key] for key in _RUN_KEYS}}
        if isinstance(value, os.PathLike) or (is_file and isinstance(value, str)):
            return self._file(os.fspath(value))
        if hasattr(value, "tolist"):
            value = value.tolist()
        if isinstance(value, Mapping):
            pairs = [
                [self.written(key), self.written(item, is_file_key(str(key).rpartition(".")[2]))]
                for key, item in value.items()
            ]
            return {"$": "dict", "items": pairs}
        if isinstance(value, list | tuple | range | KeysView | ValuesView) and len(value) < 10**6:
            items = [self.written(item, is_file, is_scenario) for item in value]
            return {"$": "tuple", "items": items} if isinstance(value, tuple) else items
        return _simple(value)

    def _file(self, text: str) -> object:
        file, _, name = text.rpartition(":")
        if not file.endswith(".py"):
            file, name = text, ""
        path = Path(os.path.expanduser(file)).absolute()
        if not file or not os.path.exists(path):
            return text
        if path.suffix == ".py" and path.is_file():
            with suppress(InputError):  # it may be data to a part
                self.plugins.append(plugin := load_plugin(path))
                return {"$": "plugin", **plugin.record(), "class": name}
        return {"$": "file", "path": str(path), "sha256": input_digest(path)}


def _simple(value: object) -> object:
    if isinstance(value, dt.timedelta):
        return f"{value // dt.timedelta(microseconds=1)}us"
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    if isinstance(value, float) and value - value != 0:
        return {"$": "float", "text": repr(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return {"$": "lost", "what": f"a {type(value).__name__}"}


def current_call(kind: str) -> Call | None:
    """The call that is now making a result of this kind."""
    call = _CALL.get()
    return call if call and call.kind == kind else None


def repeatable(
    kind: str, *, scenarios: Sequence[str] = ("scenario",), files: Sequence[str] = ()
) -> Callable[[Callable[Arguments, Made]], Callable[Arguments, Made]]:
    """Mark the function that makes results of a kind. `orderlab.repeat` then repeats them.

    Name the arguments in which text stands for a scenario, or for a file, as in `prices`.
    """

    def decorate(function: Callable[Arguments, Made]) -> Callable[Arguments, Made]:
        signature = inspect.signature(function)

        @wraps(function)
        def recording(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Made:
            try:
                bound = signature.bind(*args, **kwargs)
            except TypeError:
                return function(*args, **kwargs)
            given, call = bound.arguments, Call(kind, function.__name__)
            if isinstance(given.get("plugins"), Iterable) and not isinstance(given["plugins"], str):
                given["plugins"] = list(given["plugins"])
            for name in sorted(given, key=lambda name: name != "plugins"):
                if name not in EXECUTION:
                    is_file = name in (*files, "prices", "plugins")
                    try:
                        call.arguments[name] = call.written(given[name], is_file, name in scenarios)
                    except (InputError, RecursionError):  # the function has the better message
                        call.arguments[name] = {"$": "lost", "what": f"its {name}"}
            token = _CALL.set(call)
            try:
                result: Any = function(*bound.args, **bound.kwargs)
                result.note_call()
            finally:
                _CALL.reset(token)
            made: Made = result
            return made

        vars(recording)["makes"] = kind
        return recording

    return decorate
