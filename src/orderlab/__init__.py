"""A laboratory for order-book markets: what would happen to this market if...?"""

import ast
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orderlab._checkout import refuse_stale_binaries
from orderlab._moved import forward_old_paths

__version__ = "0.1.0"

if TYPE_CHECKING:
    from orderlab.api import *  # noqa: F403

# Each name in api.py is imported on first use, so that `import orderlab` and `--help` are quick.
_API = ast.parse(Path(__file__).with_name("api.py").read_text("utf-8"))
_HOMES = {
    alias.name: str(line.module)
    for line in _API.body
    if isinstance(line, ast.ImportFrom)
    for alias in line.names
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'orderlab' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


refuse_stale_binaries()
forward_old_paths()
