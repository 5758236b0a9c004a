"""How a command stores and prints its result."""

import itertools
import json
import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from orderlab.cli.flags import Output
    from orderlab.results.result import Result


def default_folder(*words: str) -> Path:
    """A folder under results/, named after a command and a scenario or file."""
    names = [Path(word).stem if Path(word).suffix else word for word in words]
    return Path("results", re.sub(r"[^\w]+", "-", "-".join(names)).strip("-")[-80:])


def free_folder(output: "Output", *words: str) -> Path:
    """The folder asked for, once it is known to be free, or else a new one under results/."""
    from orderlab.results.folder import require_free

    first = output.out or default_folder(*words)
    if output.out or output.overwrite:
        return require_free(first, output.overwrite)
    later = (first.with_name(f"{first.name}-{copy}") for copy in itertools.count(2))
    return next(path for path in itertools.chain([first], later) if not path.exists())


def print_json(contents: Any) -> None:
    print(json.dumps(_finite(contents), indent=1, default=str))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def show(result: "Result", as_json: bool) -> None:
    """The result goes to standard output, and its caveats to standard error."""
    from orderlab.results.folder import REPORT
    from orderlab.results.report.terminal import print_table, print_text

    report = result.folder and (result.folder / REPORT).absolute()
    for note in result.notes:
        print_text(f"note: {note}", stderr=True)
    if as_json:
        stored = {"folder": str(report.parent), "report": str(report)} if report else {}
        print_json(result.to_json() | stored)
        return
    print_text(result.headline)
    for table in result.brief():
        if table.height:
            print_text("")
            print_table(table)
    if report:
        print_text(f"\nReport: {report}")
