from typing import Annotated

from typer import Argument

from orderlab.cli.flags import Json
from orderlab.cli.output import print_json


def command(
    what: Annotated[
        str | None,
        Argument(
            metavar="[scenarios|parts|studies|schema|NAME]",
            help="What to list. The name of a scenario or a part gives its details.",
        ),
    ] = None,
    json: Json = False,
) -> None:
    """List the scenarios, the parts that they are made of, and the studies."""
    import polars as pl

    from orderlab.cli.catalogue import listing
    from orderlab.results.report.terminal import print_table, print_text
    from orderlab.scenario.reference import json_schema

    if what == "schema":
        print_json(json_schema())
        return
    tables = listing(what)
    if json:
        print_json(tables)
        return
    for title, rows in tables.items():
        shown = [{k: v for k, v in row.items() if isinstance(v, str)} for row in rows]
        if shown:
            print_table(pl.DataFrame(shown), title.capitalize())
            print_text("")
