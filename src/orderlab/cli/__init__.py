"""The `orderlab` command. Each module in `commands` is one subcommand, and imports lazily."""

import os
import pkgutil
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from orderlab import __version__
from orderlab.cli import commands
from orderlab.cli.flags import flattened
from orderlab.errors import InputError, OrderlabWarning

_FIRST = ("demo", "list", "init", "run", "sweep", "compare", "replicate")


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


def main(arguments: list[str] | None = None) -> int:
    """Run a command and return its exit status: 2 for bad input, 130 after Ctrl-C."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", OrderlabWarning)
        warnings.showwarning = _show_warning
        try:
            build_app()(arguments, prog_name="orderlab")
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
