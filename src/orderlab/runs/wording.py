"""How a scenario's metrics are named and put into sentences."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, TypeVar, cast

from orderlab.errors import require_known
from orderlab.params import Metric
from orderlab.results.manifest import Manifest
from orderlab.runs.activity import ACTED, ACTED_METRIC
from orderlab.runs.metrics import GROUP_METRICS, describe
from orderlab.scenario.scenario import Scenario
from orderlab.stats import Estimate

if TYPE_CHECKING:
    import polars as pl

Drawn = TypeVar("Drawn", "pl.Series", "pl.Expr")
_AXIS_UNITS = {"fraction": "%", "points": "percentage points", "clock": "seconds from the start"}
_SLOT = re.compile(r"\{([^{}]+)\}")


def in_words(metric: str) -> str:
    return metric.replace("_", " ").replace(".", " ")


def with_interval(estimate: Estimate | None, metric: Metric, start: int | None = None) -> str:
    """Write "7.1% (6.5% to 7.8%)"."""
    if estimate is None:
        return "undefined"
    numbers = [estimate.value, estimate.low, estimate.high]
    if metric.unit == "price" and estimate.low is not None and estimate.high is not None:
        numbers = _to_precision(estimate.value, estimate.low, estimate.high)
    value, low, high = (metric.format(number, start) for number in numbers)
    is_bare = estimate.low is None or estimate.high is None or low == high
    return value if is_bare else f"{value} ({low} to {high})"


def _to_precision(value: float, low: float, high: float) -> list[float | None]:
    """A price is written with many digits, so drop those that its interval makes meaningless."""
    if not 0 < high - low < math.inf:
        return [value, low, high]
    decimals = 1 - math.floor(math.log10(high - low))
    return [round(number, decimals) for number in (value, low, high)]


def axis_title(name: str, metric: Metric) -> str:
    unit = _AXIS_UNITS.get(metric.unit, metric.unit)
    return in_words(name).capitalize() + (f" ({unit})" if unit else "")


def on_axis(values: Drawn, metric: Metric) -> Drawn:
    """Fractions are drawn as percentages."""
    return values * 100 if metric.unit in ("fraction", "points") else values


def scenario_manifest(scenario: Scenario, names: Iterable[str]) -> Manifest:
    """The part of a manifest that says what was run and what its metrics mean."""
    declared, names = describe(scenario.plan), list(names)
    for name in names:
        if name not in declared and (metric := GROUP_METRICS.get(name.rpartition(".")[2])):
            declared[name] = metric
        elif name.endswith(ACTED):
            declared[name] = ACTED_METRIC
    report = scenario.plan.spec.report
    return {
        **cast(Manifest, scenario.provenance()),
        "title": report.title or scenario.description or scenario.name,
        "start": scenario.start,
        "meanings": {
            name: [declared[name].meaning, declared[name].unit]
            for name in names
            if name in declared
        },
    }


def key_metrics(scenario: Scenario, known: Iterable[str], asked: Iterable[str] = ()) -> list[str]:
    """The metrics to lead with: those asked for, or the scenario's own choice, or all."""
    known, asked = list(known), [asked] if isinstance(asked, str) else list(asked)
    for name in asked:
        require_known("metric", name, known)
    chosen = asked or [name for name in scenario.plan.spec.report.metrics if name in known]
    return list(dict.fromkeys(chosen or (name for name in known if not name.endswith(ACTED))))


def fill_template(
    template: str,
    values: Mapping[str, float | None],
    meanings: Mapping[str, Metric],
    start: int | None,
) -> str:
    """Put metrics into a sentence. It comes out empty if one of them has no value."""
    if any(values.get(name) is None for name in _SLOT.findall(template)):
        return ""
    return _SLOT.sub(
        lambda slot: meanings.get(slot[1], Metric("")).format(values[slot[1]], start), template
    )
