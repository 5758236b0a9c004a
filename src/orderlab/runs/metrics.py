"""The metrics of a run: those of every venue and group, and those that its parts add."""

from collections.abc import Iterable, Iterator
from math import isfinite
from numbers import Real
from typing import Any, Literal, Protocol, TypeVar, runtime_checkable

import numpy as np

from orderlab.engine.account import Account
from orderlab.engine.native import CASH_PER_TICK
from orderlab.engine.part import Part
from orderlab.engine.subclasses import is_shipped
from orderlab.engine.venue import Venue
from orderlab.engine.world import World
from orderlab.errors import InputError
from orderlab.params import Metric
from orderlab.scenario.plan import Plan
from orderlab.undefined import Measured, Undefined

Record = Literal["metrics", "series", "trades", "orders"]
Value = TypeVar("Value")
# The prefix of some metrics, the prefix if a name is taken, their right to a name, and the metrics.
Source = tuple[str, str, int, dict[str, Value]]
_ENGINE, _SHIPPED, _USER = range(3)

VENUE_METRICS = {
    "volume": Metric("Quantity traded", "shares"),
    "trades": Metric("Number of trades"),
    "messages": Metric("Orders, cancels and amendments received"),
    "last_price": Metric("Price of the last trade", "price"),
}
GROUP_METRICS = {
    "profit": Metric("The group's gain after fees, with all holdings at the last mid", "cash"),
    "position": Metric("The group's holding at the end", "shares"),
}
_TRADING_PROFIT = Metric("That gain without the change in the worth of its endowment", "cash")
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
    sources: list[Source[Metric]] = []
    for name, part in (plan.safeguards | plan.measures).items():
        kind = part.recipe.kind
        declared = dict(kind.metrics)
        if isinstance(kind.cls, MeasuresGroups):
            of_group = kind.cls.GROUP_METRICS.items()
            declared |= {f"{group}.{k}": v for group in plan.groups for k, v in of_group}
        sources.append((part.prefix, f"{name}.", _rank(kind.cls), declared))
    for name, prefix in venue_prefixes(plan.venues):
        kind = plan.venues[name].mechanism.kind
        sources.append((prefix, f"{name}.", _ENGINE, VENUE_METRICS))
        sources.append((prefix, f"{prefix}mechanism.", _rank(kind.cls), kind.metrics))
    for name, group in plan.groups.items():
        kind = group.recipe.kind
        endowed = {"trading_profit": _TRADING_PROFIT} if group.seat.typical.position else {}
        sources.append((f"{name}.", f"{name}.", _ENGINE, GROUP_METRICS | endowed))
        sources.append((f"{name}.", f"{name}.own_", _rank(kind.cls), kind.metrics))
    return _merged(sources, [])


def measure(world: World, plan: Plan) -> dict[str, Measured]:
    """Every metric as the run now stands: a number, `Undefined`, or an array for a path."""
    sources: list[Source[Measured]] = []
    for name, observer in world.observers.items():
        planned = plan.measures.get(name) or plan.safeguards.get(name)
        prefix = planned.prefix if planned else ""
        reported = _clean(_reported(observer))
        for metric in getattr(observer, "GROUP_METRICS", ()):
            for group in plan.groups:
                if not world.groups.get(group):
                    reported.setdefault(f"{group}.{metric}", _NO_TRADERS)
        sources.append((prefix, f"{name}.", _rank(type(observer)), reported))
    totals: dict[str, list[float]] = {name: [0.0, 0] for name in (*plan.groups, *world.groups)}
    held: dict[str, float] = {}
    for name, prefix in venue_prefixes(world.venues):
        venue = world.venues[name]
        counts: dict[str, Measured] = {
            "volume": venue.volume,
            "trades": venue.trades,
            "messages": venue.messages,
            "last_price": venue.last_price * venue.tick if venue.trades else _NO_TRADE,
        }
        sources.append((prefix, f"{name}.", _ENGINE, counts))
        if own := _clean(_reported(venue.mechanism)):
            sources.append((prefix, f"{prefix}mechanism.", _rank(type(venue.mechanism)), own))
        for account, profit in profits(venue):
            total = totals.get(account.group) or [0.0, 0]  # a fee account is in no group
            total[0] += profit
            total[1] += account.settled_position
        for group, gain in _holding_gains(venue):
            held[group] = held.get(group, 0.0) + gain
    for name, (profit, position) in totals.items():
        prefix, counts = name + ".", {"profit": profit, "position": position}
        if name in held:
            counts["trading_profit"] = profit - held[name]
        sources.append((prefix, prefix, _ENGINE, counts))
        if not (traders := world.groups.get(name)):
            own = dict.fromkeys(plan.groups[name].recipe.kind.metrics, _NO_TRADERS)
            sources.append((prefix, prefix + "own_", _USER, own))
        elif own := _averaged([_reported(trader) for trader in traders]):
            sources.append((prefix, prefix + "own_", _rank(type(traders[0])), _clean(own)))
    return _merged(sources, world.clock.notes)


def profits(venue: Venue) -> Iterator[tuple[Account, float]]:
    """Each account with its gain in cash since it joined."""
    mark, tick_value, profit = venue.mark, venue.tick_value, venue.valuation.profit
    for index, account in enumerate(venue.accounts + venue.fee_accounts):
        cash = account.settled_cash / CASH_PER_TICK
        yield account, profit(index, cash, account.bought - account.sold, mark) * tick_value


def _holding_gains(venue: Venue) -> Iterator[tuple[str, float]]:
    valuation, mark, tick_value = venue.valuation, venue.mark, venue.tick_value
    for index, (position, _, _) in valuation.endowments.items():
        if position:
            yield venue.accounts[index].group, valuation.holding_gain(index, mark) * tick_value


def _rank(cls: type) -> int:
    return _SHIPPED if is_shipped(cls) else _USER


def _merged(sources: list[Source[Value]], notes: list[str]) -> dict[str, Value]:
    """Of two metrics with one name, ours or else the first keeps it, and the other gets another."""
    found = {prefix + k: v for prefix, _, _, metrics in sources for k, v in metrics.items()}
    if len(found) == sum([len(source[3]) for source in sources]):
        return found
    named: set[str] = set()
    for prefix, spare, _, metrics in sorted(sources, key=lambda source: source[2]):
        for key, value in metrics.items():
            name = prefix + key
            if name in named:
                name = spare + key
                while name in found:
                    name += "_"
                note = f"Two metrics are called {prefix + key}, so one is reported as {name}."
                notes += [note] * (note not in notes)
            named.add(name)
            found[name] = value
    return found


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


def _clean(metrics: dict[str, Any]) -> dict[str, Measured]:
    return {
        f"{name}": value
        if type(value) is int or (type(value) is float and isfinite(value))
        else _checked(name, value)
        for name, value in metrics.items()
    }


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
