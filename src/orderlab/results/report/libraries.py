"""The Vega libraries as one script, to be inlined in a page."""

import os
import tempfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import vl_convert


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
    script = vl_convert.javascript_bundle()  # type: ignore[call-arg]  # the snippet is optional
    return script.replace("</script", r"<\/script")
