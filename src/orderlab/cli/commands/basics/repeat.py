from typing import Annotated, Any

from orderlab.cli.flags import Execution, PluginFiles, ResultFolder, flag
from orderlab.cli.output import show


def command(
    folder: ResultFolder,
    execution: Execution,
    plugins: PluginFiles = None,
    runs: Annotated[int | None, flag("N", "Runs, in place of the stored number.")] = None,
    seed: Annotated[int | None, flag("N", "Seed, in place of the stored one.")] = None,
) -> None:
    """Make a stored result of any kind again, or finish an unfinished one."""
    from orderlab.results.folder import read_manifest
    from orderlab.results.repeating import result_folder
    from orderlab.workflows.repeat import repeat

    folder, output = result_folder(folder), execution.output
    if output.out is None and read_manifest(folder).get("complete", True):
        out = output.free_folder("repeat", folder.resolve().name)
    else:
        out = output.out or folder
    how: dict[str, Any] = execution.arguments() | {"out": out}
    show(repeat(folder, plugins=plugins or [], runs=runs, seed=seed, **how), output.json)
