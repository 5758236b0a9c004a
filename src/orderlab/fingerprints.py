"""Hashes that change when anything that could change a result does."""

import hashlib
import json
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache, partial
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from orderlab.errors import InputError

_PACKAGE = Path(__file__).parent
_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})
_PLAIN = (type(None), bool, int, float, complex, str, bytes, np.generic)


def digest(value: object) -> str:
    """Hash anything that JSON can hold. The order of a table's keys counts."""
    return hashlib.sha256(json.dumps(value, default=repr).encode()).hexdigest()


def file_digest(path: str | Path) -> str:
    """The SHA-256 of a file, or a hash of every file in a folder."""
    path = Path(path)
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_file())
        return digest([(file.relative_to(path).as_posix(), file_digest(file)) for file in files])
    try:
        status = path.stat()
        return _file_digest(path, (status.st_mtime_ns, status.st_ctime_ns, status.st_size))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from error


@lru_cache(maxsize=1024)
def _file_digest(path: Path, version: object) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def engine_digest() -> str:
    """A hash of all of orderlab's source, the same wherever it is installed."""
    return _source_digest(_PACKAGE)


@cache
def package_digest(top: str) -> str:
    """A hash of a whole installed package, as one of its parts may use any module of it."""
    folders = getattr(sys.modules.get(top), "__path__", ())
    return digest([module_digest(top), *(_source_digest(Path(each)) for each in folders)])


def _source_digest(folder: Path) -> str:
    files = [file for pattern in ("*.py", "*.pxd") for file in folder.rglob(pattern)]
    return digest(sorted((f.relative_to(folder).as_posix(), file_digest(f)) for f in files))


@cache
def module_digest(name: str) -> str:
    """A hash of an installed module's source, which lies beside any binary of it."""
    file = Path(getattr(sys.modules.get(name), "__file__", None) or "")
    source = file.with_name(file.name.partition(".")[0] + ".py") if file.name else file
    return file_digest(source) if source.is_file() else name


def code_digest(value: object) -> str:
    """Hash a class or function that may have no file, with the values and code that it uses."""
    return digest(list(_describe(value, {})))


def modules_used(value: object) -> set[str]:
    """The modules that a class or function uses, and the homes of the code that it uses."""
    seen: dict[int, Any] = {}
    list(_describe(value, seen))
    homes = {v.__module__ for v in seen.values() if isinstance(v, type | FunctionType)}
    names = {name for v in seen.values() if isinstance(v, CodeType) for name in v.co_names}
    return homes | names | {v.__name__ for v in seen.values() if isinstance(v, ModuleType)}


def _describe(value: Any, seen: dict[int, object]) -> Iterator[str]:
    if isinstance(value, _PLAIN):
        yield repr(value)
        return
    if id(value) in seen:
        return
    seen[id(value)] = value
    if isinstance(value, PurePath):
        yield str(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield hashlib.sha256(value.tobytes()).hexdigest()
    elif isinstance(value, ModuleType):
        yield value.__name__ if _is_installed(value.__name__) else module_digest(value.__name__)
    elif isinstance(value, type | FunctionType) and _is_installed(value.__module__):
        yield from (value.__qualname__, module_digest(value.__module__))
    elif hasattr(type(value), "to_numpy") and not isinstance(value, type):
        yield from _describe(value.to_numpy(), seen)
    else:
        yield type(value).__name__
        for piece in _pieces(value):
            yield from _describe(piece, seen)


def _pieces(value: Any) -> list[object]:
    if isinstance(value, Mapping):
        return [piece for pair in value.items() for piece in pair]
    if isinstance(value, list | tuple | np.ndarray):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, FunctionType):
        scope = value.__globals__
        used = {name: scope[name] for name in _names(value.__code__) if name in scope}
        closed = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, used, closed]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, type):
        own = {
            name: member
            for name, member in vars(value).items()
            if not name.startswith(("__", "_abc")) or isinstance(member, FunctionType)
        }
        fields = getattr(value, "model_fields", None)
        return [value.__name__, value.__bases__, own, repr(fields)]
    return [type(value), getattr(value, "__dict__", None)]


def _names(code: CodeType) -> list[str]:
    nested = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return [*code.co_names, *(name for inner in nested for name in _names(inner))]


def _is_installed(module: str) -> bool:
    if module in sys.builtin_module_names or module.partition(".")[0] == "orderlab":
        return True
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    return module != "__main__" and is_library(file)


def is_library(file: str) -> bool:
    return file.startswith(_LIBRARIES) or "site-packages" in file
