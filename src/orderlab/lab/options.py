"""The options of any job of many runs, as one value."""

import os
from dataclasses import dataclass
from typing import Any

from orderlab.lab.progress import ProgressLike as ProgressLike


@dataclass(frozen=True)
class Options:
    """Where an experiment runs and is stored, and who follows it.

    `cluster` is a Dask address, cluster or client. A command's `out` may end in {id}.
    """

    jobs: int | None = None
    cluster: object = None
    out: str | os.PathLike[str] | None = None
    overwrite: bool = False
    progress: ProgressLike = None


def as_list(given: Any) -> list[Any]:
    """An argument that may be one thing or several."""
    return list(given) if isinstance(given, list | tuple) else [given]
