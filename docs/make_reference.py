"""Write reference.md from the declarations of parts, and python-reference.md: `make docs`."""

import inspect
from pathlib import Path

from make_python_reference import python_reference_page

from orderlab.runs.metrics import GROUP_METRICS, VENUE_METRICS
from orderlab.scenario import schema
from orderlab.scenario.reference import metric_rows, parameter_rows
from orderlab.scenario.registry import CATEGORIES, installed_kinds

_KEYS = {
    "The top level": [schema.ScenarioSpec],
    "A venue": [schema.VenueSpec],
    "Every group of traders": [schema.GroupSpec, schema.SeatSpec, schema.EvenLatencySpec],
    "A table of delays": [schema.LatencySpec],
    "Every measure": [schema.MeasureSpec],
    "The report": [schema.ReportSpec],
}


def _table(rows: list[dict[str, str]]) -> str:
    if not rows:
        return ""
    first = next(iter(rows[0]))
    lines = [[key.capitalize() for key in rows[0]], ["---"] * len(rows[0])]
    lines += [[f"`{v}`" if k == first else v for k, v in row.items()] for row in rows]
    return "\n".join(
        f"| {' | '.join(cell.replace('|', '&#124;') for cell in line)} |" for line in lines
    )


def reference_page() -> str:
    blocks = [
        "# Reference",
        "Look here for any key of a [scenario](scenarios.md), and for the parameters and metrics "
        "of any kind of part. Classes and functions are in [the Python reference]"
        "(python-reference.md). `make docs` writes this page, and the command prints one entry:",
        "```sh\norderlab list market_maker\n```",
        "## Keys",
    ]
    for title, models in _KEYS.items():
        blocks += [f"### {title}", _table([row for each in models for row in parameter_rows(each)])]
    blocks += [
        "## Metrics of every run",
        "A group's metrics start with its name, and so do those of each venue after the first.",
        _table(metric_rows(VENUE_METRICS | {f"GROUP.{k}": v for k, v in GROUP_METRICS.items()})),
    ]
    for category in CATEGORIES:
        blocks.append(f"## {category.capitalize()}s")
        for (each, name), kind in sorted(installed_kinds().items()):
            if each == category:
                blocks += [f"### `{name}`", inspect.getdoc(kind.cls) or ""]
                blocks += [_table(parameter_rows(kind.params)), _table(metric_rows(kind.metrics))]
    return "\n\n".join(filter(None, blocks)) + "\n"


PAGES = {"reference.md": reference_page, "python-reference.md": python_reference_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        Path(__file__).with_name(name).write_text(page(), "utf-8")
