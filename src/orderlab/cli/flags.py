"""Flags that commands share. A command takes a whole group as one dataclass argument."""

import dataclasses
import inspect
import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from orderlab.cli.values import parse_settings

if TYPE_CHECKING:
    from orderlab.scenario.scenario import Scenario


def flag(metavar: str, meaning: str, *names: str) -> object:
    """An option that takes a value. Without `names` it is called after its parameter."""
    return Option(*names, metavar=metavar, help=meaning)


Seed = Annotated[int, flag("N", "Seed of every random number.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Metrics = Annotated[
    list[str] | None, flag("NAME", "A metric to lead with; repeatable.", "--metric")
]
Settings = Annotated[
    list[str] | None, flag("KEY=VALUE", "Set a knob or a dotted path; repeatable.", "--set")
]
PluginFiles = Annotated[
    list[Path] | None, flag("FILE.py", "Load your own parts; repeatable.", "--plugin")
]
ResultFolder = Annotated[Path, Argument(metavar="DIR", help="A result folder.")]


@dataclass(frozen=True)
class Reading:
    """How to read a price file, where its content does not say."""

    time_column: Annotated[str | None, flag("NAME", "Price file: column of times.")] = None
    price_column: Annotated[str | None, flag("NAME", "Price file: column of prices.")] = None
    scale: Annotated[float | None, flag("X", "Price file: divide its prices by this.")] = None
    timezone: Annotated[str | None, flag("ZONE", "Price file: zone of its clock.")] = None
    time_unit: Annotated[
        str | None, flag("UNIT", "Price file: s, ms, us, ns, days, hhmmss or hhmm.")
    ] = None
    date: Annotated[str | None, flag("YYYY-MM-DD", "Price file: the day to use.")] = None
    day_first: Annotated[
        bool | None, Option("--day-first/--month-first", help="Price file: order of its dates.")
    ] = None
    decimal_mark: Annotated[str | None, flag("MARK", "Price file: . or ,")] = None
    encoding: Annotated[str | None, flag("NAME", "Price file: text encoding.")] = None
    member: Annotated[str | None, flag("NAME", "Price file: which file in a zip.")] = None
    sheet: Annotated[str | None, flag("NAME", "Price file: which sheet of a workbook.")] = None
    symbol: Annotated[str | None, flag("NAME", "Price file: which instrument.")] = None
    side_of: Annotated[
        str | None, flag("WHO", "Price file: whose side of a trade it gives, taker or maker.")
    ] = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class OrderLayout:
    """What only an order file needs."""

    trades: Annotated[Path | None, flag("FILE", "Tardis's file of trades.")] = None
    tick: Annotated[float | None, flag("X", "Order file: the step of prices.")] = None
    lot: Annotated[float | None, flag("X", "Order file: the step of sizes.")] = None
    columns: Annotated[
        str | None, flag("ROLE=NAME,...", "Order file: time, side, price, size, order_id, action.")
    ] = None
    actions: Annotated[str | None, flag("WORD=ACTION,...", "Order file: its actions.")] = None
    sizes: Annotated[str | None, flag("KIND", "Order file: total or change.")] = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class OrderReading(OrderLayout):
    """How to read an order file, where its content does not say."""

    symbol: Annotated[str | None, flag("NAME", "Which instrument, in a file of several.")] = None
    member: Annotated[str | None, flag("NAME", "Which file, in a zip of several.")] = None
    date: Annotated[str | None, flag("YYYY-MM-DD", "The day of a file without dates.")] = None
    scale: Annotated[float | None, flag("X", "Divide prices by this; LOBSTER's by 10000.")] = None
    side_of: Annotated[
        str | None, flag("WHO", "Whose side of a trade it gives, taker or maker.")
    ] = None
    time_unit: Annotated[str | None, flag("UNIT", "Of numeric times: s, ms, us or ns.")] = None
    timezone: Annotated[str | None, flag("ZONE", "Zone of the file's clock.")] = None
    day_first: Annotated[
        bool | None, Option("--day-first/--month-first", help="Order of the file's dates.")
    ] = None
    decimal_mark: Annotated[str | None, flag("MARK", "Decimal mark: . or ,")] = None
    encoding: Annotated[str | None, flag("NAME", "Text encoding.")] = None


@dataclass(frozen=True)
class Market:
    """A scenario, and what the command line changes in it."""

    scenario: Annotated[
        str, Argument(metavar="SCENARIO", help="A name from `orderlab list`, or a TOML file.")
    ]
    settings: Settings = None
    plugins: PluginFiles = None

    def params(self) -> dict[str, object]:
        return parse_settings(self.settings or [])

    def load(self, more: dict[str, object] | None = None) -> "Scenario":
        from orderlab.scenario.scenario import load_scenario

        return load_scenario(self.scenario, self.params() | (more or {}), None, self.plugins or [])


@dataclass(frozen=True)
class Prices:
    """A price file for the fundamental."""

    reading: Reading
    file: Annotated[Path | None, flag("FILE", "Real prices for the fundamental.", "--prices")] = (
        None
    )

    def params(self) -> dict[str, object]:
        file = {} if self.file is None else {"file": self.file}
        return {f"prices.{name}": value for name, value in (file | self.reading.given()).items()}


@dataclass(frozen=True)
class Output:
    """Where a result is stored, and how it is printed."""

    out: Annotated[Path | None, flag("DIR", "Result folder; by default one under results/.")] = None
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a result in --out.")] = False
    json: Json = False

    def free_folder(self, *words: str) -> Path:
        """The folder asked for, once it is known to be free, or else a new one under results/."""
        from orderlab.results.folder import require_free

        first = self.out or default_folder(*words)
        if self.out or self.overwrite:
            return require_free(first, self.overwrite)
        later = (first.with_name(f"{first.name}-{copy}") for copy in itertools.count(2))
        return next(path for path in itertools.chain([first], later) if not path.exists())


@dataclass(frozen=True)
class Execution:
    """Where many runs are made and stored."""

    output: Output
    jobs: Annotated[int | None, flag("N", "Processes to use; by default all cores.")] = None
    cluster: Annotated[str | None, flag("ADDRESS", "A Dask scheduler to run on.")] = None

    def arguments(self, *words: str) -> dict[str, Any]:
        """The keywords of an experiment. Its default folder is named so that a repeat resumes."""
        return {
            "jobs": self.jobs,
            "cluster": self.cluster,
            "out": self.output.out or f"{default_folder(*words)}-{{id}}",
            "overwrite": self.output.overwrite,
            "progress": True,
        }


def default_folder(*words: str) -> Path:
    """A folder under results/, named after a command and a scenario or file."""
    names = [Path(word).stem if Path(word).suffix else word for word in words]
    return Path("results", re.sub(r"[^\w]+", "-", "-".join(names)).strip("-")[-80:])


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """Spread each dataclass argument into its fields, which is what Typer reads."""

    @wraps(command)
    def spread(**values: object) -> None:
        _call(command, values)

    parameters = _parameters(command)
    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spread.__annotations__ = {each.name: each.annotation for each in parameters}
    return spread


def _parameters(function: Any) -> list[inspect.Parameter]:
    found = []
    for each in inspect.signature(function).parameters.values():
        if dataclasses.is_dataclass(each.annotation):
            found += _parameters(each.annotation)
        else:
            found.append(each.replace(kind=each.KEYWORD_ONLY))
    return found


def _call(function: Any, values: dict[str, Any]) -> Any:
    arguments = {
        name: _call(each.annotation, values)
        if dataclasses.is_dataclass(each.annotation)
        else values[name]
        for name, each in inspect.signature(function).parameters.items()
    }
    return function(**arguments)
