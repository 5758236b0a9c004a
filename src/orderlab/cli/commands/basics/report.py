from typing import Annotated

from orderlab.cli.flags import Json, ResultFolder, flag
from orderlab.cli.output import print_json, show
from orderlab.cli.values import split_values


def command(
    folder: ResultFolder,
    figures: Annotated[
        str | None, flag("png,pdf,svg", "Also save each figure, in DIR/figures.")
    ] = None,
    tables: Annotated[
        str | None, flag("tex,md", "Also save each table as LaTeX or Markdown, in DIR/tables.")
    ] = None,
    json: Json = False,
) -> None:
    """Write a stored result's report again, and save its figures and tables."""
    from orderlab.loading import load
    from orderlab.results.folder import REPORT, write_file
    from orderlab.results.report.terminal import print_text

    result = load(folder)
    folder = result.folder or folder
    formats = tuple(split_values((figures or "").lower()))
    saved = result.save_figures(folder / "figures", formats) if formats else []
    kinds = tuple(split_values((tables or "").lower()))
    typeset = result.save_tables(folder / "tables", kinds) if kinds else []
    write_file(folder / REPORT, result.html())
    if json:
        files = {"report": str((folder / REPORT).absolute()), "figures": list(map(str, saved))}
        print_json(result.to_json() | files | {"tables": list(map(str, typeset))})
        return
    show(result, as_json=False)
    for file in saved:
        print_text(f"Figure: {file}")
    for file in typeset:
        print_text(f"Table: {file}")
