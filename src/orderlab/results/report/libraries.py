"""The Vega libraries: as one script to be inlined in a page, and as a drawer of figures."""

import os
import pickle
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import vl_convert

from orderlab.errors import InputError

_CHILD = """
import pickle, resource, sys, vl_convert
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
name, arguments, options = pickle.load(sys.stdin.buffer)
pickle.dump(getattr(vl_convert, name)(*arguments, **options), sys.stdout.buffer)
"""


def convert(function: str, *arguments: object, **options: object) -> Any:
    """Call vl-convert. Where memory is limited it may abort, so there it gets its own process."""
    if not _is_memory_limited():
        return getattr(vl_convert, function)(*arguments, **options)
    call = pickle.dumps((function, arguments, options))
    done = subprocess.run([sys.executable, "-P", "-c", _CHILD], input=call, capture_output=True)
    if done.returncode:
        raise InputError(
            "figures cannot be drawn under this limit on memory (ulimit -v or -d), as the "
            "JavaScript engine reserves far more than it uses; lift the limit and run "
            "`orderlab report` on the folder"
        )
    return pickle.loads(done.stdout)


def _is_memory_limited() -> bool:
    if sys.platform == "win32":
        return False
    import resource

    limits = (resource.RLIMIT_AS, resource.RLIMIT_DATA)
    return any(resource.getrlimit(each)[0] != resource.RLIM_INFINITY for each in limits)


@cache
def vega_script() -> str:
    """Bundling takes longer than all the rest of a report, so the result is kept between runs."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "orderlab"
    except RuntimeError:  # an account without a home folder
        return _bundle()
    kept = folder / f"vega-{version('vl-convert-python')}.js"
    with suppress(OSError, UnicodeError):
        if script := kept.read_text(encoding="utf-8"):
            return script
    script = _bundle()
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            draft = Path(scratch, kept.name)
            draft.write_text(script, encoding="utf-8")
            draft.replace(kept)
    return script


def _bundle() -> str:
    script: str = convert("javascript_bundle")
    return script.replace("</script", r"<\/script")
