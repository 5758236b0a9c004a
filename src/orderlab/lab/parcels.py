"""A job as it travels to a worker, with the user's modules and, if it asks, the data files."""

import atexit
import io
import os
import pickle
import shutil
import sys
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from orderlab.errors import InputError
from orderlab.fingerprints import file_digest
from orderlab.scenario.document import Document, with_files_moved
from orderlab.scenario.plugins import Plugin
from orderlab.scenario.scenario import Scenario
from orderlab.user_code import Source, provide

Input = tuple[str, str]  # a file or a folder: its path on the sender's machine, and its hash
Contents = Mapping[Input, Mapping[str, bytes]]  # the bytes of each file in it, by relative path


class Parcel(NamedTuple):
    modules: tuple[Source, ...]
    inputs: tuple[Input, ...]
    pickled: bytes


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """It notes the files of every scenario in a job, also of one that a trial holds."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.inputs: dict[str, str] = {}

    def reducer_override(self, value: object) -> Any:
        if not isinstance(value, Scenario):
            return super().reducer_override(value)
        self.inputs |= value.inputs
        rest = value.plugins, value.prices, value.changes
        return _arrived, (value.name, value.document, value.inputs, value.fingerprint, *rest)


def pack(job: object, plugins: tuple[Plugin, ...]) -> Parcel:
    """A class travels as it is in memory, or if it cannot, as the source of its module."""
    modules = tuple(source for plugin in plugins if plugin.cls for source in plugin.modules)
    registered = cloudpickle.list_registry_pickle_by_value()
    loaded = {each.module for each in modules} & sys.modules.keys() - registered
    try:
        with suppress(Exception), ExitStack() as stack:
            for name in loaded:
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
            return _packed(job, modules)
        return _packed(job, modules)
    except Exception as error:
        raise InputError(
            f"the scenario's own classes cannot be sent to a worker ({error}); "
            "keep open files and locks out of them, or use jobs=1"
        ) from error


def _packed(job: object, modules: tuple[Source, ...]) -> Parcel:
    packer = _Packer(file := io.BytesIO())
    packer.dump(job)
    return Parcel(modules, tuple(packer.inputs.items()), file.getvalue())


def contents_of(inputs: list[Input]) -> Contents:
    """Read the files that a worker lacks."""
    contents = {}
    for name, sha256 in inputs:
        path = Path(name)
        if file_digest(path) != sha256:
            raise InputError(f"{path} changed while the job ran; restore it, or start again")
        files = [file for file in path.rglob("*") if file.is_file()] if path.is_dir() else [path]
        contents[name, sha256] = {
            file.relative_to(path.parent).as_posix(): file.read_bytes() for file in files
        }
    return contents


def receive(contents: Contents) -> None:
    for (name, sha256), files in contents.items():
        if find((name, sha256)) is None:
            draft = Path(tempfile.mkdtemp(dir=_inbox()))
            for relative, data in files.items():
                (draft / relative).parent.mkdir(parents=True, exist_ok=True)
                (draft / relative).write_bytes(data)
            with suppress(OSError):  # another thread was first
                draft.rename(_copy(name, sha256).parent)
            if find((name, sha256)) is None:
                raise InputError(f"{name} did not reach a worker whole; check its disk")


def find(needed: Input) -> str | None:
    """This worker's path to an input: the sender's if the same is there, or else its own copy."""
    name, sha256 = needed
    with suppress(InputError, OSError):
        if os.path.exists(name) and file_digest(name) == sha256:
            return name
    copy = _copy(name, sha256)
    return str(copy) if copy.exists() and file_digest(copy) == sha256 else None


def _copy(name: str, sha256: str) -> Path:
    return _inbox() / f"{sha256[:32]}-{Path(name).name}" / Path(name).name


@cache
def _inbox() -> Path:
    folder = tempfile.mkdtemp(prefix="orderlab-inputs-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def unpack(parcel: Parcel) -> Any:
    provide(parcel.modules)
    return _unpickled(parcel, tuple(map(find, parcel.inputs)))


@lru_cache(maxsize=64)
def _unpickled(parcel: Parcel, places: object) -> Any:
    return pickle.loads(parcel.pickled)


def _arrived(
    name: str, document: Document, inputs: dict[str, str], fingerprint: str, *rest: Any
) -> Scenario:
    places = {path: find((path, sha256)) or path for path, sha256 in inputs.items()}
    scenario = Scenario(name, with_files_moved(document, places), *rest)
    if scenario.fingerprint != fingerprint:
        raise InputError(
            f"a worker has other code or data for {name}; install the same version of each "
            "package of parts on all, and restart the workers"
        )
    return scenario
