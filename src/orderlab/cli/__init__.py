"""The `orderlab` command. Each module in `commands` is one subcommand, and imports lazily."""

import os
import pkgutil
import sys
import warnings
from contextvars import copy_context
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Annotated

import typer

from orderlab import __version__
from orderlab.cli import commands
from orderlab.cli.flags import flattened
from orderlab.errors import InputError, OrderlabWarning

_FIRST = ("demo", "list", "init", "run", "sweep", "compare", "replicate")
_SWITCHES = ("--json", "--overwrite")
_REPEAT_FLAGS = (*_SWITCHES, "--out", "--jobs", "--cluster", "--plugin", "--runs", "--seed")
_READING_RESULTS = ("run", "behaviour", "facts", "crashes")  # to these, a folder is an input
# The command of each kind of result that has another name, for folders that hold no call.
_MAKERS = {
    "comparison": "compare",
    "replication": "replicate",
    "appraisal": "appraise",
    "calibration": "calibrate",
    "side_by_side": "demo",
}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"orderlab {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """What would happen to this market if...? Start with `orderlab demo`."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    found = pkgutil.walk_packages(commands.__path__, f"{commands.__name__}.")
    modules = {each.name.rpartition(".")[2]: each.name for each in found if not each.ispkg}
    for name in dict.fromkeys([*_FIRST, *sorted(modules)]):
        app.command(name)(flattened(import_module(modules[name]).command))
    return app


def _complain(label: str, message: object) -> None:
    from orderlab.results.report.terminal import print_text

    print_text(f"{label}: {message}", stderr=True)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    _complain("warning", message)


def _run(typed: list[str]) -> None:
    if typed and not {"-h", "--help", "--version"} & set(typed):
        from orderlab.results.manifest import COMMAND

        COMMAND.set(["orderlab", *typed])
        if _asks_for_a_repeat(typed):
            for flag in (word.partition("=")[0] for word in typed if word.startswith("--")):
                if flag not in _REPEAT_FLAGS:
                    raise InputError(
                        f"{flag} cannot change a stored result; leave it out to repeat the "
                        "result, or name its scenario in place of the folder"
                    )
            typed = ["repeat", *typed[1:]]
    build_app()(typed, prog_name="orderlab")


def _asks_for_a_repeat(typed: list[str]) -> bool:
    """Whether a command is given one of its own results, as in `orderlab sweep FOLDER`."""
    from orderlab.results.folder import MANIFEST, read_manifest

    for before, word in pairwise(typed):
        is_value = before.startswith("-") and "=" not in before and before not in _SWITCHES
        folder = Path(os.path.expanduser(word.removesuffix(MANIFEST)))
        if word and not is_value and os.path.isfile(folder / MANIFEST):
            manifest = read_manifest(folder, check=False)
            maker = _MAKERS.get(manifest["kind"]) or manifest.get("call", {}).get("function")
            # A scenario's or a study's name wins over a folder that happens to share it.
            is_own = typed[0] == (maker or manifest["kind"]) and typed[0] not in _READING_RESULTS
            return is_own and not _is_name(typed[0], word)
    return False


def _is_name(command: str, word: str) -> bool:
    from orderlab.scenario.files import shipped_scenarios
    from orderlab.scenario.registry import extensions, installed_kinds

    if command == "appraise" and ("trader", word) in installed_kinds():
        return True
    return word in (*shipped_scenarios(), *extensions()) or os.path.isfile(f"{word}.toml")


def main(arguments: list[str] | None = None) -> int:
    """Run a command and return its exit status: 2 for bad input, 130 after Ctrl-C."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", OrderlabWarning)
        warnings.showwarning = _show_warning
        try:
            typed = sys.argv[1:] if arguments is None else list(arguments)
            copy_context().run(_run, typed)
        except SystemExit as stop:
            return stop.code if isinstance(stop.code, int) else 1
        except InputError as error:
            _complain("error", error)
            return 2
        except MemoryError:
            _complain("error", "out of memory; record less (--record), or make the job smaller")
            return 2
        except KeyboardInterrupt:
            return 130
        except BrokenPipeError:  # as after `| head`; without this, Python complains on exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
