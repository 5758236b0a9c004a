from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from orderlab.cli.flags import Json, Market, flag
from orderlab.cli.output import print_json
from orderlab.errors import InputError


def command(
    market: Market,
    target: Annotated[Path | None, Argument(metavar="[FILE]", help="The same as --out.")] = None,
    out: Annotated[Path | None, flag("FILE", "Where to write; by default NAME.toml, here.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the file.")] = False,
    json: Json = False,
) -> None:
    """Write an editable, commented copy of a scenario."""
    from orderlab.results.folder import write_file
    from orderlab.results.report.terminal import print_text
    from orderlab.scenario.writing import commented_toml

    text = commented_toml(market.load())
    name = f"{Path(market.scenario).stem}.toml"
    file = out or target or Path(name)
    file = file / name if file.is_dir() else file
    if file.exists() and not overwrite:
        raise InputError(f"{file} already exists; choose another --out, or --overwrite")
    write_file(file, text)
    if json:
        print_json({"file": str(file)})
    else:
        print_text(f"Wrote {file}. Edit it, then: orderlab run {file}")
