from pathlib import Path
from typing import Annotated

from typer import Option

from orderlab.cli.flags import Json, ResultFolder, flag
from orderlab.cli.output import print_json
from orderlab.errors import InputError, require_known

_FORMATS = ("csv", "lobster")


def command(
    folder: ResultFolder,
    format: Annotated[
        str, flag("csv|lobster", "Every table as CSV, or a run as LOBSTER files.")
    ] = "csv",
    out: Annotated[
        Path | None, flag("DIR", "Where to write; by default DIR/csv or DIR/lobster.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace files of an export.")] = False,
    levels: Annotated[
        int | None, flag("N", "LOBSTER: levels in the book file; by default 5.")
    ] = None,
    labels: Annotated[
        bool, Option("--labels", help="LOBSTER: also write which orders were manipulation.")
    ] = False,
    period_gap: Annotated[str | None, flag("TIME", "Labels: the pause that ends a period.")] = None,
    plugins: Annotated[
        list[Path] | None, flag("FILE.py", "LOBSTER: a plug-in that the run needs.", "--plugin")
    ] = None,
    prices: Annotated[
        Path | None, flag("FILE", "LOBSTER: the run's price file, if it has moved.")
    ] = None,
    json: Json = False,
) -> None:
    """Write a stored result as CSV, or a run as LOBSTER files."""
    from orderlab.loading import load
    from orderlab.results.report.terminal import print_text
    from orderlab.units import parse_duration
    from orderlab.workflows.export.files import export_csv
    from orderlab.workflows.export.lobster import LobsterOptions, export_lobster

    format = format.strip().lower()
    require_known("format", format, _FORMATS)
    if format == "csv" and (labels or plugins or prices or levels is not None):
        raise InputError("--levels, --labels, --plugin and --prices need --format lobster")
    if period_gap is not None and not labels:
        raise InputError("--period-gap shapes the labels; add --labels")
    result = load(folder)
    target = out.expanduser() if out else (result.folder or folder) / format
    if format == "csv":
        exported = export_csv(result, target, overwrite)
    else:
        gap = None if period_gap is None else parse_duration(period_gap)
        depth = LobsterOptions.levels if levels is None else levels
        options = LobsterOptions(depth, labels, gap, plugins or [], prices)
        exported = export_lobster(result, target, options, overwrite)
    for note in exported.notes:
        print_text(f"note: {note}", stderr=True)
    files = [str(file.absolute()) for file in exported.files]
    if json:
        print_json({"folder": str(target.absolute()), "files": files, "notes": exported.notes})
    else:
        print_text("\n".join(files))
