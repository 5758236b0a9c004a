"""A user's own parts: a Python file, or a class from a notebook."""

import os
import re
import sys
import traceback
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from orderlab.errors import InputError
from orderlab.fingerprints import code_digest, digest
from orderlab.scenario.files import read_text
from orderlab.scenario.registry import Kind, kind_of, kinds_in

PluginLike = str | os.PathLike[str] | type


@dataclass(frozen=True)
class Plugin:
    """It reaches a worker as its source or its class, so the worker needs no file."""

    name: str
    sha256: str
    cls: Any = None
    path: str = ""
    source: str = ""

    def kinds(self) -> dict[tuple[str, str], Kind]:
        found = [kind_of(self.cls)] if self.cls else kinds_in(_execute(self.path, self.source))
        return {(kind.category, kind.name): kind for kind in found if kind}


def load_plugin(plugin: PluginLike | Plugin) -> Plugin:
    if isinstance(plugin, Plugin):
        return plugin
    if not isinstance(plugin, str | os.PathLike):
        if kind_of(plugin) is None:
            raise InputError(
                f"a plug-in is a Python file or a subclass of orderlab.Trader, not {plugin!r}"
            )
        return Plugin(plugin.__name__, code_digest(plugin), cls=plugin)
    path = Path(plugin).expanduser().absolute()
    source = read_text(path)
    module = _execute(str(path), source)
    if not any(kinds_in(module)):
        raise InputError(f"{plugin} defines no part; write a subclass of orderlab.Trader in it")
    return Plugin(path.name, module.__orderlab_digest__, path=str(path), source=source)


def snake_case(name: str) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower()


@cache
def _execute(path: str, source: str) -> ModuleType:
    module = ModuleType(f"orderlab_plugin_{digest([path, source])[:12]}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    folder = str(Path(path).parent)
    if folder not in sys.path:
        sys.path.append(folder)  # as a script may, it imports the modules beside it
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == path]
        line = lines[-1] if lines else getattr(error, "lineno", "?")
        cause = error.msg if isinstance(error, SyntaxError) else error
        raise InputError(
            f"{path}, line {line}: {type(error).__name__}: {cause}; mend the plug-in"
        ) from error
    # Taken now, before any run can change a counter that the module keeps.
    vars(module)["__orderlab_digest__"] = digest([source, _imported_code(module)])
    return module


def _imported_code(module: ModuleType) -> list[str]:
    return [
        code_digest(value)
        for value in vars(module).values()
        if isinstance(value, ModuleType | int | float | tuple)
        or (callable(value) and getattr(value, "__module__", None) != module.__name__)
    ]
