"""A user's own modules, as text: to hash them, keep them with a result and send them to workers."""

import ast
import importlib.util
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from orderlab.fingerprints import is_library

_STARTED = time.time()


class Source(NamedTuple):
    module: str
    path: str
    text: str

    @property
    def is_package(self) -> bool:
        return Path(self.path).name == "__init__.py"

    @property
    def file(self) -> str:
        """Its path from the folder that it is imported from."""
        return self.module.replace(".", "/") + ("/__init__.py" if self.is_package else ".py")


def source_of(module: str) -> Source | None:
    """The present text of a loaded module, if it is a user's."""
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    if module.partition(".")[0] == "orderlab" or not file.endswith(".py") or is_library(file):
        return None
    return _read(Path(file).stem if module == "__main__" else module, Path(file))


def imported_by(source: Source, folder: str | None = None) -> tuple[Source, ...]:
    """The user's modules that an import statement leads to from here, even within a function."""
    found: dict[str, Source | None] = {source.module: None}
    waiting = [source]
    while waiting:
        each = waiting.pop()
        package = each.module if each.is_package else each.module.rpartition(".")[0]
        for name in _imports(each.text, package):
            if name not in found:
                found[name] = new = _find(name, folder)
                waiting += [new] if new else []
    return tuple(sorted(filter(None, found.values())))


def may_be_stale(source: Source) -> bool:
    """Whether the file has been written since this process began, so perhaps since its import."""
    try:
        return Path(source.path).stat().st_ctime > _STARTED
    except OSError:
        return True


def provide(sources: Sequence[Source]) -> None:
    """From now on, importing one of these modules runs this text, whatever is on the disk."""
    if sources and _PROVIDER not in sys.meta_path:
        sys.meta_path.insert(0, _PROVIDER)
    # One that is out of date takes the rest with it, as they may hold its values.
    if not all(map(_is_current, sources)):
        for source in sources:
            sys.modules.pop(source.module, None)
    _PROVIDER.sources |= {source.module: source for source in sources}


def _is_current(source: Source) -> bool:
    module = sys.modules.get(source.module)
    if module is None:
        return True
    if "__orderlab_source__" in vars(module):
        return bool(module.__orderlab_source__ == source)
    return not may_be_stale(source) and source_of(source.module) in (source, None)


class _Provider(MetaPathFinder, Loader):
    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if target is not None:  # importlib.reload asks for the file as it is now
            vars(target).pop("__orderlab_source__", None)
            return None
        if source := self.sources.get(name):
            inside = [str(Path(source.path).parent)] if source.is_package else None
            return importlib.util.spec_from_file_location(
                name, source.path, loader=self, submodule_search_locations=inside
            )
        if any(each.startswith(f"{name}.") for each in self.sources):  # a folder with no __init__
            return PathFinder.find_spec(name) or ModuleSpec(name, None, is_package=True)
        return None

    def exec_module(self, module: ModuleType) -> None:
        source = vars(module)["__orderlab_source__"] = self.sources[module.__name__]
        exec(compile(source.text, source.path, "exec", dont_inherit=True), vars(module))


_PROVIDER = _Provider()


@lru_cache(maxsize=256)
def _imports(text: str, package: str) -> tuple[str, ...]:
    names = []
    with suppress(SyntaxError, ValueError):  # which running it will report
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                with suppress(ImportError):
                    written = "." * node.level + (node.module or "")
                    base = importlib.util.resolve_name(written, package)
                    names += [f"{base}.{alias.name}" for alias in node.names]
    return tuple(dict.fromkeys(each for name in names for each in _with_parents(name)))


def _with_parents(name: str) -> Iterator[str]:
    while name:
        yield name
        name = name.rpartition(".")[0]


def _find(name: str, folder: str | None) -> Source | None:
    top = name.partition(".")[0]
    if top == "orderlab" or top in sys.stdlib_module_names:
        return None
    origin = getattr(sys.modules.get(top), "__file__", None)
    if origin is None:
        with suppress(ImportError, ValueError):
            origin = getattr(importlib.util.find_spec(top), "origin", None)
    if origin and is_library(origin):
        return None
    home = [Path(origin).parents[Path(origin).stem == "__init__"]] if origin else sys.path
    for root in [folder, *home] if folder else home:
        base = Path(root, *name.split(".")).absolute()
        for file in (base / "__init__.py", base.with_name(f"{base.name}.py")):
            if not is_library(str(file)) and (source := _read(name, file)):
                return source
    return None


def _read(name: str, file: Path) -> Source | None:
    try:
        return Source(name, str(file), importlib.util.decode_source(file.read_bytes()))
    except (OSError, SyntaxError, UnicodeError):
        return None
