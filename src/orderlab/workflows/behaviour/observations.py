"""The runs of sweeps and searches as one table of numbers, and rules that pick rows of it."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from orderlab.errors import InputError, unknown
from orderlab.lab.frames import as_numbers, column_of
from orderlab.results.folder import read_manifest, read_tables
from orderlab.results.result import Result
from orderlab.units import parse_duration
from orderlab.workflows.search.result import Search
from orderlab.workflows.sweep.result import Sweep

_MEMBER_COLUMNS = ["generation", "source", "row"]
_NOT_METRICS = ("source", "row", "seed", "error", "generation", "candidate")
_SQL_WORDS = ("and", "or", "not", "is", "null", "in", "between", "true", "false")
_WORD = re.compile(r"""'[^']*'|"[^"]*"|(?<![\w.])[^\W\d][\w.]*""")


def open_experiment(source: object) -> Result:
    """A sweep or a search, from itself or its folder."""
    kinds = {cls.kind: cls for cls in (Sweep, Search)}
    if isinstance(source, str | os.PathLike):
        folder = Path(source).expanduser()
        manifest = read_manifest(folder)
        if not manifest.get("complete", True):
            raise InputError(f"{folder} is unfinished; repeat the command that began it")
        if manifest["kind"] not in kinds:
            raise InputError(f"{folder} holds a {manifest['kind']}; give a sweep or a search")
        source = kinds[manifest["kind"]](manifest, read_tables(folder, manifest))
        source.folder = folder
    if not isinstance(source, Sweep | Search):
        raise InputError(f"cannot analyse a {type(source).__name__}; give a sweep or a search")
    return source


@dataclass(frozen=True)
class Observations:
    """`runs` has `source`, `row` (in that source's runs), the keys and every metric.

    `members` has the `source` and `row` of the runs behind each `generation` of a search.
    """

    runs: pl.DataFrame
    members: pl.DataFrame
    keys: list[str]
    knobs: dict[str, float]

    @classmethod
    def of(cls, results: Sequence[Result]) -> "Observations":
        """A knob that one source varies and another holds still is filled in from the scenario."""
        keys = list(dict.fromkeys(key for each in results for key in each.manifest["keys"]))
        for key in {"source", "row", "status", "cluster"}.intersection(keys):
            raise InputError(f"the analysis has a column {key!r} of its own; vary params.{key}")
        tables, members = [], [pl.DataFrame(schema=dict.fromkeys(_MEMBER_COLUMNS, pl.Int64))]
        for source, result in enumerate(results):
            runs, fixed = result.tables["runs"], _fixed(result)
            runs = runs.with_columns(
                pl.lit(fixed[key]).alias(key) for key in keys if key in fixed and key not in runs
            )
            step = _step(result)
            runs = runs.with_columns(
                *(as_numbers(runs[key], step) for key in keys if key in runs),
                source=pl.lit(source, pl.Int64),
                row=pl.int_range(pl.len()),
            )
            tables.append(runs)
            if "population" in result.tables:
                links = runs.select("candidate", "source", "row")
                joined = result.tables["population"].join(links, "candidate", maintain_order="left")
                members.append(joined.select(_MEMBER_COLUMNS))
        every = [_fixed(result) for result in results]
        knobs = {
            name: float(value)
            for name, value in every[0].items()
            if isinstance(value, int | float) and all(each.get(name) == value for each in every)
        }
        return cls(pl.concat(tables, how="diagonal_relaxed"), pl.concat(members), keys, knobs)

    def column(self, metric: str) -> str:
        name = column_of(metric, self.keys)
        if name not in self.runs or name in _NOT_METRICS:
            known = set(self.runs.columns) - {*self.keys, *_NOT_METRICS}
            raise InputError(unknown("metric", metric, known))
        return name

    def evaluate(self, text: str, what: str) -> pl.Series:
        """A SQL expression over keys, metrics and the scenario's other knobs, for every run."""
        absent = {name: value for name, value in self.knobs.items() if name not in self.runs}
        frame = self.runs.with_columns(pl.lit(value).alias(name) for name, value in absent.items())
        quoted = _WORD.sub(lambda word: f'"{word[0]}"' if word[0] in frame else word[0], str(text))
        try:
            return frame.with_columns(pl.sql_expr(f"({quoted})").alias("")).get_column("")
        except pl.exceptions.PolarsError as error:
            if strangers := _strangers(str(text), frame.columns):
                cause = unknown("key or metric", strangers[0], frame.columns)
            else:
                cause = f'{str(error).splitlines()[0]}; write it like "volume > 10 and trades < 5"'
            raise InputError(f"{what} {text!r}: {cause}") from None

    def where(self, rule: str, what: str) -> pl.Series:
        """A run for which the rule has no value does not meet it."""
        met = self.evaluate(rule, what)
        if met.dtype != pl.Boolean:
            raise InputError(f'{what} {rule!r} is not true or false; write it like "volume > 10"')
        return met.fill_null(False)

    def number(self, formula: str, what: str) -> pl.Series:
        values = self.evaluate(formula, what)
        if not values.dtype.is_numeric():
            raise InputError(f'{what} {formula!r} is not a number; write it like "a / b"')
        return values.cast(pl.Float64)


def _strangers(text: str, known: Iterable[str]) -> list[str]:
    """Words that are neither columns, functions nor SQL."""
    words = [each[0] for each in _WORD.finditer(text) if not text.startswith("(", each.end())]
    return [
        w for w in words if w not in known and w.lower() not in _SQL_WORDS and w[0] not in "'\""
    ]


def _fixed(result: Result) -> Mapping[str, object]:
    settings = result.manifest["scenario"].get("params", {}) | result.manifest.get("changes", {})
    return {key: value for key, value in settings.items() if isinstance(value, int | float | str)}


def _step(result: Result) -> int:
    step = result.manifest["scenario"].get("step", 0)
    try:
        return parse_duration(_fixed(result).get(str(step).removeprefix("$"), step))
    except InputError:
        return 0
