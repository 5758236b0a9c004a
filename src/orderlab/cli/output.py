"""How a command stores and prints its result."""

import json
import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from orderlab.results.result import Result


def print_json(contents: object) -> None:
    print(json.dumps(_finite(contents), indent=1, default=str))


def _finite(value: object) -> object:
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
