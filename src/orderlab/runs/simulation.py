"""A market in motion: add traders, run it, pause it, copy it."""

from __future__ import annotations

import copy
import gc
import os
import pickle
import sys
from collections.abc import Mapping
from dataclasses import astuple
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from orderlab.engine.crowd import Crowd
from orderlab.engine.latency import Latency
from orderlab.engine.logs import OrderLog, TradeLog
from orderlab.engine.observer import Observer
from orderlab.engine.samplers import BookSampler, GroupSampler, QuoteSampler
from orderlab.engine.trader import Trader
from orderlab.engine.venue import Venue
from orderlab.errors import InputError, unknown
from orderlab.runs.activity import activity
from orderlab.runs.metrics import Record as Record, measure
from orderlab.scenario.scenario import Plugins, PricesLike, Scenario, ScenarioLike, load_scenario
from orderlab.scenario.seating import own_latency, schedule_for
from orderlab.scenario.short_times import latency_notes
from orderlab.units import LONGEST, SECOND, format_duration, parse_duration

if TYPE_CHECKING:
    from orderlab.runs.run import Run

Added = TypeVar("Added", bound=Trader | Crowd | Observer)

RECORD_LEVELS = ("metrics", "series", "trades", "orders")
MOST_SAMPLES = 5_000_000
_ROWS_WORTH_COLLECTING = 100_000


class Simulation:
    """One continuous venue with a tick of 1, unless told otherwise; or see `from_scenario`.

    `record` is how much is kept: "metrics", sampled "series", "trades" too, or all "orders".
    Times are nanoseconds, or text with a unit. `venue` takes any other key of a venue.
    """

    _dropped_rows = 0

    def __init__(
        self,
        seed: int,
        *,
        step: int | str = 0,
        sample: int | str = SECOND,
        record: Record = "trades",
        **venue: object,
    ) -> None:
        times = {"step": f"{_time(step, 0)}ns", "sample": f"{_time(sample, _time(step, 0))}ns"}
        self._open(load_scenario({**times, "venues": {"main": venue}}), seed, record)

    @classmethod
    def from_scenario(
        cls,
        scenario: ScenarioLike,
        seed: int = 1,
        *,
        params: Mapping[str, object] | None = None,
        prices: PricesLike | None = None,
        plugins: Plugins = (),
        record: Record = "trades",
    ) -> Self:
        """Build a scenario's market, which more traders may then join."""
        return cls.of(load_scenario(scenario, params, prices, plugins), seed, record)

    @classmethod
    def of(cls, scenario: Scenario, seed: int, record: Record = "metrics") -> Self:
        simulation = cls.__new__(cls)
        simulation._open(scenario, seed, record)
        return simulation

    def _open(self, scenario: Scenario, seed: int, record: Record) -> None:
        if record not in RECORD_LEVELS:
            raise InputError(unknown("recording level", record, RECORD_LEVELS))
        self.scenario, self.seed, self.record = scenario, checked_seed(seed), record
        self.world = scenario.build(self.seed)
        self.by_hand: list[str] = []
        self.recorders = {name: self._record(venue) for name, venue in self.world.venues.items()}

    def _record(self, venue: Venue) -> dict[str, Any]:
        level, recorders = RECORD_LEVELS.index(self.record), {}
        if level >= 1:
            interval = sample_interval(self.scenario)
            recorders["quotes"] = venue.shared(QuoteSampler, interval)
            recorders["groups"] = venue.shared(GroupSampler, interval)
            recorders["book"] = venue.shared(BookSampler, interval)
        if level >= 2:
            recorders["trades"] = venue.shared(TradeLog)
        if level >= 3:
            recorders["orders"] = venue.shared(OrderLog)
        return recorders

    def __del__(self) -> None:
        """Parts refer to each other, and the collector cannot see how large their records are."""
        if sys.is_finalizing() or not any(vars(self).get("recorders", {}).values()):
            return
        Simulation._dropped_rows += self.now // sample_interval(self.scenario) * 10 + sum(
            each.messages if self.record == "orders" else each.trades
            for each in self.world.venues.values()
        )
        if Simulation._dropped_rows >= _ROWS_WORTH_COLLECTING:
            Simulation._dropped_rows = 0
            vars(self).clear()
            gc.collect()

    @property
    def now(self) -> int:
        """Nanoseconds since the run began."""
        return self.world.clock.now

    def add(
        self,
        part: Added,
        *,
        name: str | None = None,
        latency: int | str | Latency = 0,
        venue: str | None = None,
        position: int = 0,
        cash: float = 0.0,
        count: int = 1,
    ) -> Added:
        """Seat a trader, or attach an observer, and return it. Traders of one name are a group.

        One `latency` is the time each way, for data, orders and receipts. A crowd has `count`
        members, each with this `position` and `cash`.
        """
        if not isinstance(part, Trader | Crowd | Observer):
            hint = f"pass {part.__name__}()" if isinstance(part, type) else "subclass it"
            raise InputError(f"add takes an orderlab.Trader, not {part!r}; {hint}")
        world, name = self.world, str(name or type(part).__name__)
        if venue is not None and venue not in world.venues:
            raise InputError(unknown("venue", venue, world.venues))
        place = world.venues[venue or next(iter(world.venues))]
        if checked_count("count", count, 1, 10**7) > 1 and not isinstance(part, Crowd):
            raise InputError("count is for an orderlab.Crowd; add other traders one by one")
        if isinstance(part, Trader | Crowd):
            if not isinstance(position, Integral):
                raise InputError(f"a position is a whole number of shares, not {position!r}")
            delays = _time(latency, world.clock.step) if isinstance(latency, str) else latency
            delays = Latency.of(own_latency(type(part)) if latency == 0 else delays)
            schedule = schedule_for(world, type(part), None)
            traders, lead = (
                part.enlist([delays] * count) if isinstance(part, Crowd) else ([part], 0)
            )
            for index, trader in enumerate(traders):
                turns = schedule if index == lead else None
                world.add_trader(trader, name, place, delays, None, 1, turns, 1.0, position, cash)
            for note in latency_notes(self.scenario.plan, place.name, name, delays):
                if max(astuple(delays)) < world.clock.step:
                    world.clock.note(note)
                else:  # rounding a longer one up changes too little to interrupt for
                    world.clock.notes.append(note)
        elif name in world.observers:
            raise InputError(f"there is already an observer {name!r}; give this one another name")
        else:
            world.add_observer(name, part, place)
        self.by_hand.append(f"added {name!r}")
        return part

    def advance(self, until: int | str | None = None) -> None:
        """Run every event before `until`, by default the scenario's end. Call again to go on."""
        if until is None and self.scenario.duration is None:
            raise InputError(
                f"{self.scenario.name} has no duration; give it one, such as "
                'duration = "1h", or call run(until=orderlab.seconds(60))'
            )
        end = _time(self.scenario.duration if until is None else until, self.scenario.step)
        if self.record != "metrics" and end > MOST_SAMPLES * sample_interval(self.scenario):
            raise InputError(
                f"{format_duration(end)} is over {MOST_SAMPLES:,} samples; "
                'set a longer sample, or record only "metrics"'
            )
        self.world.run(end)

    def metrics(self) -> dict[str, Any]:
        """The metrics so far: numbers, `Undefined` with a reason, or arrays for paths."""
        return measure(self.world, self.scenario.plan) | activity(self.world)

    def run(self, until: int | str | None = None) -> Run:
        """`advance`, and return everything recorded since the start."""
        from orderlab.runs.run import Run

        self.advance(until)
        return Run.of(self)

    def copy(self) -> Self:
        """An independent twin, which goes on exactly as this one would unless it is reseeded."""
        twin = copy.copy(self)
        state = self.world, self.recorders, self.by_hand
        try:
            twin.world, twin.recorders, twin.by_hand = pickle.loads(pickle.dumps(state, -1))
        except (pickle.PicklingError, AttributeError, TypeError):  # a local class or a lambda
            twin.world, twin.recorders, twin.by_hand = copy.deepcopy(state)
        return twin

    def reseed(self, seed: int) -> None:
        """Give every part new random numbers from here on."""
        self.world.reseed(checked_seed(seed))
        self.by_hand.append(f"reseeded with {seed} at {format_duration(self.now)}")


def run(
    scenario: ScenarioLike,
    seed: int = 1,
    *,
    params: Mapping[str, object] | None = None,
    prices: PricesLike | None = None,
    plugins: Plugins = (),
    record: Record = "trades",
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Run:
    """Run a scenario once. `params` sets knobs or dotted paths. Only `out` stores anything."""
    from orderlab.results.folder import require_free

    if out is not None:
        require_free(out, overwrite)
    result = Simulation.of(load_scenario(scenario, params, prices, plugins), seed, record).run()
    if out is not None:
        result.save(out, overwrite=overwrite)
    return result


def sample_interval(scenario: Scenario) -> int:
    """The scenario's own, or a power of ten that gives a few thousand samples."""
    if scenario.plan.spec.sample:
        return scenario.plan.spec.sample
    duration = scenario.duration
    if duration is None or 1000 * SECOND <= duration <= 100_000 * SECOND:
        return max(SECOND, scenario.step)
    interval: int = 10 ** max(len(str(duration)) - 4, 0)
    return max(interval, scenario.step)


def checked_seed(seed: Any, most: int = 2**63 - 1) -> int:
    if not (type(seed) is int or isinstance(seed, Integral)) or not 0 <= int(seed) <= most:
        raise InputError(f"a seed is a whole number from 0 to {most:,}, not {seed!r}")
    return int(seed)


def checked_count(name: str, value: object, least: int = 1, most: int | None = None) -> int:
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not is_whole or not least <= (count := int(cast(int, value))) <= (most or count):
        limit = f" to {most:,}" if most else ""
        raise InputError(f"{name} is {value!r}; give a whole number from {least}{limit}")
    return count


def _time(time: Any, step: int) -> int:
    if isinstance(time, str):
        return parse_duration(time, step)
    if not isinstance(time, int | float | Integral) or not 0 <= float(time) <= LONGEST or time % 1:
        raise InputError(
            f'{time!r} is not a time; give whole nanoseconds, as orderlab.seconds(1.5), or "1.5s"'
        )
    return int(time)
