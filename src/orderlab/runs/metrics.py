"""The metrics of a run: those of every venue and group, and those that its parts add."""

from collections.abc import Iterable, Iterator
from math import isfinite, isnan
from numbers import Real
from typing import Any, Literal, Protocol, runtime_checkable

import numpy as np

from orderlab.engine.account import Account
from orderlab.engine.native import CASH_PER_TICK
from orderlab.engine.part import Part
from orderlab.engine.venue import Venue
from orderlab.engine.world import World
from orderlab.errors import InputError
from orderlab.params import Metric
from orderlab.scenario.plan import Plan
from orderlab.undefined import Measured, Undefined

Record = Literal["metrics", "series", "trades", "orders"]

VENUE_METRICS = {
    "volume": Metric("Quantity traded", "shares"),
    "trades": Metric("Number of trades"),
    "messages": Metric("Orders, cancels and amendments received"),
    "last_price": Metric("Price of the last trade", "price"),
}
GROUP_METRICS = {
    "profit": Metric("The group's gain from trading, with holdings valued at the last mid", "cash"),
    "position": Metric("The group's holding at the end", "shares"),
}
_KEPT = Undefined | np.ndarray
_NUMBERS = float | Real | np.bool_
_NO_TRADE = Undefined("nothing traded")
_NO_TRADERS = Undefined("the group has no traders")
_NOT_FINITE = Undefined("it is not a finite number")


@runtime_checkable
class MeasuresGroups(Protocol):
    """A measure that reports these metrics for each group of traders."""

    GROUP_METRICS: dict[str, Metric]


def venue_prefixes(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """The first venue's metrics go by their bare names."""
    return ((name, f"{name}." if place else "") for place, name in enumerate(names))


def describe(plan: Plan) -> dict[str, Metric]:
    """The metrics that a scenario's parts declare. A part may report more."""
    found: dict[str, Metric] = {}

    def add(prefix: str, metrics: dict[str, Metric]) -> None:
        found.update({prefix + name: metric for name, metric in metrics.items()})

    for measure in plan.measures.values():
        add(measure.prefix, measure.recipe.kind.metrics)
        if isinstance(cls := measure.recipe.kind.cls, MeasuresGroups):
            for name in plan.groups:
                add(f"{measure.prefix}{name}.", cls.GROUP_METRICS)
    for safeguard in plan.safeguards.values():
        add(safeguard.prefix, safeguard.recipe.kind.metrics)
    for name, prefix in venue_prefixes(plan.venues):
        add(prefix, VENUE_METRICS | plan.venues[name].mechanism.kind.metrics)
    for name, group in plan.groups.items():
        add(f"{name}.", GROUP_METRICS | group.recipe.kind.metrics)
    return found


def measure(world: World, plan: Plan) -> dict[str, Measured]:
    """Every metric as the run now stands: a number, `Undefined`, or an array for a path."""
    found: dict[str, Measured] = {}
    for name, observer in world.observers.items():
        planned = plan.measures.get(name) or plan.safeguards.get(name)
        _add(found, planned.prefix if planned else "", _reported(observer))
    totals: dict[str, list[float]] = {name: [0.0, 0] for name in (*plan.groups, *world.groups)}
    for name, prefix in venue_prefixes(world.venues):
        venue = world.venues[name]
        found[prefix + "volume"] = venue.volume
        found[prefix + "trades"] = venue.trades
        found[prefix + "messages"] = venue.messages
        found[prefix + "last_price"] = venue.last_price * venue.tick if venue.trades else _NO_TRADE
        _add(found, prefix, _reported(venue.mechanism))
        for account, profit in profits(world, venue):
            total = totals.get(account.group) or [0.0, 0]  # a fee account is in no group
            total[0] += profit
            total[1] += account.settled_position
    for name, (profit, position) in totals.items():
        found[name + ".profit"], found[name + ".position"] = profit, position
        if traders := world.groups.get(name):
            _add(found, name + ".", _averaged([_reported(trader) for trader in traders]))
        else:
            _add(
                found, name + ".", dict.fromkeys(plan.groups[name].recipe.kind.metrics, _NO_TRADERS)
            )
    return found


def profits(world: World, venue: Venue) -> Iterator[tuple[Account, float]]:
    """Each account with its gain in price units, leaving out what it was given at the start."""
    mark = next((price for price in (venue.quote.mid, venue.last_price) if not isnan(price)), 0.0)
    endowments, tick, name = world.endowments, venue.tick, venue.name
    for index, account in enumerate(venue.accounts + venue.fee_accounts):
        cash = account.settled_cash
        if endowments:
            cash -= endowments.get((name, index), (0, 0))[1]
        yield account, (cash / CASH_PER_TICK + (account.bought - account.sold) * mark) * tick


def _reported(part: Part) -> dict[str, Any]:
    try:
        metrics = part.metrics()
    except Exception as error:
        raise InputError(
            f"the metrics of {part.name!r} failed: {type(error).__name__}: {error}"
        ) from error
    if type(metrics) is not dict:
        raise InputError(f"the metrics of {part.name!r} should be a dict of names and numbers")
    return metrics


def _add(found: dict[str, Measured], prefix: str, metrics: dict[str, Any]) -> None:
    for name, value in metrics.items():
        is_plain = type(value) is int or (type(value) is float and isfinite(value))
        found[f"{prefix}{name}"] = value if is_plain else _checked(name, value)


def _checked(name: str, value: Any) -> Any:
    if type(value) is int or isinstance(value, _KEPT):
        return value
    if value is None:
        return Undefined("it was not measured")
    if not isinstance(value, _NUMBERS):
        raise InputError(f"the metric {name!r} is {value!r}; return a number, or None for none")
    return float(value) if isfinite(value) else _NOT_FINITE


def _averaged(reports: list[dict[str, Any]]) -> dict[str, Any]:
    """The mean over the traders for whom a metric is defined."""
    if len(reports) == 1:
        return reports[0]
    means = {}
    for name in {name: None for report in reports for name in report}:
        values = [_checked(name, report.get(name)) for report in reports]
        defined = [value for value in values if type(value) is not Undefined]
        means[name] = sum(defined) / len(defined) if defined else values[0]
    return means
