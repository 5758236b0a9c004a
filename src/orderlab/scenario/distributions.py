"""Values that are drawn afresh in each run, for each trader or once for a group."""

import math
from bisect import bisect_right
from itertools import accumulate
from typing import TypeGuard

from orderlab.engine.rng import Rng
from orderlab.errors import InputError, unknown
from orderlab.params import Calendar
from orderlab.scenario.document import Document
from orderlab.scenario.validation import KeyedError
from orderlab.units import parse_duration

ARGUMENTS = {
    "uniform": ("low", "high"),
    "integers": ("low", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("median", "sigma"),
    "exponential": ("mean",),
    "choice": ("values",),
}
_SHAPING = ("fold", "round", "min", "max")


def is_distribution(value: object) -> TypeGuard[Document]:
    return isinstance(value, dict) and "distribution" in value


class Distribution:
    """A draw is folded (made positive), rounded to a multiple of `round`, then kept in range."""

    def __init__(self, table: Document, path: str, calendar: Calendar) -> None:
        self.law, self.path = str(table["distribution"]), path
        if self.law not in ARGUMENTS:
            raise KeyedError(path, unknown("distribution", self.law, ARGUMENTS))
        needed = ARGUMENTS[self.law]
        options = ("weights",) if self.law == "choice" else _SHAPING
        for key in table.keys() - {"distribution", "per", *needed, *options}:
            raise KeyedError(path, unknown("key", key, ["per", *needed, *options]))
        if missing := [key for key in needed if key not in table]:
            raise KeyedError(path, f"a {self.law} distribution needs {' and '.join(missing)}")
        if table.get("per", "trader") not in ("trader", "group"):
            raise KeyedError(f"{path}.per", unknown("choice", table["per"], ["trader", "group"]))
        self.per_group = table.get("per") == "group"
        if self.law == "choice":
            self._read_choices(table)
        else:
            self._read_numbers(table, calendar)

    def _read_choices(self, table: Document) -> None:
        self.values = table["values"]
        if not isinstance(self.values, list) or not self.values:
            raise KeyedError(f"{self.path}.values", "give a list of one or more values")
        weights = table.get("weights", [1] * len(self.values))
        if not (
            isinstance(weights, list)
            and len(weights) == len(self.values)
            and all(isinstance(weight, int | float) and 0 <= weight < 1e18 for weight in weights)
            and any(weights)
        ):
            raise KeyedError(f"{self.path}.weights", "give one weight of 0 or more for each value")
        self.totals = list(accumulate(weights))

    def _read_numbers(self, table: Document, calendar: Calendar) -> None:
        keys = [key for key in (*ARGUMENTS[self.law], "round", "min", "max") if key in table]
        self.is_time = any(isinstance(table[key], str) for key in keys if key != "sigma")
        self.fold = table.get("fold", False)
        if not isinstance(self.fold, bool):
            raise KeyedError(f"{self.path}.fold", "it should be true or false")
        self.numbers: dict[str, float] = {}
        for key in keys:
            value = table[key]
            if self.is_time and key != "sigma":
                try:
                    value = parse_duration(value, calendar.step)
                except InputError as error:
                    raise KeyedError(f"{self.path}.{key}", str(error)) from None
            if not isinstance(value, int | float) or not abs(value) <= 1e18:
                raise KeyedError(f"{self.path}.{key}", f"it should be a number, not {value!r}")
            if value < 0 and key in ("sd", "sigma", "median", "round"):
                raise KeyedError(f"{self.path}.{key}", "it cannot be negative")
            self.numbers[key] = value
        for low, high in (("low", "high"), ("min", "max")):
            if self.numbers.get(low, -math.inf) > self.numbers.get(high, math.inf):
                raise KeyedError(self.path, f"{low} is above {high}; swap them")
        self.multiple = self.numbers.get("round", 0)
        self.least = self.numbers.get("min", -math.inf)
        self.most = self.numbers.get("max", math.inf)

    def draw(self, rng: Rng) -> object:
        """A number, or for a distribution of times, a time with its unit."""
        if self.law == "choice":
            return self.values[bisect_right(self.totals, rng.random() * self.totals[-1])]
        value = self.number(rng)
        return f"{max(round(value), 0)}ns" if self.is_time else value

    def number(self, rng: Rng) -> float:
        given = self.numbers
        value: float
        if self.law == "uniform":
            value = rng.uniform(given["low"], given["high"])
        elif self.law == "integers":
            value = rng.integers(int(given["low"]), int(given["high"]) + 1)
        elif self.law == "normal":
            value = rng.normal(given["mean"], given["sd"])
        elif self.law == "lognormal":
            value = given["median"] * math.exp(min(rng.normal(0.0, given["sigma"]), 100.0))
        else:
            value = rng.exponential(given["mean"])
        if self.fold:
            value = abs(value)
        if self.multiple > 1e-100:
            value = math.floor(value / self.multiple + 0.5) * self.multiple
        return self.least if value < self.least else self.most if value > self.most else value
