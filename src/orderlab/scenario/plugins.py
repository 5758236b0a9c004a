"""A user's own parts: a Python file, or a class from a notebook."""

import os
import re
import sys
import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from orderlab.errors import InputError, unknown
from orderlab.fingerprints import code_digest, digest, modules_used
from orderlab.scenario.files import read_text
from orderlab.scenario.registry import Kind, kind_of, kinds_in
from orderlab.user_code import Source, imported_by, may_be_stale, provide, source_of

PluginLike = str | os.PathLike[str] | type
CLASS_IN_FILE = re.compile(r"(.+\.py)(?::(\w+))?", re.IGNORECASE | re.DOTALL)
_FILES: dict[str, tuple[Source, ...]] = {}  # the sources of each plug-in file's module


@dataclass(frozen=True)
class Plugin:
    """It reaches a worker as its source or its class, so the worker needs no file."""

    name: str
    sha256: str
    cls: Any = None
    path: str = ""
    source: str = ""
    modules: tuple[Source, ...] = ()  # the user's own that it imports; for a class, first its own

    def sources(self) -> dict[str, str]:
        """Its text and that of its modules, by file."""
        own = {} if self.cls else {self.name: self.source}
        return own | {each.file: each.text for each in self.modules}

    def record(self) -> dict[str, Any]:
        """What a manifest holds of it."""
        return {"name": self.name, "sha256": self.sha256, "sources": self.sources()}

    def matches(self, record: Mapping[str, Any]) -> bool:
        """Whether this is the plug-in of a manifest. A file may stand for a class in it."""
        if self.cls or not record.get("sources"):
            return bool(self.sha256 == record["sha256"])
        return list(self.sources().values()) == list(record["sources"].values())

    @cached_property
    def fingerprint(self) -> str:
        # A class's own file counts through its code alone, as a script changes with each job.
        return digest([self.sha256, [each.text for each in self.modules if each.path != self.path]])

    def activate(self) -> None:
        """Make its imports, even those within a function, find its own modules."""
        if not self.cls:
            provide(self.modules)

    def _module(self) -> ModuleType:
        self.activate()
        return _execute(self.path, self.source, self.modules)

    def kinds(self) -> dict[tuple[str, str], Kind]:
        found = [kind_of(self.cls)] if self.cls else kinds_in(self._module())
        return {(kind.category, kind.name): kind for kind in found if kind}


def load_plugin(plugin: PluginLike | Plugin, base: str = "Trader") -> Plugin:
    if isinstance(plugin, Plugin):
        return plugin
    if not isinstance(plugin, str | os.PathLike):
        if kind_of(plugin) is None:
            raise InputError(
                f"a plug-in is a Python file or a subclass of orderlab.Trader, not {plugin!r}"
            )
        return _of_class(plugin)
    path = Path(plugin).expanduser().absolute()
    source = read_text(path)
    modules = imported_by(Source(path.stem.replace(".", "_"), str(path), source), str(path.parent))
    provide(modules)
    module = _execute(str(path), source, modules)
    if not any(kinds_in(module)):
        raise InputError(f"{plugin} defines no part; write a subclass of orderlab.{base} in it")
    return Plugin(path.name, module.__orderlab_digest__, None, str(path), source, modules)


def kind_in_file(category: str, file: str, name: str | None) -> Kind:
    """The trader or the detector of that name in a file, or else its only one."""
    base = category.title()
    found = load_plugin(file, base).kinds()
    kinds = {own: kind for (each, own), kind in found.items() if each == category}
    if name is not None:
        named = kinds | {kind.cls.__name__: kind for kind in kinds.values()}
        if name not in named:
            raise InputError(f"{file}: {unknown(category, name, named)}")
        return named[name]
    bases = {each for kind in kinds.values() for each in kind.cls.__mro__[1:]}
    leaves = [kind for kind in kinds.values() if kind.cls not in bases]
    if not leaves:
        raise InputError(f"{file} defines no {category}; write a subclass of orderlab.{base} in it")
    if len(leaves) > 1:
        names = [kind.cls.__name__ for kind in leaves]
        raise InputError(f"{file} defines {', '.join(names)}; choose one, as {file}:{names[0]}")
    return leaves[0]


def _of_class(cls: type) -> Plugin:
    modules = _FILES.get(cls.__module__, ())
    if not modules and (own := source_of(cls.__module__)):
        modules = (own, *imported_by(own))
    path = modules[0].path if modules else ""
    if not modules:  # a notebook's class, which may use modules of the user's
        names = sorted(modules_used(cls))
        used = [each for each in map(source_of, names) if each]
        modules = tuple(dict.fromkeys(m for each in used for m in (each, *imported_by(each))))
    # The files may be newer than what is loaded, and what is loaded is what runs.
    loaded = [
        {key: value for key, value in vars(sys.modules[each.module]).items() if key[:2] != "__"}
        for each in modules
        if each.path != path and each.module in sys.modules and may_be_stale(each)
    ]
    sha256 = code_digest([cls, loaded] if loaded else cls)
    return Plugin(cls.__name__, sha256, cls, path, modules=modules)


def snake_case(name: str) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower()


@cache
def _execute(path: str, source: str, modules: tuple[Source, ...]) -> ModuleType:
    module = ModuleType(f"orderlab_plugin_{digest([path, source, modules])[:12]}")
    _FILES[module.__name__] = (Source(Path(path).stem, path, source), *modules)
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
